/// Verify on the logs of a fleet's simulator, in which mistakes can be switched on.
module internal Properties.VerifyFleets

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// What a faulty choice of sources may depend on.
type private Moment = {
    Slot: int
    Tracked: Fleet.Tracked<float>[]
    States: int[]
    Scores: float option[]
    /// The sources that the claimed policy pulls.
    Right: int list
}

type private Simulator = {
    /// Makes a run's uniform numbers from its seed. They are asked for by slot, by source, and by 0 for a move or 1 for
    /// a pull.
    Numbers: int -> (int -> int -> int -> float)
    Seed: int
    Fleet: Fleet
    Choose: Moment -> int list
    MovesWhileIdle: bool
}

let private mixed =
    let source (name: string) up down success (weight: float) (count: int) =
        FleetSource(name, (Fleets.flipping up down success).WithAgeCap 3, weight, count)

    Fleet([ source "a" 0.1 0.3 0.7 1.0 2; source "b" 0.25 0.15 0.5 3.0 1; source "c" 0.3 0.35 0.6 1.0 1 ], 2)

let private independent (seed: int) =
    let random = Random seed
    fun _ _ _ -> random.NextDouble()

let private sound = { Numbers = independent; Seed = seed; Fleet = mixed; Choose = _.Right; MovesWhileIdle = true }

/// Draws one number for all the requests that have the same key.
let private sharing (key: int -> int -> int -> int * int) = {
    sound with
        Numbers =
            fun seed ->
                let random, drawn = Random seed, Collections.Concurrent.ConcurrentDictionary<int * int * int, float>()

                fun slot source kind ->
                    drawn.GetOrAdd((let a, b = key slot source kind in slot, a, b), random.NextDouble())
}

let private pick (number: float) (row: (int * float) list) : int =
    let sums = List.scan (fun total (_, chance) -> total + chance) 0.0 row |> List.tail
    fst row[sums |> List.tryFindIndex (fun total -> total > number) |> Option.defaultValue (row.Length - 1)]

let private simulate (simulator: Simulator) (claim: string) (slots: int) : FleetRun =
    let fleet = simulator.Fleet

    let policy, sources =
        PolicyName.ParseForFleet claim, Fleets.inDoubles fleet AoiiVerified.Formats.Estimator.Map

    let number, chance = simulator.Numbers simulator.Seed, Random(seed - 1)

    let slot (states: int[], tracked: Fleet.Tracked<float>[]) (t: int) =
        let scores =
            match policy.Kind with
            | PolicyKind.Random -> Array.map (fun _ -> Some(chance.NextDouble())) sources
            | PolicyKind.RoundRobin -> [||]
            | _ -> Array.map2 (Fleets.score policy) sources tracked

        let right =
            if scores.Length = 0 then
                Fleet.inTurn fleet.Size fleet.Pulls (int64 t)
            else
                Fleets.ranked fleet.Pulls tracked scores

        let pulled =
            simulator.Choose { Slot = t; Tracked = tracked; States = states; Scores = scores; Right = right }

        let step k (source: Fleet.Source<float>) =
            let action = if List.contains k pulled then 0 else Fleet.idle source
            let moved = pick (number t k 0) source.Problem.Transitions[states[k]]
            let next = if action = 0 || simulator.MovesWhileIdle then moved else states[k]

            let seen =
                if number t k 1 < source.Problem.Actions[action].Success then
                    Reading states[k]
                else
                    Erased

            let after = Option.get (Fleet.next source tracked[k] action seen)
            let answers = Answers(Estimate = string after.Known.Estimate, Belief = after.Known.Belief)
            Slot(int64 t + 1L, Translate.pull action seen, answers, next, Nullable(), int64 t), next, after

        let rows, nexts, afters = Array.unzip3 (Array.mapi step sources)
        rows, (nexts, afters)

    let rows, _ =
        Array.mapFold slot (Array.map (fun _ -> 0) sources, Array.map Fleet.initial sources) [| 0 .. slots - 1 |]

    let bySource =
        Array.transpose rows |> Array.map (fun own -> own :> Collections.Generic.IReadOnlyList<Slot>)

    FleetRun(FleetHeader(fleet, AoiiVerified.Formats.Estimator.Map, policy), bySource)

let private verify (strict: bool) (simulator: Simulator) (claim: string) (slots: int) : Outcome =
    FleetVerifier.verify (Verifying.settings strict 0.0) None "run" [| simulate simulator claim slots |]
    |> List.head

