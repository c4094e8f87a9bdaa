// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// One whole check: run the cases, judge the answers, shrink a failure, and explain it.
module internal AoiiVerified.Conformance.Campaign

open System.IO
open AoiiVerified.Formats

type Settings = { Rule: Bounds.Rule; Seed: int; Cases: int; Features: Generate.Features }

/// Each run may start an interpreter, so shrinking gets only this many.
let private mostRuns = 24

let private exactBudget = 3e4

/// A case and what came of its answers. A wrong case is cut off at its first wrong slot.
type private Judged = { Case: Case; Counts: Map<string, int64>; Evidence: Evidence option }

let private judgeFor (settings: Settings) (header: TraceHeader) =
    Judge(header, { Rule = settings.Rule; ExactBudget = exactBudget; Network = None })

let private judgeCase settings (case: Case) (answers: Answers[]) : Judged =
    let header = case.Header
    let judge = judgeFor settings header

    let slots =
        Seq.mapi2 (fun t pull given -> Slot(int64 t + 1L, pull, given)) (case.Questions header.Scenario) answers

    use remaining = slots.GetEnumerator()

    let evidence =
        Evidence.gather header judge (fun () -> if remaining.MoveNext() then remaining.Current else null)

    let last =
        evidence
        |> Option.map (fun found -> int found.FailingSlot.T)
        |> Option.defaultValue case.Pulls.Length

    {
        Case = { case with Pulls = List.take last case.Pulls }
        Counts = judge.Counts
        Evidence = evidence
    }

let private offsets (cases: Case list) : int list =
    cases |> List.scan (fun sum case -> sum + case.Pulls.Length) 0

/// After nonsense, answers may be out of step with the slots, so none is judged.
let private judgeRun settings (cases: Case list) (run: Run) : Judged seq =
    if run.Breakdown |> Option.exists (fun found -> found.Verdict = Verdict.Nonsense) then
        Seq.empty
    else
        Seq.zip cases (offsets cases)
        |> Seq.takeWhile (fun (_, first) -> first < run.Answers.Length)
        |> Seq.map (fun (case, first) -> judgeCase settings case run.Answers[first .. first + case.Pulls.Length - 1])

let private wrongOnes (judged: Judged seq) : Judged list =
    judged |> Seq.filter _.Evidence.IsSome |> Seq.sortBy (fun one -> Shrink.size one.Case) |> List.ofSeq

