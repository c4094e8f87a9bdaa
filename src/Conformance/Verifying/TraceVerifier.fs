// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Checks traces against the specification: first their answers, slot by slot, and then their random draws as a whole.
module internal AoiiVerified.Conformance.TraceVerifier

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// Which slots have their random draws tested: by default those with a true state, all with --sampled, and none with
/// --no-sampling.
type Sampled =
    | WithState = 0
    | All = 1
    | None = 2

type VerifierSettings = {
    Judging: JudgeSettings
    Sampled: Sampled
    /// The scenario that every header must hold, if one was given.
    Scenario: Scenario option
    Threads: int
}

/// Is shown every slot that is right, with its forecast age if that was tested.
type Observer = Judgement * ForecastAge option -> unit

/// The default of JudgeSettings.ExactBudget. It allows each trace a fraction of a second of exact arithmetic.
let exactBudget = 4e5

/// Only this many wrong traces of a file are diagnosed. Diagnosis is slow, and later ones usually have the same cause.
let mostDiagnoses = 20

let private requireAnswers (header: TraceHeader) (slot: Slot) : Slot =
    if isNull slot.Answers.Belief && isNull slot.Answers.Estimate && not slot.Answers.ExpectedAoii.HasValue then
        raise (InputException "the slot has no \"belief\", \"estimate\" or \"expectedAoii\", so it cannot be checked")

    match slot.Answers.ActionValues with
    | NonNull values when header.Depth = 0 && values.Values |> Seq.exists ((<>) 0.0) ->
        raise (InputException "the slot has \"actionValues\", but its header gives no \"depth\" to check them at")
    | _ -> slot

let private judgeSlots (judge: Judge) (threads: int) (ahead: ReadAhead) (accept: Judgement -> unit) : JudgedTrace =
    let source: ISlotSource = ahead

    // An error from the source already names its file and line. One from the judge has them added here.
    let reading = ref false

    let next () =
        reading.Value <- true
        let slot = source.NextSlot()
        reading.Value <- false
        slot |> Option.ofObj |> Option.map (requireAnswers judge.Header)

    try
        JudgedTrace.trace judge (ParallelJudge(judge, ahead, threads).Next) accept next
    with :? InputException as error when not reading.Value ->
        raise (error.At source.Place)

/// What is kept from one trace of a file to the next.
type private FileState(observations: bool) =
    /// The most pools in one file, which bounds the memory. Traces that would need a further pool are tested only
    /// alone.
    static let mostPools = 32

    let pools = ResizeArray<PooledTraces>()

    /// The number of traces that had a wrong slot.
    member val Diagnosed = 0 with get, set

    /// The number of traces that were begun.
    member val Traces = 0 with get, set

    /// The number of traces whose draws were tested.
    member val Tested = 0 with get, set

    member _.Pools: PooledTraces list = List.ofSeq pools

    /// The pool for a trace, which is created if need be. None if there are too many pools already.
    member _.PoolFor(judge: Judge) : PooledTraces option =
        match pools |> Seq.tryFind _.Takes(judge.Header) with
        | None when pools.Count < mostPools ->
            let pool = PooledTraces(judge, observations)
            pools.Add pool
            Some pool
        | found -> found

let rejected (rejections: Significance.Rejection list) (blank: Outcome) : Outcome = {
    blank with
        Verdict = Verdict.Wrong
        Summary = $"the draws do not follow the scenario: {rejections.Head.Description}"
        Sampling = Some(Rejected rejections)
        Findings = rejections |> List.choose _.Mistake |> List.distinct |> List.map List.singleton
}

let private withSampling (scenario: Scenario) (battery: TestBattery) (file: FileState) (right: Outcome) : Outcome =
    file.Tested <- file.Tested + 1

    match Significance.rejections scenario file.Tested false battery with
    | [] -> {
        right with
            Sampling = Some(Followed(battery.Slots, Significance.blindSpot scenario battery.Slots))
      }
    | rejections -> rejected rejections right