let private choosing (choose: Moment -> int list) = { sound with Choose = choose }

let private rescoring (score: Moment -> int -> float -> float) =
    choosing (fun now -> Fleets.ranked 2 now.Tracked (now.Scores |> Array.mapi (score now >> Option.map)))

/// Each has the policy that it claims, and what the report must say.
let private wrongChoices = [
    "one pull too many", "greedy", "at most 2", choosing (fun now -> if now.Slot = 40 then [ 0; 1; 3 ] else now.Right)
    "one too few", "oldest", "2 sources", choosing (fun now -> if now.Slot = 40 then now.Right.Tail else now.Right)
    "a gain left unused", "mpc:1", "policy mpc:1", choosing (fun now -> List.truncate 1 now.Right)
    "the lowest scores", "oldest", "policy oldest", rescoring (fun _ _ score -> -score)
    "the weight forgotten", "greedy", "policy greedy", rescoring (fun _ k score -> if k = 2 then score / 3.0 else score)
    "the oldest under the name of mpc",
    "mpc:2",
    "policy mpc:2",
    rescoring (fun now k _ -> float now.Tracked[k].SinceDelivery)
    "turns that move by one",
    "round-robin",
    "policy round-robin",
    choosing (fun now -> [ now.Slot % 4; (now.Slot + 1) % 4 ])

    "a look at the true states",
    "greedy",
    "policy greedy",
    rescoring (fun now k score -> if now.States[k] = now.Tracked[k].Known.Estimate then 0.0 else score)
]

let private wrongDraws = [
    "one seed for every source", "are not independent", sharing (fun _ _ kind -> 0, kind)
    "one move for two unlike sources",
    "moves of sources \"b\" and \"c\"",
    sharing (fun _ k kind -> (if kind = 0 then min k 2 else k), kind)
    "one seed for the copies", "\"a 1\" and \"a 2\"", sharing (fun _ k kind -> max k 1, kind)
    "one channel for all", "the erasures of", sharing (fun _ k kind -> k * (1 - kind), kind)
    "shared numbers in half the slots", "are not independent", sharing (fun slot k kind -> k * (slot % 2), kind)
    "sources that wait while idle", "do not follow the scenario", { sound with MovesWhileIdle = false }
    "random pulls that are neighbours",
    "where chance gives",
    choosing (fun now -> [ now.Right.Head; now.Right.Head + 1 ])
]

let private fails (said: string) (outcome: Outcome) =
    equal Verdict.Wrong outcome.Verdict
    contains said (Report("verify", [ outcome ], None).ToText())

let tests =
    testList "verify a fleet" [
        for claim in [ "random"; "round-robin"; "oldest"; "greedy"; "mpc:1" ] do
            test $"a right simulator of {claim} passes, with its policy and its draws checked" {
                let outcome = verify true sound claim 600
                equal (Verdict.Pass, 2400L) (outcome.Verdict, outcome.Counts["policy"])
                Expect.contains outcome.Details "fleet: no sign that sources share their random numbers" "it says so"
            }

        test "another rule for ties passes, unless the check is strict" {
            let lastFirst = rescoring (fun _ k score -> score + 0.01 * float k)
            equal Verdict.Pass (verify false lastFirst "oldest" 60).Verdict
            fails "policy oldest" (verify true lastFirst "oldest" 60)
        }

        test "a look at the true states is caught even if no one source shows it" {
            let peeking (now: Moment) k score =
                if now.States[k] = now.Tracked[k].Known.Estimate then score else score + 0.15

            let many = Fleet([ FleetSource("a", (Fleets.flipping 0.2 0.2 1.0).WithAgeCap 2, 1.0, 20) ], 2)
            fails "over all the sources" (verify false { rescoring peeking with Fleet = many } "random" 1000)
        }

        test "runs that are each too short to show shared numbers fail together" {
            let run (k: int) =
                simulate { sharing (fun _ _ kind -> 0, kind) with Seed = seed + k } "oldest" 8

            let outcomes = FleetVerifier.verify (Verifying.settings false 0.0) None "run" (Array.init 150 run)

            equal [ OutcomeKind.Pool ] [
                for own in outcomes do
                    if own.Verdict <> Verdict.Pass then
                        own.Kind
            ]
        }

        for name, claim, said, simulator in wrongChoices do
            test $"{name} is caught" { fails said (verify false simulator claim 60) }

        for name, said, simulator in wrongDraws do
            test $"{name} is caught" { fails said (verify false simulator "random" 1000) }
    ]
