/// `check` must catch and name each known mistake, and must pass a right program however it breaks ties or prints.
module internal Properties.CheckDiagnoses

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Conformance.KnownMistakes
open AoiiVerified.Formats

let options (features: Generate.Features) (cases: int) =
    CheckOptions(
        Seed = seed,
        Cases = cases,
        SmallOnly = true,
        AgeAware = features.AgeAware,
        Prices = features.Prices,
        Channels = features.Channels,
        ZeroDelay = features.ZeroDelay,
        Noise = features.Noise,
        Penalty = features.Penalty,
        LastValue = features.LastValue,
        Start = features.Start
    )

let private check (settings: CheckOptions) (habits: Mistaken.Habits) =
    ConformanceCheck.Run(Func<_, _>(Mistaken.start habits), settings)

let private named (expected: string list) (report: Report) =
    Expect.equal
        (report.Verdict, List.sort (List.ofSeq report.Mistakes))
        (Verdict.Wrong, List.sort expected)
        (string report)

/// The features that the cases need for this program's mistake to show.
let private needs (habits: Mistaken.Habits) : Generate.Features =
    let plain = Generate.paperOnly

    match habits.Mutations with
    | [ IdlingFreezesAll | IdlingFreezesSource | IdlingFreezesAges ]
    | [ PricesLeftOut | PriceAtRootOnly | PriceOnDelivery | IdleAtRootOnly ]
    | [ OneChannel | ChannelsMultiplied | AllChannelsMultiplied | OwnZeroSuccessIgnored ] -> Cases.extended
    | [ StartIgnored ] -> { plain with Start = true }
    | [ PenaltyOfMeanAge _ ] -> { plain with Penalty = true }
    | [ DelayIgnored | ProbabilityBeforeAdvancing ] -> { plain with ZeroDelay = true }
    | [ NoiseAsSupport | NoiseAsLikeliest | LikelihoodTransposed | NoiseLeftOutOfProbability ] -> {
        plain with
            Noise = true
      }
    | [ PenaltyIgnored
         | AgeListIgnored
         | AgeListOffByOne
         | WeightsIgnored
         | WeightsTransposed
         | PenaltyLeftOutOfEstimate ] -> { plain with Penalty = true; AgeAware = true }
    | [ LastValueIgnored | LastValueAdvanced ] -> { plain with LastValue = true }
    | _ -> plain

let private caught (name: string, mistake: Mistake, habits: Mistaken.Habits) =
    test $"{name} is named {mistake.Id} (sweep)" {
        let report = check (options (needs habits) 40) habits
        named [ mistake.Id ] report

        // The saved case is small, holds the right answers, and still fails the program.
        use input = TextInput.FromText(nonNull report.FailingTrace, "saved")
        let reader = TraceReader input
        let header = nonNull (reader.NextHeader())

        let pulls =
            List.unfold (fun () -> Option.ofObj (reader.NextSlot()) |> Option.map (fun slot -> slot.Pull, ())) ()

        Expect.isTrue
            (header.Scenario.States.Count <= 4 && header.Scenario.Sensors.Count <= 2 && pulls.Length <= 3)
            (string report)

        equal Verdict.Pass (Outcome.overall (Verifying.outcomes true (nonNull report.FailingTrace)))

        Expect.isSome
            (Mistaken.judged (Rule.create 1e-9 false) header pulls (Mistaken.start habits header))
            "it should still fail"
    }

/// The mistakes that a quick run diagnoses: the paper's misprints, and one of each other kind.
let private quickCatalogue =
    let chosen =
        [ ColumnNormaliser; NoNormaliser; CapLosesMass; SensorIgnored; StageCostLeftOut; OpenLoop ]
        @ [ MatrixTransposed; NoiseAsSupport; WeightsTransposed; LastValueAdvanced; SuccessSwapped ]
        @ [ StartIgnored; PriceAtRootOnly ]

    Mistaken.catalogue
    |> List.filter (fun (_, _, habits) -> habits.Mutations |> List.forall (fun own -> List.contains own chosen))

let private passes (name: string) (habits: unit -> Mistaken.Habits) =
    test $"a right program passes that {name} (sweep)" {
        (check (options { Wide.everything with Start = true } (sized 40 100)) (habits ())).EnsurePassed()
    }

/// Checks Model with its answers altered by `edit`.
let private editing (edit: TraceHeader -> Answers -> Answers) =
    let start header =
        let step = Cases.model header
        Func<string, string | null, Answers>(fun sensor observation -> edit header (step.Invoke(sensor, observation)))

    ConformanceCheck.Run(Func<_, _> start, options Generate.paperOnly 40)

