/// The account of a failed run: its smallest failing case, worked by hand, and a diagnosis.
module internal AoiiVerified.Conformance.Explain

open AoiiVerified.Formats
open AoiiVerified.Conformance.Shrink

/// What a run of a check was made of.
type Round = {
    /// Its cases, as a summary counts them.
    Noun: string
    /// The large kind that a trial came from.
    KindOf: Trial -> Large.Kind option
    /// Unrelated tiny trials, in which a failure may show more plainly than in any part of the original.
    Tiny: Lazy<Trial list>
}

let private logLines (log: string) : string list = [
    if log.Trim() <> "" then
        ""
        "Its standard error ended:"

        for line in log.TrimEnd().ReplaceLineEndings("\n").Split '\n' do
            "  | " + line.Replace("\t", "    ")
]

let private heading (examiner: Examiner) (kind: Large.Kind option) (smallest: Failure) : string list =
    let scenario = smallest.Trial.Header.Scenario
    let slots = Numbers.Count(smallest.Trial.Pulls.Length, "slot")

    let states, sensors =
        Numbers.Count(scenario.States.Count, "state"), Numbers.Count(scenario.Sensors.Count, "sensor")

    [
        ""
        for own in Option.toList kind do
            $"It passed every small case, and failed on {own.Label}."
        for edge in edges examiner.Right smallest do
            $"It was {edge}."
        $"The smallest failing case found has {states}, {sensors} and {slots}."
        yield! Working.describeTrial smallest.Trial
    ]

let private shrink (probe: Probe) (kind: Large.Kind option) (others: Trial list) (first: Failure) : Failure =
    let narrowed = kind |> Option.fold (fun failure own -> bisect probe own failure) first
    let limit = Simplifications.trialSize narrowed.Trial

    // A larger trial is worth trying only if it may show a wrong belief where so far there is only a wrong look-ahead.
    let promising (trial: Trial) =
        Simplifications.trialSize (Trial.truncate 1 trial) < limit
        || ((rank narrowed).Head > 0 && trial.Header.Depth = 0)

    reduce probe (List.filter promising others) narrowed

let private afterwards (before: Trial) (trial: Trial) : string =
    let difference =
        match ScenarioDifference.First(before.Header.Scenario, trial.Header.Scenario) with
        | null -> $"the estimator is {before.Header.EstimatorName} and the depth {before.Header.Depth}"
        | found -> found

    $"It is right alone, and wrong after the case before it, where {difference}. --save writes both."

let wrongAnswers (rule: Rule) (examiner: Examiner) (round: Round) (exam: Exam) (blank: Outcome) : Outcome * Trial list =
    let wrong = wrongOnes exam

    let canResize (one: Marked, _) =
        round.KindOf one.Asked |> Option.exists (fun kind -> fst kind.Sizes < snd kind.Sizes)

    let chosen, first = List.tryFind canResize wrong |> Option.defaultValue wrong.Head
    let kind, probe = round.KindOf chosen.Asked, wrongAnswer examiner

    // The look-ahead meets a mistake a slot before the belief does, so the belief shows it only with none asked for.
    let shallow = [
        if (rank first).Head > 0 then
            for one, _ in List.truncate 8 wrong -> Trial.atDepth 0 one.Asked
    ]

    // A failure that needs the cases before it cannot be shrunk on its own.
    let alone = probe [ first.Trial ]

    let smallest =
        alone |> Option.map (shrink probe kind (shallow @ round.Tiny.Value)) |> Option.defaultValue first

    let earlier = [
        if alone.IsNone then
            for before, own in List.pairwise exam.Trials do
                if own = chosen.Asked && (probe [ before; first.Trial ]).IsSome then
                    before
    ]

    let evidence = Option.get smallest.Evidence
    let sample = wrong |> List.splitInto 30 |> List.choose (List.head >> snd >> _.Evidence)
    let cases = $"{Numbers.Count(float wrong.Length)} of {Numbers.Count(exam.Trials.Length, round.Noun)}"

    {
        blank with
            Verdict = Verdict.Wrong
            Summary =
                $"wrong answers in {cases} {blank.Summary}; in the smallest, slot {evidence.FailingSlot.T} differs"
            Failure = Some(evidence.FailingSlot.T, 0L, evidence.Differences)
            Findings =
                if alone.IsNone then
                    [ [ Mistakes.keptState ] ]
                else
                    Diagnosis.diagnose rule (evidence :: sample)
            Details = [
                yield! heading examiner kind smallest
                for before in earlier do
                    yield! Layout.wrap (afterwards before smallest.Trial)
                yield! Working.describeSlot evidence
                for later in Option.toList exam.Run.Breakdown do
                    yield! Layout.wrap $"Later in the same run, {later.Reason}."
                yield! logLines exam.Run.Log
            ]
    },
    earlier @ [ smallest.Trial ]

let brokenRun
    (examiner: Examiner)
    (round: Round)
    (exam: Exam)
    (broken: Breakdown)
    (blank: Outcome)
    : Outcome * Trial list =
    let found =
        if broken.Verdict = Verdict.TimedOut then
            None
        else
            culprit examiner broken.Verdict exam
            |> Option.map (fun first ->
                let kind = round.KindOf first.Trial
                kind, shrink (breakdown examiner broken.Verdict) kind round.Tiny.Value first)

    {
        blank with
            Verdict = broken.Verdict
            Summary = $"{broken.Reason} {blank.Summary}"
            Details =
                match found with
                | Some(kind, smallest) -> heading examiner kind smallest @ logLines smallest.Log
                | None -> logLines exam.Run.Log
    },
    found
    |> Option.map (snd >> _.Trial)
    |> Option.orElse (List.tryHead exam.Unanswered)
    |> Option.toList
