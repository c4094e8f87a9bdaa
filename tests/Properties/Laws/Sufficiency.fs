// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The belief must be a sufficient statistic. The recursion must give P(state, age | history) as found by listing every
/// path of the source, and two histories with the same belief must have the same future.
module internal Properties.Sufficiency

open Expecto
open Fractions
open AoiiVerified.Conformance
open AoiiVerified.Spec

let private agreesWithPaths (problem: Problem<Rational>) (history: History) =
    equal (Some(List.last (Cases.walk problem history))) (Definition.posterior problem history)

/// Every list of this length whose members are taken from the items, with repetition.
let rec private tuples (length: int) (items: 'T list) : 'T list list =
    if length = 0 then
        [ [] ]
    else
        [
            for rest in tuples (length - 1) items do
                for item in items -> item :: rest
        ]

/// Compares the recursion with the listing of paths on every history of up to `slots` slots, including impossible ones.
/// It returns the number of histories, so that a test can show that none was skipped.
let private everyHistory (problem: Problem<Rational>) (slots: int) : int =
    let observations =
        Erased :: [ for reading in Array.distinct problem.Actions[0].Reads -> Reading reading ]

    let rec extend (history: History) (b: Belief<Rational>) =
        observations
        |> List.sumBy (fun observation ->
            let longer, next = history @ [ 0, observation ], Belief.step problem b 0 observation

            if next <> Definition.posterior problem longer then
                failtestf "they differ on %A after %A" problem longer

            1
            + (match next with
               | Some(_, after) when longer.Length < slots -> extend longer after
               | _ -> 0))

    extend [] (Belief.initial problem)

/// Runs everyHistory on every chain whose probabilities are multiples of 1 / parts. The sensor is each partition of the
/// states in turn, with caps 1 and 2 and both estimators. It returns the numbers of problems and of histories.
let private exhaustively (states: int) (parts: int) (slots: int) : int * int =
    let rows = tuples states [ 0..parts ] |> List.filter (fun row -> List.sum row = parts)

    let partitions =
        tuples states [ 0 .. states - 1 ]
        |> List.filter (fun reads -> List.distinct reads = [ 0 .. List.max reads ])

    let problems = [
        for matrix, reads in List.allPairs (tuples states rows) partitions do
            for cap, estimator in List.allPairs [ 1; 2 ] [ Estimator.Map; Estimator.AgeAware ] do
                {
                    Transitions = [|
                        for row in matrix ->
                            [
                                for j, units in List.indexed row do
                                    if units > 0 then
                                        j, exact $"{units}/{parts}"
                            ]
                    |]
                    Actions = [| { Reads = Array.ofList reads; Success = exact "1/2"; Price = exact "0" } |]
                    Initial = 0
                    Cap = cap
                    Estimator = estimator
                }
    ]

    problems.Length, problems |> List.sumBy (fun problem -> everyHistory problem slots)

/// Two different histories that end in the same belief, if the case has them. A sensor that reveals the state is added,
/// and the cap is 1. The belief after such a reading then does not depend on what came before.
let private historiesWithOneBelief (case: Case) : (Problem<Rational> * History * History) option =
    let revealing = { Case.sensor (List.init case.Rows.Length string) with OwnSuccess = Some(Fraction(1, 2)) }

    let problem = Cases.problem { case with Cap = 1; Sensors = case.Sensors @ [ revealing ]; Idle = false }

    let reveal, past = case.Sensors.Length, Cases.history case |> List.truncate 3

    let ending (history: History) (observation: Observation) =
        Belief.step problem (Cases.lastBelief problem history) reveal observation

    List.init case.Rows.Length Reading
    |> List.tryFind (fun observation ->
        (ending past observation).IsSome && (ending [ reveal, Erased ] observation).IsSome)
    |> Option.map (fun observation -> problem, past @ [ reveal, observation ], [ reveal, Erased; reveal, observation ])
    |> Option.filter (fun (_, first, second) -> first <> second)

let tests =
    testList "sufficiency" [
        forAll 400 "the recursion equals the enumeration of paths" Cases.tiny (fun case ->
            agreesWithPaths (Cases.problem case) (Cases.history case))

        test "the recursion equals the enumeration on every two-state chain in quarters, for four slots" {
            equal (200, 9660) (exhaustively 2 4 4)
        }

        test "the recursion equals the enumeration on every three-state chain in halves, for three slots" {
            equal (4320, 99360) (exhaustively 3 2 3)
        }

        test "different histories with one belief have one future, by enumeration" {
            let random = System.Random seed

            let shape (usual: Generate.Shape) = {
                usual with
                    States = 2, 3
                    Sensors = 1, 2
                    Slots = 1, 3
                    Depths = 0, 0
            }

            let pairs = List.init 80 (fun _ -> Cases.draw shape random) |> List.choose historiesWithOneBelief
            Expect.isGreaterThan pairs.Length 40 "most cases should give a pair"

            for problem, first, second in pairs do
                equal (Cases.lastBelief problem first) (Cases.lastBelief problem second)

                let steps = List.allPairs [ 0; problem.Actions.Length - 1 ] [ Erased; Reading 0; Reading 1 ]

                for future in tuples 1 steps @ tuples 2 steps do
                    equal
                        (Definition.posterior problem (first @ future))
                        (Definition.posterior problem (second @ future))
        }

        test "histories with one belief have one future even when that belief holds old ages" {
            // Sensors 0 and 1 are identical, so swapping them changes the history but not the belief.
            let example = Paper.exactly (Cases.headerOf Cases.example)

            let problem = { example with Actions = [| example.Actions[0]; example.Actions[0]; example.Actions[1] |] }

            let first, second = [ 2, Erased; 0, Reading 1 ], [ 0, Erased; 1, Reading 1 ]
            equal (Cases.lastBelief problem first) (Cases.lastBelief problem second)

            for future in tuples 2 (List.allPairs [ 0; 2 ] [ Erased; Reading 0; Reading 1 ]) do
                equal
                    (Some(List.last (Cases.walk problem (first @ future))))
                    (Definition.posterior problem (second @ future))
        }

        forAll 200 "the age moments equal the belief's until an age can reach the cap" Cases.short (fun case ->
            let problem, history = Cases.problem case, Cases.history case |> List.truncate case.Cap

            let step (_, moments) (action, observation) =
                Option.get (Moments.step problem moments action observation)

            equal
                [ for estimate, b in Cases.walk problem history -> estimate, (Belief.marginal b, Belief.moment b) ]
                (List.scan step (case.Initial, Moments.initial problem) history))
    ]