/// A warning, after the names of the fleet's sources that it is about, if there are any.
let private about (sources: string option) (warning: string) : string =
    sources |> Option.fold (fun text names -> $"{names}: {text}") warning

/// Adds the tests of the pools to the outcomes of a file whose traces have each passed: an outcome for each pool that
/// is rejected, or else any warnings.
let private withPools (name: string) (file: FileState) (outcomes: Outcome list) : Outcome list =
    let pools = file.Pools |> List.mapi (fun k pool -> k + 1, pool)

    let overspent = BudgetRules.overspentInSum (List.choose _.Spending outcomes)

    let blank (traces: string) (summary: string) = {
        Outcome.create $"{name}, {traces} together" Verdict.Wrong summary with
            Kind = OutcomeKind.Pool
    }

    let failed = [
        for position, pool in pools do
            match pool.Rejections position with
            | [] -> ()
            | rejections -> rejected rejections (blank (defaultArg pool.Sources $"{pool.Traces} traces") "")

        for traces, total in overspent do
            if total.IsFarOver traces then
                { blank $"{traces} traces" "they overspend their budget" with Spending = Some total }
    ]

    let warnings () = [
        for position, pool in pools do
            yield! List.map (about pool.Sources) (pool.Warnings position)
        for _, total in overspent -> $"together the traces {total.Description}"
    ]

    if failed.IsEmpty then
        { outcomes.Head with Warnings = outcomes.Head.Warnings @ warnings () } :: outcomes.Tail
    else
        outcomes @ failed

let private withSpending (header: TraceHeader) (rate: PullRate) (position: int) (outcome: Outcome) : Outcome =
    let count key = Coverage.count key outcome.Counts

    let spending: BudgetRules.Spending option =
        BudgetRules.share header
        |> Option.map (fun share -> { Share = share; Slots = count CountKeys.slots; Pulls = count CountKeys.pulls })

    if outcome.Verdict = Verdict.Pass && spending |> Option.exists _.IsOver then
        { outcome with Verdict = Verdict.Wrong; Summary = "it overspends its budget"; Spending = spending }
    else
        let doubt = spending |> Option.bind (fun own -> rate.Warning(own, position))
        { outcome with Spending = spending; Warnings = outcome.Warnings @ Option.toList doubt }

/// A start that makes the trace right comes first. A formula that also gives its numbers is offered beside it.
let private diagnose (rule: Rule) (evidence: Evidence) : Diagnosis.Finding list =
    match OtherStarts.diagnose evidence, Diagnosis.diagnose rule [ evidence ] with
    | [], findings -> findings
    | starts, [ alternatives ] -> [ starts @ alternatives ]
    | starts, _ -> [ starts ]

