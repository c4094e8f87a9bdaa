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

/// The result for one trace, or for one whole check.
type internal Outcome = {
    Name: string
    Verdict: Verdict
    /// One line on what happened.
    Summary: string
    /// As Judge.Counts.
    Counts: Map<string, int64>
    /// The first wrong slot: its number, its line or 0, and its differences.
    Failure: (int64 * int64 * Differences.Difference list) option
    Findings: Diagnosis.Finding list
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
        Details = []
    }

    let addCounts (a: Map<string, int64>) (b: Map<string, int64>) : Map<string, int64> =
        Map.fold (fun sum key count -> Map.change key (fun old -> Some(defaultArg old 0L + count)) sum) a b

    /// The worst verdict. With nothing checked it is not a pass.
    let overall (outcomes: Outcome list) : Verdict =
        if outcomes.IsEmpty then Verdict.Unusable else outcomes |> List.map _.Verdict |> List.max
