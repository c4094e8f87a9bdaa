/// `check` must catch mistakes that show only at some size, find that size, and work on a user's own scenarios.
module internal Properties.CheckLargeCases

open System
open System.Collections.Generic
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats

let private rule = Rule.create 1e-9 false

let private flawed (name: string) =
    SizeLimited.all |> List.find (fst >> (=) name) |> snd

let private checking (options: CheckOptions) start =
    ConformanceCheck.Run(Func<_, _> start, options)

let private check (flaws: SizeLimited.Flaws) =
    checking (CheckOptions(Seed = seed, Cases = 2)) (SizeLimited.start flaws)

/// Requires a report to fit a terminal, however large its case is.
let private isShort (report: Report) =
    for line in report.Outcomes.Head.Details do
        Expect.isLessThanOrEqual line.Length Layout.width line

    Expect.isLessThan report.Outcomes.Head.Details.Length 60 (string report)

/// Limited programs, each with the size at which the report should say that it begins to fail.
let private edges = [
    "a depth clipped at 3", "right with depth 3, wrong with 4"
    "a buffer of 32 states", "right with 32 states, wrong with 33"
    "a buffer of 16 readings", "right with 16 readings, wrong with 17"
    "a buffer of 64 ages", "right with a cap of 63, wrong with 64"
]

let private adding (scenarios: Scenario list) (options: CheckOptions) =
    List.iter options.Scenarios.Add scenarios
    options

