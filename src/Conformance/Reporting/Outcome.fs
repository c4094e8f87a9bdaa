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

/// What came of testing a trace's draws.
type internal SamplingResult =
    | Skipped of why: string
    /// With how far off a probability could still be, if the trace is too short to tell much.
    | Followed of slots: int64 * blindSpot: float option
    | Rejected of Significance.Rejection list

/// The mean cost of a trace, each with half the width of its interval where it is long enough to have one.
type internal Means = { IsPenalty: bool; Expected: float * float option; Realised: (float * float option) option }

/// The result for one trace, or for one whole check.
type internal Outcome = {
    Name: string
    Verdict: Verdict
    /// One line on what happened.
    Summary: string
    /// As JudgedTrace.Counts.
    Counts: Map<string, int64>
    /// The first wrong slot: its number, its line or 0, and its differences.
    Failure: (int64 * int64 * Differences.Difference list) option
    Findings: Diagnosis.Finding list
    Sampling: SamplingResult option
    Means: Means option
    /// The kinds of case that a check did not reach.
    Unchecked: string list
    /// Further lines for a person to read.
    Details: string list
}

module internal Outcome =
    let create (name: string) (verdict: Verdict) (summary: string) : Outcome = {
        Name = name
        Verdict = verdict
        Summary = summary
        Counts = Map.empty
        Failure = None
        Findings = []
        Sampling = None
        Means = None
        Unchecked = []
        Details = []
    }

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
