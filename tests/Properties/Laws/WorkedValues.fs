/// Compares the general specification with values that were computed independently of this code.
module internal Properties.WorkedValues

open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let private example = Translate.exactly (Cases.headerOf Cases.example)

type private Problem = GeneralProblem<Rational>

let private noDelay (problem: Problem) = { problem with Delay = Delay.Zero }

let private noisy (problem: Problem) =
    let a, b = [ 0, exact "0.9"; 1, exact "0.1" ], [ 0, exact "0.2"; 1, exact "0.8" ]

    {
        problem with
            Actions = [| { problem.Actions[0] with Likelihoods = [| a; b; a; b |] }; problem.Actions[1] |]
    }

let private listed (problem: Problem) = { problem with AgePenalty = Some [| exact "1"; exact "4" |] }

let private weighted (problem: Problem) = {
    problem with
        Weights = Some(Array.init 4 (fun i -> Array.init 4 (fun j -> exact (string (abs (i - j))))))
        Rule = EstimateRule.AgeAware
}

/// The table of worked examples in docs/model.md. A row has a name, a change to the problem, the estimate of slot 2,
/// and these numbers: the cost of slot 1, the probability of reading b, the cost of slot 2, and Q₁ and Q₂ for each
/// sensor.
let private worked: (string * (Problem -> Problem) * int * string) list = [
    "no change", id, 3, "2/5 6/25 17/15 199/250 39/50 1.71448 1.67864"
    "last-value",
    (fun own -> { own with Rule = EstimateRule.LastValue }),
    3,
    "2/5 6/25 17/15 199/250 39/50 1.72472 1.67864"
    "delay 0", noDelay, 3, "2/5 42/125 13/21 31/50 31/50 1.17848 1.13624"
    "noise", noisy, 3, "2/5 31/125 169/155 211/250 39/50 1.804752 1.691312"
    "a list of ages", listed, 3, "2/5 6/25 34/15 169/125 33/25 2.99616 2.92128"
    "weights", weighted, 2, "9/10 6/25 29/15 361/250 321/250 3.0712 2.64512"
    "all four", noDelay >> noisy >> listed >> weighted, 3, "9/10 197/625 477/197 549/250 61/50 3.825832 2.2946"
]

/// Two states that swap with probability 0.1. Action 0 reads the state, and action 1 idles. The cap of 40 is so high
/// that it does not affect the digits compared.
let private flipping (delay: Delay) (success: float) : GeneralProblem<float> = {
    Transitions = [| [ 0, 0.9; 1, 0.1 ]; [ 0, 0.1; 1, 0.9 ] |]
    Actions = [|
        for own in [ success; 0.0 ] -> { Likelihoods = [| [ 0, 1.0 ]; [ 1, 1.0 ] |]; Success = own; Price = 0.0 }
    |]
    Initial = 0
    Cap = 40
    Delay = delay
    AgePenalty = None
    Weights = None
    Rule = EstimateRule.LastValue
}

let tests =
    testList "worked values" [
        for name, change, estimate, values in worked do
            test $"the four-state example with {name}" {
                let problem = change example
                let first = Wide.last problem [ 0, Erased ]
                let second = Wide.last problem [ 0, Erased; 0, Reading 1 ]
                equal estimate second.Estimate

                equal [ for text in values.Split ' ' -> exact text ] [
                    Step.cost problem first
                    (Option.get (Step.predict problem first 0 (Reading 1))).Chance
                    Step.cost problem second
                    for depth in 1..2 do
                        yield! Search.actionValues problem LookAhead.noTerminalCost depth first
                ]
            }

        test "periodic sampling gives the table of tanzimulalam/Quantum_SAGIN_AoII_Updated_Simulation" {
            // After a sample the state is known and the age is 0, so the mean over one period is the long-run mean.
            let problem = flipping Delay.Zero 1.0

            for period, mean in [ 5, 0.318100; 10, 0.923358; 20, 2.035566 ] do
                let slots = Wide.walk problem (List.replicate (period - 1) (1, Erased) @ [ 0, Reading 1 ])
                near 5e-7 mean (slots.Tail |> List.averageBy (Step.cost problem))
        }

        test "always pulling gives the zero-wait value of YutaoC/Codes-For-Papers" {
            // The next estimate depends only on this one and the reading. So beliefs with the same estimate can be
            // merged into their weighted mean, which keeps their number at two.
            let problem = flipping Delay.One 0.8

            let step (pooled: (float * Knowledge<float>) list) _ =
                [
                    for weight, known in pooled do
                        for observation, chance in Step.outcomes problem known 0 do
                            weight * chance, Option.get (Step.next problem known 0 observation)
                ]
                |> List.groupBy (snd >> _.Estimate)
                |> List.map (fun (estimate, members) ->
                    let total = List.sumBy fst members

                    let cell i d =
                        members |> List.sumBy (fun (weight, known) -> weight / total * known.Belief[i][d])

                    total, { Estimate = estimate; Belief = Array.init 2 (cell >> Array.init (problem.Cap + 1)) })

            List.fold step [ 1.0, Step.initial problem ] [ 1..200 ]
            |> List.sumBy (fun (weight, known) -> weight * Step.cost problem known)
            |> near 5e-11 0.1608751609
        }
    ]
