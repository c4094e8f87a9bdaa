// Written against 0.1.0, and never edited. Records are built by hand and their types are left to inference, and matches
// have no wildcard, so a new field, a new case, or a new record with the same field names breaks the build.
open System
open Fractions
open AoiiVerified.Spec

let ratio (top: int) (bottom: int) = Rational(Fraction(top, bottom))

let problemIn number estimator = {
    Transitions = [|
        [ 0, number 7 10; 1, number 3 10 ]
        [ 0, number 1 5; 1, number 2 5; 2, number 2 5 ]
        [ 1, number 1 4; 2, number 3 4 ]
    |]
    Actions = [|
        { Reads = [| 0; 0; 1 |]; Success = number 4 5; Price = number 0 1 }
        { Reads = [| 0; 1; 1 |]; Success = number 1 2; Price = number 1 100 }
    |]
    Initial = 1
    Cap = 3
    Estimator = estimator
}

let capOf problem = problem.Cap
let readsOf action = action.Reads
let dearer price action = { action with Price = price }

let rule estimator =
    match estimator with
    | Estimator.Map -> "map"
    | Estimator.AgeAware -> "age-aware"

let arrival observation =
    match observation with
    | Erased -> "erased"
    | Reading value -> $"read {value}"

let history: History = [ 0, Erased; 1, Reading 1; 0, Erased; 0, Reading 0 ]
let line (values: 'T seq) = values |> Seq.map string |> String.concat " "

for estimator in [ Estimator.Map; Estimator.AgeAware ] do
    let problem: Problem<Rational> = problemIn ratio estimator
    printfn "%s, cap %d, reads %s" (rule problem.Estimator) (capOf problem) (line (readsOf problem.Actions[0]))

    let follow (b: Belief<Rational>) (action, observation) =
        let estimate, next = Option.get (Belief.step problem b action observation)
        let chance = Belief.probability problem b action observation
        printfn "%s with %O: estimate %d, cost %O" (arrival observation) chance estimate (Belief.cost next)
        next

    let b = List.fold follow (Belief.initial problem) history
    printfn "by definition: %b" (snd (Option.get (Definition.posterior problem history)) = b)
    printfn "pi %s, m %s" (line (Belief.marginal b)) (line (Belief.moment b))
    printfn "Q %s" (line (LookAhead.actionValues problem (fun _ -> ratio 0 1) 2 b))

    let priced = { problem with Actions = [| dearer (ratio 5 1) problem.Actions[0]; problem.Actions[1] |] }
    printfn "choice %d" (LookAhead.choose priced LookAhead.noTerminalCost 1 b)

let inDoubles = problemIn (fun top bottom -> float top / float bottom) Estimator.Map
let aged = Belief.advance inDoubles (Option.get (Belief.condition inDoubles (Belief.initial inDoubles) 0 Erased))
let guess = Belief.estimate inDoubles aged
printfn "%d %d %.9f" guess (Ties.firstLargest (Belief.scores inDoubles aged)) (Belief.cost (Belief.reset guess aged))
printfn "%s" (line (Belief.outcomes inDoubles aged 1 |> List.map (fst >> arrival)))
printfn "%b" (Moments.step inDoubles (Moments.initial inDoubles) 0 (Reading 1)).IsNone
printfn "%d %d" (Baselines.roundRobin 3 2 Erased) (Baselines.erasureAware 3 2 Erased)
printfn "%.9f" (Perceptron.terminalCost [ Array.create 6 [| 0.5 |], [| 1.0 |] ] aged)

open AoiiVerified.Conformance

let crashing (_: AoiiVerified.Formats.TraceHeader) =
    Func<string, string, AoiiVerified.Formats.Answers>(fun _ _ -> failwith "on purpose")

printfn "%O" (ConformanceCheck.Run(crashing, CheckOptions(Cases = 2, Strict = true))).Verdict
