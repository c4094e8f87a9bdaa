// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The laws of the general model, in exact fractions. One of them is that the paper's model is a special case of it.
module internal Properties.GeneralLaws

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let private one, zero = exact "1", exact "0"

/// The estimate, belief and cost after a history, found by listing every path. None if the history is impossible.
let private byPaths (problem: GeneralProblem<Rational>) (history: History) : (Knowledge<Rational> * Rational) option =
    // Paths.estimates needs a possible history, so that is tested first. It does not depend on the estimates, so the
    // test takes state 0 as every estimate.
    Paths.posterior problem history (List.replicate (history.Length + 1) 0)
    |> Option.map (fun _ ->
        let guesses = Paths.estimates problem history
        let b, cost = Option.get (Paths.posterior problem history guesses)
        { Estimate = guesses.Head; Belief = b }, cost)

let private withCost (problem: GeneralProblem<Rational>) (known: Knowledge<Rational>) = known, Step.cost problem known

/// Compares the recursion with the listing of paths on every extension of a history to at most `slots` slots. It
/// returns the number of histories, so that a test can show that none was skipped.
let rec private everyHistory (problem: GeneralProblem<Rational>) (slots: int) (history: History) known : int =
    GeneralProblem.observations problem 0
    |> List.sumBy (fun observation ->
        let longer, next = history @ [ 0, observation ], Step.next problem known 0 observation

        if Option.map (withCost problem) next <> byPaths problem longer then
            failtestf "they differ on %A after %A" problem longer

        match next with
        | Some after when longer.Length < slots -> 1 + everyHistory problem slots longer after
        | _ -> 1)

/// Every problem with two states and one sensor of two readings whose probabilities are multiples of 1/3. Each comes
/// with both delays, all three estimators, and with and without a penalty.
let private smallProblems: GeneralProblem<Rational> list =
    let rows = [ for k in 0..3 -> [ 0, exact $"{k}/3"; 1, exact $"{3 - k}/3" ] |> List.filter (snd >> (<>) zero) ]
    let matrices = [ for first, second in List.allPairs rows rows -> [| first; second |] ]
    let rules = [ EstimateRule.Map; EstimateRule.AgeAware; EstimateRule.LastValue ]

    [
        for transitions, likelihoods in List.allPairs matrices matrices do
            for (delay, rule), isPenalty in
                List.allPairs (List.allPairs [ Delay.Zero; Delay.One ] rules) [ false; true ] do
                {
                    Transitions = transitions
                    Actions = [| { Likelihoods = likelihoods; Success = exact "1/2"; Price = zero } |]
                    Initial = 0
                    Cap = 2
                    Delay = delay
                    AgePenalty = if isPenalty then Some [| one; exact "4" |] else None
                    Weights = if isPenalty then Some [| [| zero; one |]; [| exact "3"; zero |] |] else None
                    Rule = rule
                }
    ]

/// The expected cost of every policy tree that starts with the given action, with the beliefs found by listing paths.
let rec private treeCosts (problem: GeneralProblem<Rational>) (history: History) (depth: int) (action: int) =
    let branch (observation, chance) =
        let longer = history @ [ action, observation ]

        let rest =
            if depth = 1 then
                [ zero ]
            else
                List.collect (treeCosts problem longer (depth - 1)) [ 0 .. problem.Actions.Length - 1 ]

        let cost = snd (Option.get (byPaths problem longer))
        [ for later in rest -> times chance (sum [ cost; later ]) ]

    Step.outcomes problem (fst (Option.get (byPaths problem history))) action
    |> List.map branch
    |> List.fold (fun sofar choices -> [ for a, c in List.allPairs sofar choices -> sum [ a; c ] ]) [
        problem.Actions[action].Price
    ]

let private forEachAction (check: GeneralProblem<Rational> -> Knowledge<Rational> -> int -> unit) (case: Case) =
    let problem = Wide.problem case
    List.iter (check problem (Wide.last problem (Cases.history case))) [ 0 .. problem.Actions.Length - 1 ]

let private brief = Wide.shaped (fun shape -> { Cases.shortShape shape with Slots = 1, 8 })