let tests =
    testList "check" [
        yield! List.map caught (sized quickCatalogue Mistaken.catalogue)

        forRandom (sized 2 30) "the first 40 cases of a seed expose every known mistake (sweep)" (fun random ->
            let start = random.Next()

            let cases =
                Mistaken.catalogue
                |> List.map (fun (_, _, habits) -> needs habits)
                |> List.distinct
                |> List.map (fun features -> features, Generate.cases features start 40)
                |> Map

            let exposes habits (case: Case) =
                (Mistaken.judged
                    (Rule.create 1e-9 false)
                    case.Header
                    (Cases.pulls case)
                    (Mistaken.start habits case.Header))
                    .IsSome

            equal [] [
                for name, _, habits in Mistaken.catalogue do
                    if not (List.exists (exposes habits) cases[needs habits]) then
                        name
            ])

        test "several mistakes at once are all named" {
            check (options Generate.paperOnly 40) (Mistaken.making [ NoNormaliser; CapLosesMass; StageCostLeftOut ])
            |> named [ "equation-8"; "equation-9"; "algorithm-1" ]
        }

        test "an unknown mistake is caught and given no name" {
            editing (fun _ right -> Answers(Belief = right.Belief, ExpectedAoii = right.ExpectedAoii.Value * 1.001))
            |> named []

            editing (fun _ right -> Answers(Estimate = right.Estimate, ExpectedAoii = nan)) |> named []

            editing (fun header _ -> Answers(Estimate = header.Scenario.Initial)) |> named []
        }

        passes "takes the last of tied states" (fun () -> { Mistaken.right with BreakTie = List.last })
        passes "breaks ties at random" (fun () ->
            let random = Random seed in

            { Mistaken.right with BreakTie = fun tied -> tied[random.Next tied.Length] })
        passes "prints twelve digits" (fun () -> Mistaken.printing 12)

        test "a right program passes that names no estimate, however it breaks ties" {
            let start header =
                let step = Mistaken.start { Mistaken.right with BreakTie = List.last } header

                Func<string, string | null, Answers>(fun sensor observation ->
                    Answers(Belief = step.Invoke(sensor, observation).Belief))

            ConformanceCheck.Run(Func<_, _> start, options Wide.everything 60).EnsurePassed()
        }

        test "single precision passes with the option that its diagnosis advises, and is still held to it (sweep)" {
            contains "--precision single" singlePrecision.Fix
            let settings = options Wide.everything 60
            settings.SinglePrecision <- true
            settings.SmallOnly <- not isThorough
            (check settings Mistaken.inSingles).EnsurePassed()
            equal Verdict.Wrong (check settings { Mistaken.inSingles with Mutations = [ CapLosesMass ] }).Verdict
        }

        test "strict refuses another rule for ties" {
            equal
                Verdict.Wrong
                (check (CheckOptions(Seed = seed, Cases = 40, Strict = true)) {
                    Mistaken.right with
                        BreakTie = List.last
                })
                    .Verdict
        }

        test "a choice is judged as a claimed one is, and names a depth that is off" {
            let choosing (habits: Mistaken.Habits) (cases: int) =
                let start (header: TraceHeader) =
                    let step = Mistaken.start habits header

                    Func<string, string | null, Answers>(fun sensor observation ->
                        let own = step.Invoke(sensor, observation)
                        let least = Option.ofObj own.ActionValues |> Option.map (Seq.rev >> Seq.minBy _.Value >> _.Key)
                        Answers(Belief = own.Belief, Choice = Option.toObj least))

                ConformanceCheck.Run(Func<_, _> start, options Generate.paperOnly cases)

            contains "checked: belief, choice\n" (string (choosing Mistaken.right 160))

            // About one small case in twenty shows the wrong depth in a choice, and a diagnosis needs 24 slots of them.
            let report = choosing (Mistaken.making [ DepthLong ]) 160
            equal Verdict.Wrong report.Verdict

            named
                [ "depth-off-by-one" ]
                (if report.Mistakes.Count > 0 then report else choosing (Mistaken.making [ DepthLong ]) 640)
        }

        test "an answer that is given only sometimes is reported so" {
            let report =
                editing (fun header right ->
                    Answers(
                        Belief = right.Belief,
                        ActionValues = (if header.Depth = 1 then right.ActionValues else null)
                    ))

            let slots (wanted: Case -> bool) =
                Generate.cases Generate.paperOnly seed 40 |> List.filter wanted |> List.sumBy _.Pulls.Length

            contains
                $"actionValues in {slots (fun case -> case.Depth = 1)} of {slots (fun case -> case.Depth > 0)} slots"
                (string report)
        }

        test "four decimals with the smallest numbers kept, as from R's jsonlite, are too few digits" {
            let print (value: float) =
                if abs value < 1e-5 then (Mistaken.printing 4).Print value else Math.Round(value, 4)

            let report = check (options Generate.paperOnly 40) { Mistaken.right with Print = print }
            named [ "few-digits" ] report
            contains "digits = NA" (string report)
        }

        test "a belief as NumPy prints it, beside exact numbers, is too few digits" {
            let print (value: float) =
                if value < 1e-4 then (Mistaken.printing 9).Print value else Math.Round(value, 8)

            editing (fun _ right ->
                Answers(Belief = Array.map (Array.map print) (nonNull right.Belief), ExpectedAoii = right.ExpectedAoii))
            |> named [ "few-digits" ]
        }

        test "an exception is a crash, shrunk to the case that causes it" {
            let report =
                editing (fun header right ->
                    if header.Scenario.States.Count > 2 then failwith "too many states" else right)

            equal Verdict.Crashed report.Verdict
            contains "3 states, 1 sensor and 1 slot" (string report)
            Expect.throwsT<InvalidOperationException> report.EnsurePassed "it should not pass"
        }

        test "answers with nothing to check are nonsense" {
            equal Verdict.Nonsense (editing (fun _ right -> Answers(ExpectedAoii = right.ExpectedAoii))).Verdict
        }
    ]
