/// Why a fleet may be tracked one source at a time, in exact fractions.
module internal Properties.FleetLaws

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// One way that the whole fleet may have gone: each source's state and age, and the probability of all of it.
type private World = (int * int) list * Rational

let private product = Seq.fold times (exact "1")

/// Every joint outcome of one slot from a world: each source's new state and observation, with the probability.
let private outcomes (sources: Fleet.Source<Rational>[]) (actions: int[]) (states: int list) =
    let ofSource (position: int) (state: int) = [
        let problem, action = sources[position].Problem, actions[position]

        for next, move in problem.Transitions[state] do
            for seen in GeneralProblem.observations problem action do
                let read = if problem.Delay = Delay.Zero then next else state
                let channel = GeneralProblem.channel problem action seen
                let chance = product [ move; channel; GeneralProblem.likelihood problem action seen read ]

                if not chance.Value.IsZero then
                    (next, seen), chance
    ]

    let join own rest = [ for (first, p), (others, q) in List.allPairs own rest -> first :: others, times p q ]
    List.foldBack join (List.mapi ofSource states) [ [], exact "1" ]

/// Follows one history of a fleet, by listing joint paths and by the sources' own recursions, and compares the two.
let private productIsPosterior (random: Random) =
    let small (shape: Generate.Shape) = { Cases.tinyShape shape with States = 2, 3 }
    let fleet = Fleet(Fleets.drawEntries small (random.Next(2, 4)) 1 random, random.Next(1, 3))
    let sources = Fleets.exactly fleet (Generate.estimator random Wide.everything)

    let slot (worlds: World list, tracked: Fleet.Tracked<Rational>[]) _ =
        // Whether a source is pulled depends on what was seen of all the others.
        let pulled =
            Fleet.top fleet.Pulls [
                for k, own in Array.indexed tracked -> k, Fleet.penalty sources[k] own, own.SinceDelivery
            ]

        let actions =
            sources
            |> Array.mapi (fun k own -> if List.contains k pulled then random.Next(Fleet.idle own) else Fleet.idle own)

        let bySeen =
            worlds
            |> List.collect (fun (cells, p) -> [
                for moves, q in outcomes sources actions (List.map fst cells) -> moves, cells, times p q
            ])
            |> List.groupBy (fun (moves, _, _) -> List.map snd moves)

        let seen, possible = RandomScenario.pick random bySeen

        let after =
            tracked |> Array.mapi (fun k own -> Option.get (Fleet.next sources[k] own actions[k] seen[k]))

        let aged k ((state, _), (_, age)) =
            state, (if state = after[k].Known.Estimate then 0 else min (age + 1) sources[k].Problem.Cap)

        let joint =
            possible
            |> List.groupBy (fun (moves, cells, _) -> List.mapi aged (List.zip moves cells))
            |> List.map (fun (cells, alike) -> cells, sum [ for _, _, p in alike -> p ])

        let evidence = sum (List.map snd joint)

        for cells, p in joint do
            let beliefs = cells |> List.mapi (fun k (state, age) -> after[k].Known.Belief[state][age])
            equal p (times evidence (product beliefs))

        joint, after

    let start = [ for own in sources -> own.Problem.Initial, 0 ], exact "1"
    let slots = if sources.Length = 2 then 4 else 2
    List.fold slot ([ start ], Array.map Fleet.initial sources) [ 1..slots ] |> ignore

let tests =
    testList "fleets' laws" [
        forRandom 25 "the product of the beliefs is the joint posterior" productIsPosterior

        forAll 40 "a fleet of one pulls what its source would alone" Wide.tiny (fun case ->
            let source =
                Array.exactlyOne (Fleets.exactly (LagrangianBound.FleetOf case.Scenario) case.Header.Estimator)

            let step own (action, seen) =
                Option.get (Fleet.next source own action seen)

            let history = Cases.history case

            for tracked, known in
                List.zip (List.scan step (Fleet.initial source) history) (Wide.walk (Wide.problem case) history) do
                equal known tracked.Known
                equal (Step.cost (Wide.problem case) known) (Fleet.penalty source tracked)
                let values = Search.actionValues source.Problem LookAhead.noTerminalCost 1 known
                let sensor, gain = Fleet.lookAhead source 1 tracked

                // A sensor that ties with the best one, but not with idling, is the only room for a difference.
                if gain.Value.IsZero || abs (toDouble gain) > 2e-9 then
                    equal (Ties.firstLeast values) (if Fleet.isWorthPulling gain then sensor else Fleet.idle source))

        test "ties go to the longest since a delivery, and then to the first" {
            let scores = [ 0, 1.0, 0; 1, 2.0, 0; 2, 1.0 + 4e-10, 0; 3, 1.0 - 4e-10, 7; 4, 0.9, 9 ]
            equal [ [ 1 ]; [ 1; 3 ]; [ 0; 1; 3 ]; [ 0; 1; 2; 3 ] ] [ for pulls in 1..4 -> Fleet.top pulls scores ]
            equal [ [ 0; 1 ]; [ 0; 2 ]; [ 1; 2 ] ] [ for slot in 0L .. 2L -> Fleet.inTurn 3 2 slot ]
        }
    ]