let tests =
    testList "general model" [
        forAll 100 "with the defaults it is the paper's, in every belief and action value" Cases.tiny (fun case ->
            let paper, history = Cases.problem case, Cases.history case
            let general = GeneralProblem.ofPaper paper
            equal (Wide.problem case) general

            for (estimate, b), known in List.zip (Cases.walk paper history) (Wide.walk general history) do
                equal (estimate, b, Belief.cost b) (known.Estimate, known.Belief, Step.cost general known)
                equal (Belief.outcomes paper b 0) (Step.outcomes general known 0)

                equal
                    (LookAhead.actionValues paper LookAhead.noTerminalCost 2 b)
                    (Search.actionValues general LookAhead.noTerminalCost 2 known))

        forAll 200 "the mass is exactly 1, and only the estimate has age 0" brief (fun case ->
            for known in Wide.walk (Wide.problem case) (Cases.history case) do
                equal one (sum (Array.concat known.Belief))

                Expect.isTrue
                    (Normalisation.isNormal known.Estimate (Array.map (Array.map toDouble) known.Belief))
                    "it should be normalised")

        forAll 300 "the recursion and its cost equal the enumeration of paths" Wide.tiny (fun case ->
            let problem, history = Wide.problem case, Cases.history case
            equal (byPaths problem history) (Some(withCost problem (Wide.last problem history))))

        forAll 200 "the recursion equals the enumeration of paths under any estimates" Wide.tiny (fun case ->
            let problem, history, random = Wide.problem case, Cases.history case, Cases.randomFor case
            let guesses = [ for _ in history -> random.Next case.Rows.Length ]

            let step known (action, observation) =
                Step.commit (Option.get (Step.predict problem known action observation))

            let known = List.fold2 step (Step.initial problem) history guesses

            equal
                (Paths.posterior problem history (List.rev (case.Initial :: guesses)))
                (Some(known.Belief, Step.cost problem known)))

        test "the recursion equals the enumeration of paths on every two-state problem in thirds, for three slots" {
            let histories =
                smallProblems |> List.sumBy (fun problem -> everyHistory problem 3 [] (Step.initial problem))

            equal (3072, 96168) (smallProblems.Length, histories)
        }

        forAll
            150
            "observations' probabilities sum to 1, and their posteriors average to the prior"
            brief
            (forEachAction (fun problem known action ->
                let outcomes = Step.outcomes problem known action

                let stages = [
                    for observation, _ in outcomes -> Option.get (Step.predict problem known action observation)
                ]

                equal (List.map snd outcomes) (stages |> List.map _.Chance)
                equal one (sum (List.map snd outcomes))

                let weighted = [ for own in stages -> Array.concat own.Conditioned |> Array.map (times own.Chance) ]
                equal (Array.concat stages.Head.AtPull) (Array.transpose weighted |> Array.map sum)))

        forAll 60 "the look-ahead equals the best policy tree" Wide.tiny (fun case ->
            let problem, history = Wide.problem case, List.truncate 1 (Cases.history case)

            equal
                (Array.init problem.Actions.Length (treeCosts problem history case.Depth >> List.min))
                (Search.actionValues problem LookAhead.noTerminalCost case.Depth (Wide.last problem history)))

        forAll
            150
            "the age-aware estimate costs least in its slot"
            brief
            (forEachAction (fun problem known action ->
                let aware = { problem with Rule = EstimateRule.AgeAware }
                let observation, _ = List.last (Step.outcomes aware known action)
                let stages = Option.get (Step.predict aware known action observation)
                let costs = Array.init stages.Aged.Length (Step.commit stages >> Step.cost aware >> toDouble)
                near 1.001e-9 (Array.min costs) costs[Ties.firstLargest stages.Scores]))

        forAll 100 "the moments give the cost until an age can reach the cap" brief (fun case ->
            let problem = { Wide.problem case with AgePenalty = None }
            let history = Cases.history case |> List.truncate case.Cap
            let walk = Wide.walk problem history

            let moments (known: Knowledge<Rational>) =
                Belief.marginal known.Belief, Belief.moment known.Belief

            for (before, after), (action, observation) in List.zip (List.pairwise walk) history do
                equal (Some(moments after)) (Uncapped.step problem (moments before) action observation after.Estimate)
                equal (Step.cost problem after) (Uncapped.cost problem (snd (moments after)) after.Estimate))

        forAll 60 "a listed penalty is exact at a cap of its length" brief (fun case ->
            let costs cap =
                let problem = { Wide.problem case with AgePenalty = Some [| one; exact "4"; exact "9" |]; Cap = cap }
                Wide.walk problem (Cases.history case) |> List.map (Step.cost problem)

            equal (costs 10) (costs 3))

        test "under a budget of 1/5 a baseline pulls every fifth slot, and a look-ahead pays more while it is over" {
            let pull pulled slot =
                if Budget.allowsPull (exact "1/5") slot (List.length pulled) then
                    pulled @ [ slot ]
                else
                    pulled

            equal [ 5; 10; 15 ] (List.fold pull [] [ 1..19 ])
            equal [ zero; one ] [ for pulls in 2..3 -> Budget.surcharge (exact "1/5") (zero, one) 10 pulls ]
        }
    ]
