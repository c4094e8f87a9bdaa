/// Builds the outcome of a failed check: the smallest failing case, its worked calculation, and a diagnosis.
module internal AoiiVerified.Conformance.Explain

open AoiiVerified.Formats
open AoiiVerified.Conformance.Shrink

/// What differs between explaining a failure on the small cases and one on the large cases.
type Round = {
    /// What the summary calls each case: "case" or "large case".
    Noun: string
    /// The large case that a trial was made from, if any.
    KindOf: Trial -> LargeSuite.Kind option
    /// Further trials for shrinking to try. See Generate.tiny.
    Tiny: Lazy<Trial list>
}

let private logLines (log: string) : string list = [
    if log.Trim() <> "" then
        ""
        "Its standard error ended:"

        for line in log.TrimEnd().ReplaceLineEndings("\n").Split '\n' do
            "  | " + line.Replace("\t", "    ")
]

let private heading (runner: TrialRunner) (kind: LargeSuite.Kind option) (smallest: Failure) : string list =
    let scenario = smallest.Trial.Header.Scenario
    let slots = Numbers.Count(smallest.Trial.Pulls.Length, "slot")

    let states, sensors =
        Numbers.Count(scenario.States.Count, "state"), Numbers.Count(scenario.Sensors.Count, "sensor")

    [
        ""
        for own in Option.toList kind do
            $"It passed every small case, and failed on {own.Label}."
        for edge in edges runner.Right smallest do
            $"It was {edge}."
        $"The smallest failing case found has {states}, {sensors} and {slots}."
        yield! WorkedExample.describeTrial smallest.Trial
    ]

let private shrink
    (findFailure: FailureFinder)
    (kind: LargeSuite.Kind option)
    (others: Trial list)
    (first: Failure)
    : Failure =
    let narrowed = kind |> Option.fold (fun failure own -> bisect findFailure own failure) first
    let limit = Simplifications.trialSize narrowed.Trial

    // A larger trial is worth trying only if it may show a wrong belief where so far there is only a wrong look-ahead.
    let promising (trial: Trial) =
        Simplifications.trialSize (Trial.truncate 1 trial) < limit
        || ((rank narrowed).Head > 0 && trial.Header.Depth = 0)

    reduce findFailure (List.filter promising others) narrowed

let private afterwards (before: Trial) (trial: Trial) : string =
    let difference =
        match ScenarioDifference.First(before.Header.Scenario, trial.Header.Scenario) with
        | null -> $"the estimator is {before.Header.EstimatorName} and the depth {before.Header.Depth}"
        | found -> found

    $"It is right alone, and wrong after the case before it, where {difference}. --save writes both."

/// Explains a batch with wrong answers, by filling in the outcome `blank`. Also gives the trials for --save to write.
let wrongAnswers
    (rule: Rule)
    (runner: TrialRunner)
    (round: Round)
    (judged: JudgedBatch)
    (blank: Outcome)
    : Outcome * Trial list =
    let wrong = wrongOnes judged

    let canResize (one: JudgedTrial, _) =
        round.KindOf one.Asked |> Option.exists (fun kind -> fst kind.Sizes < snd kind.Sizes)

    let chosen, first = List.tryFind canResize wrong |> Option.defaultValue wrong.Head
    let kind, findFailure = round.KindOf chosen.Asked, wrongAnswer runner

    // A mistake in the belief update spoils the action values one slot before it spoils the belief. Asking again at
    // depth 0 lets the wrong belief be the first difference.
    let shallow = [
        if (rank first).Head > 0 then
            for one, _ in List.truncate 8 wrong -> Trial.atDepth 0 one.Asked
    ]

    // If the trial passes when it is run alone, it fails only because of earlier trials, and cannot be shrunk.
    let alone = findFailure [ first.Trial ]

    let smallest =
        alone
        |> Option.map (shrink findFailure kind (shallow @ round.Tiny.Value))
        |> Option.defaultValue first

    let earlier = [
        if alone.IsNone then
            for before, own in List.pairwise judged.Trials do
                if own = chosen.Asked && (findFailure [ before; first.Trial ]).IsSome then
                    before
    ]

    let evidence = Option.get smallest.Evidence
    let sample = wrong |> List.splitInto 30 |> List.choose (List.head >> snd >> _.Evidence)
    let cases = $"{Numbers.Count(float wrong.Length)} of {Numbers.Count(judged.Trials.Length, round.Noun)}"

    {
        blank with
            Verdict = Verdict.Wrong
            Summary =
                $"wrong answers in {cases} {blank.Summary}; in the smallest, slot {evidence.FailingSlot.T} differs"
            Failure = Some(evidence.FailingSlot.T, 0L, evidence.Differences)
            Findings =
                if alone.IsNone then
                    [ [ KnownMistakes.keptState ] ]
                else
                    Diagnosis.diagnose rule (evidence :: sample)
            Details = [
                yield! heading runner kind smallest
                for before in earlier do
                    yield! Layout.wrap (afterwards before smallest.Trial)
                yield! WorkedExample.describeSlot evidence
                for later in Option.toList judged.Run.Breakdown do
                    yield! Layout.wrap $"Later in the same run, {later.Reason}."
                yield! logLines judged.Run.Log
            ]
    },
    earlier @ [ smallest.Trial ]

/// Explains a batch that crashed, timed out or printed nonsense, in the same form. A timeout is too slow to shrink.
let brokenRun
    (runner: TrialRunner)
    (round: Round)
    (judged: JudgedBatch)
    (broken: Breakdown)
    (blank: Outcome)
    : Outcome * Trial list =
    let found =
        if broken.Verdict = Verdict.TimedOut then
            None
        else
            culprit runner broken.Verdict judged
            |> Option.map (fun first ->
                let kind = round.KindOf first.Trial
                kind, shrink (breakdown runner broken.Verdict) kind round.Tiny.Value first)

    {
        blank with
            Verdict = broken.Verdict
            Summary = $"{broken.Reason} {blank.Summary}"
            Details =
                match found with
                | Some(kind, smallest) -> heading runner kind smallest @ logLines smallest.Log
                | None -> logLines judged.Run.Log
    },
    found
    |> Option.map (snd >> _.Trial)
    |> Option.orElse (List.tryHead judged.Unanswered)
    |> Option.toList