let tests =
    testList "large cases" [
        test "under each seed, they expose every limited program (sweep)" {
            // Judging is slow, so the likeliest case is tried first: the one that exposed this program under the
            // previous seed, or else the one that exposed the previous program.
            let last: int option[] = Array.create SizeLimited.all.Length None

            for own in seed .. seed + sized 1 29 do
                let trials = [|
                    for kind in LargeSuite.kinds Generate.paperOnly own -> lazy (Trial.ofCase (LargeSuite.case kind))
                |]

                for index, (name, flaws) in List.indexed SizeLimited.all do
                    let exposes (position: int) =
                        let trial = trials[position].Value
                        (Mistaken.judged rule trial.Header trial.Pulls (SizeLimited.start flaws trial.Header)).IsSome

                    let likeliest = last[index] |> Option.orElse last[max 0 (index - 1)] |> Option.defaultValue 0

                    match List.tryFind exposes (List.distinct (likeliest :: [ 0 .. trials.Length - 1 ])) with
                    | Some position -> last[index] <- Some position
                    | None -> failtestf "%s passes under seed %d" name own
        }

        test "a program with no limit passes, and the paper's scenarios are among its cases" {
            let seen = ResizeArray<Scenario * int>()

            let report =
                checking (CheckOptions(Seed = seed, Cases = 2)) (fun header ->
                    seen.Add((header.Scenario, header.Depth))
                    SizeLimited.start SizeLimited.none header)

            report.EnsurePassed()

            for name in [ "fire-freeze"; "grid:10x10" ] do
                let isIt (scenario, depth) =
                    depth = 2 && isNull (ScenarioDifference.First(scenario, Scenario.Load name))

                Expect.exists seen isIt name
        }

        test "single precision passes the large cases too, at the tolerance that its diagnosis suggests" {
            let singles = { SizeLimited.none with Cell = float32 >> float }

            (checking (CheckOptions(Seed = seed, Cases = 2, Tolerance = 1e-4)) (SizeLimited.start singles))
                .EnsurePassed()
        }

        test "shrinking finds the size at which a program begins to fail (sweep)" {
            for name, edge in sized [ edges.Head ] edges do
                let report = check (flawed name)
                contains $"It was {edge}." (string report)
                isShort report
        }

        test "shrinking finds the size at which a program begins to crash" {
            let report =
                checking (CheckOptions(Seed = seed, Cases = 2)) (fun header ->
                    if header.Scenario.Sensors.Count > 8 then
                        failwith "no room"
                    else
                        SizeLimited.start SizeLimited.none header)

            equal Verdict.Crashed report.Verdict
            contains "right with 8 sensors, wrong with 9" (string report)
        }

        test "a cache that outlives its trace is caught, and saved with the case before" {
            // Each run starts afresh, as a process does, and then keeps the first ρ that it sees for a scenario.
            let caching: Subject =
                fun trials ->
                    let first = Dictionary<string, TraceHeader>()

                    let start (header: TraceHeader) =
                        let key = header.Scenario.WithSuccess(1.0).ToJson() + string header.Depth
                        first.TryAdd(key, header) |> ignore
                        SizeLimited.start SizeLimited.none first[key]

                    Subject.inProcess (Func<_, _> start) trials

            let report = Campaign.run "caching" (CheckOptions(Seed = seed, Cases = 1)).Settings caching
            equal [ "kept-state" ] (List.ofSeq report.Mistakes)
            contains "wrong after the case before it" (string report)
            equal 2 (Verifying.outcomes true (nonNull report.FailingTrace)).Length
        }

        test "a wrong inner minimum is shown with the inner values" {
            let report = check (flawed "an inner minimum over 3 sensors")
            contains "V is the least of sensor1 " (string report)
            contains "right with 3 sensors, wrong with 4" (string report)
            isShort report
        }

        test "a wrong belief is shown in place of the wrong look-ahead that comes a slot before it" {
            let start = Mistaken.start (Mistaken.making [ CapLosesMass ])
            let hasBelief = List.exists (fun (found: Differences.Difference) -> found.Key = "belief")

            let firstWrongIsBelief (case: Case) =
                let trial = Trial.ofCase case
                Mistaken.judged rule trial.Header trial.Pulls (start trial.Header) |> Option.map (snd >> hasBelief)

            // Only some cases reach the cap, and are wrong in the look-ahead first.
            let suits (own: int) =
                let case = (Generate.cases Generate.paperOnly own 1).Head
                firstWrongIsBelief case = Some false && firstWrongIsBelief { case with Depth = 0 } = Some true

            let options = CheckDiagnoses.options Generate.paperOnly 1
            options.Seed <- List.find suits [ seed .. seed + 100 ]
            let report = checking options start
            let _, _, differences = Option.get report.Outcomes.Head.Failure
            Expect.isTrue (hasBelief differences) (string report)
        }

        test "a program that times out on the large cases passes with the rest named, unless it was wrong first" {
            let slow (flaws: SizeLimited.Flaws) : Subject =
                fun trials ->
                    let quick = trials |> List.takeWhile (fun trial -> trial.Header.Scenario.AgeCap < 300)
                    let run = Subject.inProcess (Func<_, _>(SizeLimited.start flaws)) quick

                    if quick = trials then
                        run
                    else
                        { run with Breakdown = Some { Verdict = Verdict.TimedOut; Reason = "" } }

            let outcome flaws =
                (Campaign.run "slow" (CheckOptions(Seed = seed, Cases = 2)).Settings (slow flaws)).Outcomes.Head

            let passed = outcome (flawed "a buffer of 100 states")

            equal
                (Verdict.Pass, [ "ages up to a cap of 300"; "260 states" ])
                (passed.Verdict, List.take 2 passed.Unchecked)

            contains "5 large cases went unchecked" passed.Summary
            equal Verdict.Wrong (outcome (flawed "a depth clipped at 3")).Verdict
        }

        test "a program that is hard-wired to a scenario passes on it, and fails there if it is wrong" {
            let wired habits (header: TraceHeader) =
                Mistaken.start habits (TraceHeader(Scenario.FireFreeze, Estimator.Map, header.Depth))

            let options () =
                adding [ Scenario.FireFreeze ] (CheckOptions(Seed = seed, Cases = 4))

            (checking (options ()) (wired Mistaken.right)).EnsurePassed()

            let report = checking (options ()) (wired (Mistaken.making [ CapLosesMass ]))
            equal [ "equation-9" ] (List.ofSeq report.Mistakes)
            contains "5 states, 3 sensors and 16 slots" (string report)

            refused "only age-aware" (fun () ->
                checking (adding [ Cases.example ] (CheckOptions(Noise = true))) Cases.model)
        }
    ]
