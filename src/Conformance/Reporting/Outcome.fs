namespace AoiiVerified.Conformance

/// How a check ended.
type Verdict =
    /// Every answer given agrees with the specification.
    | Pass = 0
    /// An answer disagrees with the specification.
    | Wrong = 1
    /// The implementation threw an exception or exited with an error.
    | Crashed = 2
    /// The implementation did not finish in time.
    | TimedOut = 3
    /// The implementation's output is not one set of answers for each slot.
    | Nonsense = 4
    /// The input could not be judged.
    | Unusable = 5

/// The result of testing a trace's random draws against its scenario.
type internal SamplingResult =
    | Skipped of why: string
    /// No test rejected the draws. For a short trace, `blindSpot` is about how far off a probability could still be.
    | Followed of slots: int64 * blindSpot: float option
    | Rejected of Significance.Rejection list

/// The mean cost of a trace, as its beliefs predict it (`Expected`) and as its true states give it (`Realised`). Each
/// comes with the half-width of its 95% confidence interval, if the trace is long enough to have one.
type internal Means = { IsPenalty: bool; Expected: float * float option; Realised: (float * float option) option }

/// What an outcome is about.
[<RequireQualifiedAccess>]
type internal OutcomeKind =
    | Trace
    /// The draws of several traces together. Each of them has an outcome of its own too.
    | Pool
    | Solution

/// The result for one trace, one solution, or one whole check.
type internal Outcome = {
    Name: string
    Kind: OutcomeKind
    /// The source's name, if the trace is one source's part of a fleet's.
    Source: string option
    Verdict: Verdict
    /// One line on what happened.
    Summary: string
    /// For each answer's key, the number of slots in which it was checked. It also holds the `CountKeys`.
    Counts: Map<string, int64>
    /// The first wrong slot: its number, its line in the file (0 if there is no file), and its differences.
    Failure: (int64 * int64 * Differences.Difference list) option
    Findings: Diagnosis.Finding list
    Sampling: SamplingResult option
    /// False for a wrong trace whose diagnosis was skipped.
    IsDiagnosed: bool
    Means: Means option
    Spending: BudgetRules.Spending option
    /// Doubts that do not change the verdict. Those about several traces are in their file's first outcome.
    Warnings: string list
    /// The labels of the large cases that a check did not reach.
    Unchecked: string list
    /// Further lines for a person to read.
    Details: string list
}

module internal Outcome =
    let create (name: string) (verdict: Verdict) (summary: string) : Outcome = {
        Name = name
        Kind = OutcomeKind.Trace
        Source = None
        Verdict = verdict
        Summary = summary
        Counts = Map.empty
        Failure = None
        Findings = []
        Sampling = None
        IsDiagnosed = true
        Means = None
        Spending = None
        Warnings = []
        Unchecked = []
        Details = []
    }

    /// The outcome for a file whose scenario differs, as described, from the one given with --scenario.
    let otherScenario (name: string) (difference: string) : Outcome =
        create name Verdict.Wrong $"its scenario is not the one given with --scenario: {difference}"

    /// The outcome under --warnings-as-errors. Every form of the report then follows from its verdict.
    let failedByWarnings (outcome: Outcome) : Outcome =
        if outcome.Verdict = Verdict.Pass && not outcome.Warnings.IsEmpty then
            { outcome with Verdict = Verdict.Wrong; Summary = "it has a warning, which counts as an error" }
        else
            outcome

    /// Every warning, after the name of its outcome.
    let warnings (outcomes: Outcome list) : string list = [
        for outcome in outcomes do
            for warning in outcome.Warnings -> $"{outcome.Name}: {warning}"
    ]

    let isTooShort (outcome: Outcome) : bool =
        match outcome.Sampling with
        | Some(Followed(_, blindSpot)) -> blindSpot.IsSome
        | _ -> false

    let addCounts (a: Map<string, int64>) (b: Map<string, int64>) : Map<string, int64> =
        Map.fold (fun sum key count -> Map.change key (fun old -> Some(defaultArg old 0L + count)) sum) a b

    /// The worst verdict. With nothing checked it is not a pass.
    let overall (outcomes: Outcome list) : Verdict =
        if outcomes.IsEmpty then Verdict.Unusable else outcomes |> List.map _.Verdict |> List.max

    let verdictName (verdict: Verdict) : string =
        match verdict with
        | Verdict.Pass -> "pass"
        | Verdict.Wrong -> "wrong"
        | Verdict.Crashed -> "crashed"
        | Verdict.TimedOut -> "timed-out"
        | Verdict.Nonsense -> "nonsense"
        | _ -> "unusable"
