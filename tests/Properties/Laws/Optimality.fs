// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The look-ahead must find the best of all policy trees. A policy tree gives an action for every sequence of
/// observations within the horizon.
module internal Properties.Optimality

open Expecto
open Fractions
open AoiiVerified.Conformance
open AoiiVerified.Spec

/// The expected cost of every policy tree that starts with the given action. No minimum is taken on the way, and the
/// beliefs come from listing paths, so this is independent of the look-ahead's recursion.
let rec policyCosts (problem: Problem<Rational>) (history: History) (depth: int) (action: int) : Rational list =
    let _, b = Option.get (Definition.posterior problem history)

    let branch (observation, chance) =
        let longer = history @ [ action, observation ]
        let cost = Belief.cost (snd (Option.get (Definition.posterior problem longer)))

        let subtrees =
            if depth = 1 then
                [ exact "0" ]
            else
                List.collect (policyCosts problem longer (depth - 1)) [ 0 .. problem.Actions.Length - 1 ]

        [ for rest in subtrees -> times chance (sum [ cost; rest ]) ]

    Belief.outcomes problem b action
    |> List.map branch
    |> List.fold (fun sofar choices -> [ for a, c in List.allPairs sofar choices -> sum [ a; c ] ]) [
        problem.Actions[action].Price
    ]

let private values (problem: Problem<Rational>) depth b =
    LookAhead.actionValues problem LookAhead.noTerminalCost depth b

let private matchesSearch (depth: int) (case: Case) =
    let problem, history = Cases.problem case, List.truncate 2 (Cases.history case)

    equal
        (Array.init problem.Actions.Length (policyCosts problem history depth >> List.min))
        (values problem depth (Cases.lastBelief problem history))

let tests =
    testList "look-ahead" [
        forAll 150 "it equals the best policy tree" Cases.tiny (fun case -> matchesSearch (max 1 case.Depth) case)

        forAll
            12
            "it equals the best policy tree at depth 3"
            (Cases.shaped (fun shape -> { shape with States = 2, 2; Sensors = 2, 2; Caps = [ 2; 4 ]; Slots = 1, 2 }))
            (fun case -> matchesSearch 3 { case with Idle = false; Pulls = [ 0, None ] })

        forAll 200 "the age-aware estimate leaves the least cost in its slot" Cases.short (fun case ->
            let problem = { Paper.inDoubles case.Header with Estimator = Estimator.AgeAware }

            let aged = Belief.advance problem (Cases.lastBelief problem (Cases.history case))

            let costs = Array.init aged.Length (fun guess -> Belief.cost (Belief.reset guess aged))

            near 1.001e-9 (Array.min costs) costs[Belief.estimate problem aged])

        forAll 100 "a high enough price makes MPC idle" Cases.tiny (fun case ->
            let expensive = {
                case with
                    Idle = true
                    Sensors = [ for sensor in case.Sensors -> { sensor with Price = Fraction(2 * case.Cap + 1) } ]
            }

            let problem, monitor = Cases.problem expensive, Cases.monitorFor expensive.Header
            List.iter monitor.Update (Cases.pulls expensive)

            equal
                case.Sensors.Length
                (LookAhead.choose
                    problem
                    LookAhead.noTerminalCost
                    2
                    (Cases.lastBelief problem (Cases.history expensive)))

            equal "idle" (monitor.NextSensor()))
    ]