/// Repeatedly replaces a case by the smallest failing candidate. The first batch also holds unrelated tiny cases.
let private shrink settings (caseOf: 'T -> Case) (smallestFailing: Case list -> 'T option) (first: 'T) : 'T =
    let rec loop (extra: Case list) (current: 'T) =
        let limit = Shrink.size (caseOf current)

        let smaller =
            extra
            |> List.filter (fun case -> Shrink.size { case with Pulls = List.truncate 1 case.Pulls } < limit)

        match Shrink.candidates (caseOf current) @ smaller |> List.sortBy Shrink.size with
        | [] -> current
        | batch ->
            match smallestFailing batch with
            | Some next when Shrink.size (caseOf next) < limit -> loop [] next
            | _ -> current

    loop (Generate.tiny settings.Features settings.Seed) first

let private logLines (run: Run) : string list = [
    if run.Log.Trim() <> "" then
        ""
        "Its standard error ended:"

        for line in run.Log.TrimEnd().ReplaceLineEndings("\n").Split '\n' do
            "  | " + line.Replace("\t", "    ")
]

let private heading (case: Case) : string list = [
    ""
    $"""The smallest failing case found has {Numbers.Count(case.Rows.Length, "state")}, {Numbers.Count(case.Sensors.Length, "sensor")} and {Numbers.Count(case.Pulls.Length, "slot")}."""
    yield! Working.describeCase case
]

/// The specification's belief before the wrong slot, following the implementation's estimates through ties.
let private beliefBefore (evidence: Evidence) : float[][] =
    let step (b: float[][]) (slot: Slot) =
        let conditioned =
            AoiiVerified.Spec.Belief.condition evidence.Problem b slot.Pull.Action (Translate.observation slot.Pull)

        let estimate =
            match slot.Answers.Estimate with
            | NonNull name -> evidence.Header.Scenario.IndexOfState name
            | _ -> nonNull slot.Answers.Belief |> Array.indexed |> Array.maxBy (fun (_, row) -> row[0]) |> fst

        Option.get conditioned
        |> AoiiVerified.Spec.Belief.advance evidence.Problem
        |> AoiiVerified.Spec.Belief.reset estimate

    Array.fold step evidence.Start evidence.Slots[.. evidence.Failing - 1]

let private explainWrong
    settings
    (rerun: Case list -> Run option)
    (blank: Outcome)
    (run: Run)
    (wrong: Judged list)
    : Outcome * Case option =
    let smallestWrong cases =
        rerun cases |> Option.bind (judgeRun settings cases >> wrongOnes >> List.tryHead)

    let alone = smallestWrong [ wrong.Head.Case ]

    // A failure that needs the cases before it cannot be shrunk on its own.
    let smallest =
        alone |> Option.map (shrink settings _.Case smallestWrong) |> Option.defaultValue wrong.Head

    let evidence = Option.get smallest.Evidence
    let sample = wrong |> List.splitInto 30 |> List.choose (List.head >> _.Evidence)

    let details = [
        yield! heading smallest.Case
        yield! Working.describeSlot evidence (beliefBefore evidence)
        if alone.IsNone then
            "This case passes when run alone. Is anything kept from one trace to the next, or left to chance?"
        match run.Breakdown with
        | Some later -> $"Later in the same run, {later.Reason}."
        | None -> ()
        yield! logLines run
    ]

    {
        blank with
            Verdict = Verdict.Wrong
            Summary =
                $"""wrong answers in {Numbers.Count(float wrong.Length)} of {Numbers.Count(settings.Cases, "case")} (seed {settings.Seed}); in the smallest, slot {evidence.FailingSlot.T} differs"""
            Failure = Some(evidence.FailingSlot.T, 0L, evidence.Differences)
            Findings = Diagnosis.diagnose settings.Rule (evidence :: sample)
            Details = details
    },
    Some smallest.Case

/// A breakdown ends a batch, so the case that causes it is found by its place in the output, or else by halving.
let private explainBreakdown
    settings
    (rerun: Case list -> Run option)
    (blank: Outcome)
    (cases: Case list)
    (run: Run)
    (breakdown: Breakdown)
    : Outcome * Case option =
    let breaks batch =
        rerun batch
        |> Option.filter (fun again ->
            again.Breakdown |> Option.exists (fun found -> found.Verdict = breakdown.Verdict))

    let firstUnanswered (batch: Case list) (ended: Run) =
        offsets batch
        |> List.tail
        |> List.tryFindIndex (fun stop -> stop > ended.Answers.Length)
        |> Option.map (fun index -> batch[index])

    let rec halve (batch: Case list) (ended: Run) : (Case * Run) option =
        match batch with
        | [ only ] -> Some(only, ended)
        | _ ->
            List.splitInto 2 batch
            |> List.tryPick (fun half -> breaks half |> Option.map (fun again -> half, again))
            |> Option.bind (fun (half, again) -> halve half again)

    let culprit (batch: Case list) (ended: Run) =
        let guess = defaultArg (firstUnanswered batch ended) batch.Head

        breaks [ guess ]
        |> Option.map (fun again -> guess, again)
        |> Option.orElseWith (fun () -> halve batch ended)

    let found =
        if breakdown.Verdict = Verdict.TimedOut then
            None
        else
            culprit cases run
            |> Option.map (shrink settings fst (fun batch -> breaks batch |> Option.bind (culprit batch)))

    let details =
        match found with
        | Some(case, again) -> heading case @ logLines again
        | None -> logLines run

    {
        blank with
            Verdict = breakdown.Verdict
            Summary = $"{breakdown.Reason} (seed {settings.Seed})"
            Details = details
    },
    found |> Option.map fst |> Option.orElse (firstUnanswered cases run)

let run (name: string) (settings: Settings) (subject: Subject) : Report =
    if settings.Cases < 1 || settings.Cases > 10_000 then
        raise (InputException $"the number of cases must be from 1 to 10,000, not {settings.Cases}")

    let cases = Generate.cases settings.Features settings.Seed settings.Cases
    let first = subject cases
    let judged = judgeRun settings cases first |> List.ofSeq
    let runsLeft = ref mostRuns

    // A run that hangs would hang again, so it ends the shrinking.
    let rerun batch =
        if runsLeft.Value <= 0 then
            None
        else
            let again = subject batch

            let hung = again.Breakdown |> Option.exists (fun found -> found.Verdict = Verdict.TimedOut)

            runsLeft.Value <- if hung then 0 else runsLeft.Value - 1
            Some again

    let counts = judged |> List.map _.Counts |> List.fold Outcome.addCounts Map.empty

    let total =
        $"""{Numbers.Count(settings.Cases, "case")} and {Numbers.Count(first.Answers.Length, "slot")}"""

    let passed = {
        Outcome.create name Verdict.Pass $"no difference from the specification in {total} (seed {settings.Seed})" with
            Counts = counts
    }

    let outcome, failing =
        match wrongOnes judged, first.Breakdown with
        | [], None -> passed, None
        | [], Some breakdown -> explainBreakdown settings rerun passed cases first breakdown
        | wrong, _ -> explainWrong settings rerun passed first wrong

    let solved (case: Case) =
        use text = new StringWriter()
        case.WriteSolved text
        text.ToString()

    Report("aoii check", [ outcome ], Option.map solved failing)
