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

/// The default of JudgeSettings.ExactBudget. It allows each trace a fraction of a second of exact arithmetic.
let exactBudget = 4e5

/// Only this many wrong traces of a file are diagnosed. Diagnosis is slow, and later ones usually have the same cause.
let private mostDiagnoses = 20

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

/// An accepted slot's cost as its belief predicts it, and as its true state gives it, if that is known.
let costsOf (problem: GeneralProblem<float>) (judgement: Judgement) : float * float option =
    let after, truth = snd (Option.get judgement.Accepted), judgement.After.Truth

    after.Cost.Value,
    match truth.Aoii, truth.State with
    | Some age, Some state ->
        Some(GeneralProblem.agePenalty problem age * GeneralProblem.weight problem state after.Estimate)
    | Some age, None when problem.Weights.IsNone -> Some(GeneralProblem.agePenalty problem age)
    | _ -> None

/// Accumulates a trace's mean costs.
type private Costs(problem: GeneralProblem<float>) =
    let expected, realised = BatchMean(), BatchMean()

    member _.Add(judgement: Judgement) : unit =
        let believed, counted = costsOf problem judgement
        expected.Add believed
        Option.iter realised.Add counted

    member _.Means: Means = {
        IsPenalty = problem.AgePenalty.IsSome || problem.Weights.IsSome
        Expected = expected.Mean, expected.Ci95
        // If the age is known in only some slots, those are mostly the ones where it is 0, so their mean would be
        // biased.
        Realised = if realised.Count = expected.Count then Some(realised.Mean, realised.Ci95) else None
    }

/// What is kept from one trace of a file to the next.
type private FileState(observations: bool) =
    /// The most pools in one file, which bounds the memory. Traces that would need a further pool are tested only
    /// alone.
    static let mostPools = 32

    let pools = ResizeArray<PooledTraces>()

    /// The number of traces that had a wrong slot.
    member val Diagnosed = 0 with get, set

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

/// Adds the tests of the pools to the outcomes of a file whose traces have each passed: an outcome for each pool that
/// is rejected, or else any warnings.
let private together (name: string) (file: FileState) (outcomes: Outcome list) : Outcome list =
    let pools = file.Pools |> List.mapi (fun k pool -> k + 1, pool)

    let overspent = BudgetRules.overspentTogether (List.choose _.Spending outcomes)

    let blank (traces: int) (summary: string) = {
        Outcome.create $"{name}, {traces} traces together" Verdict.Wrong summary with
            Kind = OutcomeKind.Pool
    }

    let failed = [
        for position, pool in pools do
            match pool.Rejections position with
            | [] -> ()
            | rejections -> rejected rejections (blank pool.Traces "")

        for traces, total in overspent do
            if total.IsFarOver traces then
                { blank traces "they overspend their budget" with Spending = Some total }
    ]

    let warnings () = [
        for position, pool in pools do
            yield! pool.Warnings position
        for _, total in overspent -> $"together the traces {total.Description}"
    ]

    if failed.IsEmpty then
        { outcomes.Head with Warnings = warnings () } :: outcomes.Tail
    else
        outcomes @ failed

let private withSpending (header: TraceHeader) (outcome: Outcome) : Outcome =
    let count key = Coverage.count key outcome.Counts

    let spending: BudgetRules.Spending option =
        BudgetRules.share header
        |> Option.map (fun share -> { Share = share; Slots = count CountKeys.slots; Pulls = count CountKeys.pulls })

    if outcome.Verdict = Verdict.Pass && spending |> Option.exists _.IsOver then
        { outcome with Verdict = Verdict.Wrong; Summary = "it overspends its budget"; Spending = spending }
    else
        { outcome with Spending = spending }

/// A start that makes the trace right comes first. A formula that also gives its numbers is offered beside it.
let private diagnose (rule: Rule) (evidence: Evidence) : Diagnosis.Finding list =
    match OtherStarts.diagnose evidence, Diagnosis.diagnose rule [ evidence ] with
    | [], findings -> findings
    | starts, [ alternatives ] -> [ starts @ alternatives ]
    | starts, _ -> [ starts ]

let private trace settings (observe: Judgement -> unit) (file: FileState) (ahead: ReadAhead) name header : Outcome =
    let start = (ahead :> ISlotSource).Place
    let judge = InputException.At(start, fun () -> Judge(header, settings.Judging))

    let battery, costs =
        TestBattery(header, judge.Problem, settings.Sampled = Sampled.All), Costs judge.Problem

    let pool = file.PoolFor judge

    let judged =
        judgeSlots judge settings.Threads ahead (fun judgement ->
            costs.Add judgement
            observe judgement

            if settings.Sampled <> Sampled.None then
                battery.Add judgement
                pool |> Option.iter _.Add(header, judgement, battery))

    let outcome verdict summary skipped = {
        Outcome.create name verdict summary with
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
        withSpending header (if battery.Slots = 0L then right else withSampling header.Scenario battery file right)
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

/// One outcome for each trace in the source, ending at the first that cannot be read. `observe` is shown every slot
/// that is right.
let observed (settings: VerifierSettings) (traces: ISlotSource) (observe: Judgement -> unit) : Outcome list =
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
        together source.Name file (List.ofSeq outcomes)
    else
        List.ofSeq outcomes

let source (settings: VerifierSettings) (traces: ISlotSource) : Outcome list = observed settings traces ignore
