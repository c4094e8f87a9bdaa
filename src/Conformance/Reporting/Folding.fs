/// Shortens a report of many outcomes, by showing one of those that are alike and counting the others.
module internal AoiiVerified.Conformance.Folding

open AoiiVerified.Formats

type Entry =
    | InFull of Outcome
    /// Outcomes of one verdict that get a line between them, and what that says of them.
    | Counted of Verdict * string

/// Up to this many traces are all shown. A fleet's sources are always folded.
let private mostListed = 10

/// The most kinds of failure that are shown in full.
let private mostFailures = 5

/// What to call some outcomes after their number. In a file of several runs, each source has a trace in each.
let noun (outcomes: Outcome list) : string =
    let sources = outcomes |> List.choose _.Source |> List.distinct |> List.length
    let plural = if outcomes.Length = 1 then "" else "s"

    if sources = outcomes.Length then $"source{plural}"
    elif List.exists _.Source.IsNone outcomes then $"trace{plural}"
    else $"""traces of {Numbers.Count(sources, "source")}"""

/// A line for some outcomes, which names the first few.
let private counted (more: string) (remark: string) (outcomes: Outcome list) : Entry list = [
    if not outcomes.IsEmpty then
        let names =
            if outcomes |> List.forall _.Source.IsSome then
                Names.List(outcomes |> List.choose _.Source |> List.distinct |> Array.ofList)
            else
                let first = [ for own in List.truncate 3 outcomes -> Names.Printable own.Name ]
                String.concat "; " first + (if outcomes.Length > 3 then "; ..." else "")

        Counted(
            outcomes.Head.Verdict,
            $"{Numbers.Count(float outcomes.Length)} {more}{noun outcomes}, {remark}: {names}"
        )
]

let private passes (outcomes: Outcome list) : Entry list =
    let shape (outcome: Outcome) =
        let sampled = outcome.Sampling |> Option.map _.IsSkipped
        let partial = [ for key, _, _ in Coverage.partial outcome.Counts -> key ]
        Coverage.present outcome.Counts, partial, sampled, Outcome.isTooShort outcome, outcome.Details

    let sources, traces = outcomes |> List.partition _.Source.IsSome

    [
        for _, alike in List.groupBy shape traces do
            match alike with
            | first :: (_ :: _ as others) when first.Sampling.IsSome ->
                InFull first
                Counted(Verdict.Pass, $"""{Numbers.Count(others.Length, "more trace")}, checked in the same way""")
            | _ -> yield! List.map InFull alike
        yield! counted "" "checked alone" sources
    ]

/// Failures are alike if they have the same diagnosis or, with none, the same symptom.
let private failures (outcomes: Outcome list) : Entry list =
    let likeness (outcome: Outcome) =
        match List.concat outcome.Findings, outcome.Failure with
        | [], Some(_, _, differences) -> [ differences.Head.Key ]
        | [], None -> [ outcome.Summary.Split(':')[0] ]
        | mistakes, _ -> [ for own in mistakes -> own.Id ]

    let diagnosed, skipped =
        match List.partition _.IsDiagnosed outcomes with
        | [], all -> all, []
        | parts -> parts

    let kinds = diagnosed |> List.groupBy likeness |> List.map snd

    [
        for alike in List.truncate mostFailures kinds do
            InFull alike.Head
            yield! counted "more " "in the same way" alike.Tail
        yield! counted "more " "in other ways" (List.concat kinds[mostFailures..])
        yield! counted "more " "not diagnosed" skipped
    ]

let entries (all: Outcome list) : Entry list =
    let withVerdict (verdict: Verdict) (outcome: Outcome) =
        outcome.Kind.IsTrace && outcome.Verdict = verdict

    if all.Length <= mostListed && all |> List.forall _.Source.IsNone then
        List.map InFull all
    else
        let wrong, rest = List.partition (withVerdict Verdict.Wrong) all
        let right, others = List.partition (withVerdict Verdict.Pass) rest
        failures wrong @ passes right @ List.map InFull others
