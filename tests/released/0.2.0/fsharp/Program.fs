// Written against 0.2.0, and never edited. It uses what that release added. Records are built by hand and their types are
// left to inference, and matches have no wildcard, so a new field, a new case, or a new record with the same field names
// breaks the build.
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open AoiiVerified.Spec.Certificates

let ratio (top: int) (bottom: int) = Rational(Fraction(top, bottom))
let line (values: 'T seq) = values |> Seq.map string |> String.concat " "

let alarm delay rule = {
    Transitions = [| [ 0, ratio 9 10; 1, ratio 1 10 ]; [ 0, ratio 3 10; 1, ratio 7 10 ] |]
    Actions = [|
        { Likelihoods = [| [ 0, ratio 9 10; 1, ratio 1 10 ]; [ 0, ratio 1 5; 1, ratio 4 5 ] |]; Success = ratio 4 5; Price = ratio 1 20 }
    |]
    Initial = 0
    Cap = 3
    Delay = delay
    AgePenalty = Some [| ratio 1 1; ratio 3 1 |]
    Weights = Some [| [| ratio 0 1; ratio 1 1 |]; [| ratio 2 1; ratio 0 1 |] |]
    Rule = rule
}

let describe delay rule =
    match delay, rule with
    | Delay.Zero, EstimateRule.Map -> "zero, map"
    | Delay.One, EstimateRule.Map -> "one, map"
    | (Delay.Zero | Delay.One), EstimateRule.AgeAware -> "age-aware"
    | (Delay.Zero | Delay.One), EstimateRule.LastValue -> "last value"

let history: History = [ 0, Reading 1; 0, Erased; 0, Reading 0 ]

for delay, rule in [ Delay.Zero, EstimateRule.Map; Delay.One, EstimateRule.AgeAware; Delay.One, EstimateRule.LastValue ] do
    let problem = alarm delay rule
    let follow known (action, observation) = Option.get (Step.next problem known action observation)
    let known = List.fold follow (Step.initial problem) history
    printfn "%s: estimates %s, cost %O" (describe delay rule) (line (Paths.estimates problem history)) (Step.cost problem known)
    printfn "Q %s" (line (Search.actionValues problem (fun _ -> ratio 0 1) 2 known))

let problem = alarm Delay.One EstimateRule.Map
let sure = { Estimate = 1; Belief = [| for mass in 0..1 -> Array.init 4 (fun age -> ratio (if age = 0 then mass else 0) 1) |] }
let stages = Option.get (Step.predict problem sure 0 Erased)
let copy: Step.Stages<Rational> = { Chance = stages.Chance; AtPull = stages.AtPull; Conditioned = stages.Conditioned; Aged = stages.Aged; Scores = stages.Scores }
printfn "%O %O" copy.Chance (Step.cost problem (Step.commit copy 0))

for latitude in [ Allowed.Latitude.First; Allowed.Latitude.Any 0.1 ] do
    match latitude with
    | Allowed.Latitude.First -> printfn "first: %s" (line (Allowed.largest latitude [| 1.0; 1.0; 0.95 |]))
    | Allowed.Latitude.Any tolerance -> printfn "within %g: %s" tolerance (line (Allowed.largest latitude [| 1.0; 1.0; 0.95 |]))

printfn "%b %g" (Budget.allowsPull 0.25 4 0) (Budget.surcharge 0.25 (1.0, 2.0) 4 2)

// Two states that swap with probability 1/4, and a sensor that reads the state. The optimum is 1/3.
let coin = {
    problem with
        Transitions = [| [ 0, ratio 3 4; 1, ratio 1 4 ]; [ 0, ratio 1 4; 1, ratio 3 4 ] |]
        Actions = [| { Likelihoods = [| [ 0, ratio 1 1 ]; [ 1, ratio 1 1 ] |]; Success = ratio 1 1; Price = ratio 0 1 } |]
        AgePenalty = None
        Weights = None
}

let verdict flaw =
    match flaw with
    | None -> "holds"
    | Some(Malformed what) -> what
    | Some(NoCorner(state = state)) -> $"no corner {state}"
    | Some(Overdrawn(_, _, _, _, _, taken, there)) -> $"overdrawn {taken} {there}"
    | Some(TooCheap(_, _, _, paid, claimed)) -> $"too cheap {paid} {claimed}"
    | Some(NoValue(node, state)) -> $"no value {node} {state}"
    | Some(TooDear(_, _, _, paid, claimed)) -> $"too dear {paid} {claimed}"

let corner state = {
    Known = [| struct (state, [| 1L |]) |]
    Excess = 0L
    Splits = [| { After = Some(0, state); Denominator = 1; Parts = [||] } |]
    Cases = [| [| state |], [| 0 |] |]
    Otherwise = [||]
}

let lower bound = { Lower = bound; LowerUnit = ratio 1 1; Scale = 1; Corners = [| 0L; 0L |]; Points = [| corner 0; corner 1 |] }

let upper bound = {
    Upper = bound
    UpperUnit = ratio 1 3
    Start = 0
    Nodes = [| for state in 0..1 -> { Guess = state; Pull = 0; OnReading = [| 0; 1 |]; OnErasure = state } |]
    Values = [| for state in 0..1 -> [| struct (state, [| 0L; 1L |]) |] |]
}

for bound in [ ratio 1 4; ratio 1 3 ] do
    printfn "%s; %s" (verdict (LowerBound.check coin (lower bound))) (verdict (UpperBound.check coin (upper bound)))
