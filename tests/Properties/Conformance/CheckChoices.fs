/// `check` must catch a wrong look-ahead from a program's choices alone.
module internal Properties.CheckChoices

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats

/// A program that gives only its estimate and its choice.
let private choosing (habits: Mistaken.Habits) (header: TraceHeader) =
    let step = Mistaken.start habits header

    Func<string, string | null, Answers>(fun sensor observation ->
        let own = step.Invoke(sensor, observation)
        let least = Option.ofObj own.ActionValues |> Option.map (Seq.minBy _.Value >> _.Key)
        Answers(Estimate = own.Estimate, Choice = Option.toObj least))

let private features = { Generate.paperOnly with Prices = true; Channels = true }

/// The pairs are built around some of these, and know nothing of the others.
let private mistakes = [
    yield! [ PriceAtRootOnly; PriceOnDelivery; IdleAtRootOnly; PricesLeftOut; ChannelsMultiplied; OneChannel ]
    yield! [ OpenLoop; DepthShort; DepthLong; SuccessIsOne; ErasureBranchLeftOut; StageCostLeftOut ]
    yield! [
        Discounted(0.5, false)
        Discounted(0.95, true)
        Discounted(0.99, false)
        Discounted(0.999, false)
    ]
]

let tests =
    testList "choices" [
        forRandom
            (sized 2 30)
            "the cases that nearly tie expose each look-ahead mistake in a choice (sweep)"
            (fun random ->
                let cases = [
                    for wanted in BoundaryCases.wanted features do
                        let one, other = BoundaryCases.pair features wanted random
                        yield! [ one; other ]
                ]

                let fails (rule: Rule) (habits: Mistaken.Habits) =
                    cases
                    |> List.exists (fun case ->
                        (Mistaken.judged rule case.Header (Cases.pulls case) (choosing habits case.Header)).IsSome)

                let rule = Rule.create 1e-9 false
                equal [] (mistakes |> List.filter (fun mutation -> not (fails rule (Mistaken.making [ mutation ]))))

                equal
                    (false, false)
                    (fails rule Mistaken.right, fails (Rule.ofOptions 1e-9 false true) Mistaken.inSingles))

        test "a price paid only at the root fails the whole check, with no action values to show it" {
            let options = CheckOptions(Seed = seed, Cases = 1, Prices = true)
            let program = choosing (Mistaken.making [ PriceAtRootOnly ])
            equal Verdict.Wrong (ConformanceCheck.Run(Func<_, _> program, options)).Verdict
        }
    ]