let private trace settings (observe: Observer) (file: FileState) (ahead: ReadAhead) name header : Outcome =
    let start = (ahead :> ISlotSource).Place
    let judge = InputException.At(start, fun () -> Judge(header, settings.Judging))

    let battery, pool =
        TestBattery(header, judge.Problem, settings.Sampled = Sampled.All), file.PoolFor judge

    let costs = MeanCosts(judge.Problem.AgePenalty.IsSome || judge.Problem.Weights.IsSome)
    let path, rate = CostPath judge.Problem, PullRate header
    file.Traces <- file.Traces + 1

    let judged =
        judgeSlots judge settings.Threads ahead (fun judgement ->
            costs.Add(path.Add judgement)
            rate.Add judgement

            if settings.Sampled <> Sampled.None then
                battery.Add judgement
                pool |> Option.iter _.Add(header, judgement, battery)

            observe (judgement, battery.LatestAge))

    let outcome verdict summary skipped = {
        Outcome.create name verdict summary with
            Source = Option.ofObj header.Source
            Counts = judged.Counts
            Sampling = Some(Skipped skipped)
    }

    match judged.Evidence, judged.Counts.TryFind CountKeys.slots with
    | None, None -> raise (InputException $"{start}: this trace has no slots, so there is nothing to check")
    | None, Some slots ->
        let skipped =
            if settings.Sampled = Sampled.None then
                "as --no-sampling was given"
            else
                "as the trace has no \"state\"; --sampled tests its observations"

        let summary = $"""no difference from the specification in {Numbers.Count(slots, "slot")}"""
        let right = { outcome Verdict.Pass summary skipped with Means = Some costs.Means }
        let tested = if battery.Slots = 0L then right else withSampling header.Scenario battery file right

        let gap =
            if tested.Verdict = Verdict.Pass && settings.Sampled <> Sampled.None then
                costs.Warning(file.Traces, [| 1.0, path |])
            else
                None

        let source = Option.ofObj header.Source |> Option.map (fun own -> $"source {Names.Quote own}")
        withSpending header rate file.Traces { tested with Warnings = List.map (about source) (Option.toList gap) }
    | Some found, _ ->
        let slot = found.FailingSlot
        file.Diagnosed <- file.Diagnosed + 1
        let summary = $"the first difference is in slot {slot.T} (line {slot.Line})"

        {
            outcome Verdict.Wrong summary "as a slot is wrong" with
                Failure = Some(slot.T, slot.Line, found.Differences)
                IsDiagnosed = file.Diagnosed <= mostDiagnoses
                Findings = if file.Diagnosed <= mostDiagnoses then diagnose settings.Judging.Rule found else []
        }

/// Revises each trace's diagnosis in the light of the others in its file.
let private reconciled (outcomes: Outcome list) : Outcome list =
    let diagnosed = outcomes |> List.filter _.IsDiagnosed |> List.map (_.Findings >> List.concat)
    let advised = List.map (OtherStarts.forWholeFile diagnosed)

    [
        for own in outcomes do
            let kept = if own.Source.IsSome then Diagnosis.commonest diagnosed else id
            { own with Findings = List.map (kept >> advised) own.Findings }
    ]

/// One outcome for each trace in the source, ending at the first that cannot be read.
let observed (settings: VerifierSettings) (traces: ISlotSource) (observe: Observer) : Outcome list =
    let ahead = ReadAhead traces
    let source: ISlotSource = ahead
    let outcomes = ResizeArray<Outcome>()
    let file = FileState(settings.Sampled = Sampled.All)

    let nameOf (id: string option) =
        match id with
        | Some own -> $"{source.Name}, trace {own}"
        | None when outcomes.Count = 0 -> source.Name
        | None -> $"{source.Name}, trace {outcomes.Count + 1}"

    let rec readAll () =
        match source.NextHeader() with
        | null -> ()
        | header ->
            let name = nameOf (Option.ofObj header.Id)

            settings.Scenario
            |> Option.map (fun expected ->
                TraceHeader(expected, header.Estimator, 0).WithBudget(header.Budget).Scenario)
            |> Option.bind (fun expected -> Option.ofObj (ScenarioDifference.First(header.Scenario, expected)))
            |> Option.map (Outcome.otherScenario name)
            |> Option.defaultWith (fun () -> trace settings observe file ahead name header)
            |> outcomes.Add

            readAll ()

    try
        readAll ()

        if outcomes.Count = 0 then
            raise (InputException $"{source.Name}: it holds no trace, so there is nothing to check")
    with :? InputException as error ->
        outcomes.Add(Outcome.create (nameOf None) Verdict.Unusable error.Message)

    // If a trace has already failed, its pool would only repeat the failure.
    if outcomes.TrueForAll(fun own -> own.Verdict = Verdict.Pass) then
        withPools source.Name file (List.ofSeq outcomes)
    else
        reconciled (List.ofSeq outcomes)

let source (settings: VerifierSettings) (traces: ISlotSource) : Outcome list = observed settings traces ignore
