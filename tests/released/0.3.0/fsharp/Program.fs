// Written against 0.3.0, and never edited. It uses what that release added. Records are built by hand and their types are
// left to inference, so a new field, or a new record with the same field names, breaks the build.
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open AoiiVerified.Spec.General.Fleet
open AoiiVerified.Spec.General.Whittle

let ratio (top: int) (bottom: int) = Rational(Fraction(top, bottom))
let line (values: 'T seq) = values |> Seq.map string |> String.concat " "

let door (number: int -> int -> 'N) = {
    Transitions = [| [ 0, number 9 10; 1, number 1 10 ]; [ 0, number 3 10; 1, number 7 10 ] |]
    Actions = [|
        { Likelihoods = [| [ 0, number 1 1 ]; [ 1, number 1 1 ] |]; Success = number 4 5; Price = number 1 20 }
        { Likelihoods = [| [ 0, number 1 1 ]; [ 0, number 1 1 ] |]; Success = number 0 1; Price = number 0 1 }
    |]
    Initial = 0
    Cap = 6
    Delay = Delay.Zero
    AgePenalty = None
    Weights = None
    Rule = EstimateRule.Map
}

let source = { Problem = door ratio; Weight = ratio 3 1 }
let fresh = { Known = Step.initial source.Problem; SinceDelivery = 0 }
printfn "%d %b %O" (idle source) (fresh = initial source) (alone (ratio 1 2) source).Actions.[0].Price

let follow tracked (action, observation) = Option.get (next source tracked action observation)

for tracked in List.scan follow fresh [ 1, Erased; 0, Reading 1; 0, Erased ] do
    let sensor, gain = lookAhead source 2 tracked
    printfn "%d %O %d %O %b" tracked.SinceDelivery (penalty source tracked) sensor gain (isWorthPulling gain)

printfn "%s; %s" (line (top 2 [ 0, 1.0, 0; 1, 2.0, 0; 2, 1.0, 4 ])) (line (inTurn 5 2 2L))
printfn "%O" (lowerBound (ratio 1 2) (ratio 1 1) [ ratio 3 1, ratio 1 3; ratio 1 1, ratio 1 4 ])

let built = arm (door (fun top bottom -> float top / float bottom)) 30
let copy = { Success = built.Success; Costs = built.Costs; States = built.States }
printfn "%.6f %.6f %s" (index copy 0 0) (index copy 1 2) (line (Array.take 4 (bestPulls copy 0.5).[0]))
