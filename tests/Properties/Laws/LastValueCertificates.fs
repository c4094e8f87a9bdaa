/// The checkers for a monitor that holds the last value, on the problem of proofs/LastValueExample.dfy. Two states
/// alternate and are read a slot late. So the last value costs 1 in every slot, and guessing the other state costs 0.
module internal Properties.LastValueCertificates

open Expecto
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

let private zero, one = exact "0", exact "1"

let private sensor: GeneralAction<Rational> = {
    Likelihoods = [| [ 0, one ]; [ 1, one ] |]
    Success = one
    Price = zero
}

let private problem: GeneralProblem<Rational> = {
    Transitions = [| [ 1, one ]; [ 0, one ] |]
    Actions = [| sensor |]
    Initial = 0
    Cap = 1
    Delay = Delay.One
    AgePenalty = Some [| one |]
    Weights = None
    Rule = EstimateRule.LastValue
}

/// The problem with a second action, which reads the same in both states.
let private withBlindAction (success: Rational) = {
    problem with
        Actions = [| sensor; { Likelihoods = [| [ 0, one ]; [ 0, one ] |]; Success = success; Price = one } |]
}

/// Points 0 and 1 are the corners. Point 2 + i is sure of state i too, and holds it.
let private held = [| None; None; Some 0; Some 1 |]

/// Each point's successor goes to the point that holds the other state. `erased` gives the parts after an erasure.
let private lowerWith (erased: int -> int list) : LowerCertificate = {
    Lower = one
    LowerUnit = one
    Scale = 1
    Corners = [| 0L; 0L |]
    Points =
        Array.init 4 (fun k ->
            let split after parts : Split = { After = after; Denominator = 1; Parts = Array.ofList parts }
            let next = 1 - k % 2

            {
                Known = [| struct (k % 2, [| 1L |]) |]
                Excess = int64 (k / 2)
                Splits = [|
                    split (Some(0, next)) [ struct (2 + next, 1) ]
                    split None [ for part in erased k -> struct (part, 0) ]
                |]
                Cases = [||]
                Otherwise = [| 0; 1 |]
            })
}

let private lower = lowerWith (fun _ -> [])

/// A controller that is at node n after reading n, and then gives the estimate `guess n`.
let private upper (bound: Rational) (guess: int -> int) : UpperCertificate = {
    Upper = bound
    UpperUnit = one
    Start = 0
    Nodes = Array.init 2 (fun n -> { Guess = guess n; Pull = 0; OnReading = [| 0; 1 |]; OnErasure = n })
    Values = Array.init 2 (fun n -> [| struct (n, [| 0L |]) |])
}

let private malformed (words: string) (flaw: Flaw option) : unit =
    match flaw with
    | Some(Malformed what) -> Expect.stringContains what words "the flaw should give its cause"
    | other -> failtest $"Expected Malformed with '%s{words}', but got %A{other}"

let tests =
    testList "last-value certificates" [
        test "held points prove a bound that a free policy beats, and the plain check refuses it" {
            Expect.isNone (LowerBound.checkLastValue problem held lower) "the last value costs at least 1"
            Expect.isNone (UpperBound.checkLastValue problem (upper one id)) "and at most 1"
            Expect.isNone (UpperBound.check problem (upper zero ((-) 1))) "a free policy costs 0"
            Expect.equal (LowerBound.check problem lower) (Some(TooCheap(2, 1, 0, one, exact "2"))) "any estimates"

            let more = LowerBound.checkLastValue problem held { lower with Lower = exact "1.000001" }
            Expect.isSome more "the bound is tight"
        }

        test "a point holds an estimate that exists, and a corner is free" {
            let check held =
                LowerBound.checkLastValue problem held lower

            check held[1..] |> malformed "each point"
            check [| None; None; Some 0; Some 2 |] |> malformed "point 3 holds an estimate that does not exist"
            check [| None; None; Some -1; Some 1 |] |> malformed "point 2 holds an estimate that does not exist"
            Expect.equal (check [| None; Some 1; Some 0; Some 1 |]) (Some(NoCorner 1)) "state 1 has no free corner"
        }

        test "a split uses only points that hold the next estimate" {
            let erasedTo (k: int) (part: int) =
                LowerBound.checkLastValue problem held (lowerWith (fun own -> if own = k then [ part ] else []))

            Expect.isNone (erasedTo 2 2) "the estimate stays"
            Expect.isNone (erasedTo 2 1) "a free point serves any estimate"
            erasedTo 2 3 |> malformed "split 1 of point 2 uses point 3"
            erasedTo 0 2 |> malformed "after an erasure"

            LowerBound.checkLastValue problem [| None; None; Some 1; Some 0 |] { lower with Lower = zero }
            |> malformed "after its reading"
        }

        test "every link of a controller holds the last value, even one of probability 0" {
            let right = upper one id

            let changed (node: ControllerNode) =
                UpperBound.checkLastValue problem { right with Nodes = [| node; right.Nodes[1] |] }

            changed { right.Nodes[0] with OnErasure = 1 } |> malformed "node 0 changes its estimate"
            UpperBound.checkLastValue problem { right with Start = 1 } |> malformed "initial state"
            UpperBound.checkLastValue problem (upper one (fun _ -> 0)) |> malformed "after reading 1, node 0"
        }

        test "a reading that two states give is refused, unless it never arrives" {
            let cause = "reading 0 of action 1 can come from state 0 or state 1"
            LowerBound.checkLastValue (withBlindAction one) held lower |> malformed cause
            UpperBound.checkLastValue (withBlindAction one) (upper one id) |> malformed cause
            Expect.isNone (UpperBound.checkLastValue (withBlindAction zero) (upper one id)) "idling reads nothing"
        }
    ]
