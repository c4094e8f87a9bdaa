/// Writes outcomes as the text that the command line prints.
module internal AoiiVerified.Conformance.TextReport

open AoiiVerified.Formats

let private label (verdict: Verdict) =
    (Outcome.verdictName verdict).ToUpperInvariant().Replace('-', ' ')

let private slotCount (value: int64) = Numbers.Count(value, "slot")

let private coverage (counts: Map<string, int64>) : string list =
    let count key = Coverage.count key counts
    let slots, exact = count CountKeys.slots, count CountKeys.exact
    let partial = Coverage.partial counts
    let whole = Coverage.present counts |> List.except [ for key, _, _ in partial -> key ]

    [
        if not whole.IsEmpty then
            $"""checked: {String.concat ", " whole}"""

        for key, given, wanted in partial do
            $"checked only where given: {key} in {Numbers.Count(float given)} of {slotCount wanted}"

        if not (Coverage.present counts).IsEmpty then
            if not (Coverage.absent counts).IsEmpty then
                $"""absent, so not checked: {Coverage.absent counts |> String.concat ", "}"""

            if count CountKeys.choiceWithoutDepth > 0L && count CountKeys.withDepth = 0L then
                "not checked: choice, as there is no \"depth\" to check it at"

            if exact = slots then
                "computed: exactly"
            elif exact = 0L then
                "computed: in doubles"
            else
                $"computed: exactly for {slotCount exact}, in doubles for {slotCount (slots - exact)}"

        if count CountKeys.claimed > count "policy" then
            let needed = if count CountKeys.learned > 0L then "--network" else "--solution"
            $"not checked: the claimed policy, which needs {needed}"

        if count CountKeys.surcharged > 0L then
            "not checked: the claimed policy's choices, as its Lagrange multipliers for the budget are unknown"
    ]

let private sampling (result: SamplingResult) : string list =
    match result with
    | Skipped why -> [ $"sampling: not checked, {why}" ]
    | Followed(slots, None) -> [ $"sampling: checked; the draws of {slotCount slots} follow the scenario" ]
    | Followed(_, Some blindSpot) ->
        let size =
            if blindSpot >= 0.5 then
                "almost any law"
            else
                $"a probability off by {Numbers.Fixed(blindSpot, 2)}"

        [ $"sampling: checked, but the trace is too short to tell much: {size} could pass" ]
    | Rejected rejections -> [
        "sampling: checked, and wrong (--no-sampling is for paths that were not drawn from the scenario)"
        for rejection in rejections do
            $"  {rejection.Description} (p < 1e{max -300.0 (ceil rejection.LogChance)})"
      ]

let private means (own: Means) : string =
    let show (what: string) (mean: float, ci95: float option) =
        let interval = ci95 |> Option.map (fun half -> $" ± {Numbers.Significant(half, 2)}")
        $"""{Numbers.Significant(mean, 4)}{defaultArg interval ""} {what}"""

    let parts = show "expected" own.Expected :: Option.toList (Option.map (show "realised") own.Realised)
    let remark = if (snd own.Expected).IsSome then "95% interval" else "too few slots for an interval"
    $"""mean {if own.IsPenalty then "penalty" else "AoII"}: {String.concat ", " parts} ({remark})"""

let private differenceLines (found: Differences.Difference) : string list = [
    (if found.Cell = "" then found.Key else $"{found.Key}, {found.Cell}") + ":"
    $"  expected {found.Expected}"
    $"  actual   {found.Actual}"
]

let private diagnosisLines (outcome: Outcome) : string list = [
    if not outcome.Findings.IsEmpty then
        ""

        if outcome.Findings |> List.forall (List.forall _.IsGuess) then
            "Diagnosis: the likely cause is"
        else
            "Diagnosis: these numbers are reproduced by"
    elif outcome.Failure.IsSome && outcome.IsDiagnosed then
        ""
        "Diagnosis: no known mistake reproduces these numbers."

    for finding in outcome.Findings do
        for position, mistake in List.indexed finding do
            $"""  {if position = 0 then "*" else "  or equally by"} {mistake.Title} [{mistake.Id}]"""
            $"    {mistake.Fix}"
]

let lines (outcome: Outcome) : string list =
    let body = [
        for _, _, differences in Option.toList outcome.Failure do
            yield! List.collect differenceLines differences
        yield! coverage outcome.Counts
        for spending in Option.toList outcome.Spending do
            $"budget: {spending.Description}"
        yield! List.collect sampling (Option.toList outcome.Sampling)
        yield! List.map means (Option.toList outcome.Means)
        for warning in outcome.Warnings do
            $"warning: {warning}"
        yield! diagnosisLines outcome
        yield! outcome.Details
    ]

    $"{label outcome.Verdict} {outcome.Name}: {outcome.Summary}"
    :: [ for line in body -> ("  " + line).TrimEnd() ]
    |> List.map Names.Printable

/// The most warnings that are listed.
let private mostWarnings = 5

/// The verdict, with a count of what passed and of the warnings.
let private lastLine (all: Outcome list) : string =
    let pools, outcomes = all |> List.partition _.Kind.IsPool
    let sources, whole = outcomes |> List.partition _.Source.IsSome

    let count (wanted: Outcome -> bool) = List.filter wanted >> List.length

    let kinds =
        match count _.Kind.IsSolution whole with
        | 0 -> "traces"
        | solutions when solutions = whole.Length -> "solutions"
        | _ when count (fun outcome -> outcome.Verdict = Verdict.Unusable) whole > 0 -> "files"
        | _ -> "traces and solutions"

    let passed = [
        for own, noun in [ whole, kinds; sources, Folding.noun sources ] do
            if not own.IsEmpty then
                $"{count (fun outcome -> outcome.Verdict = Verdict.Pass) own} of {own.Length} {noun}"
    ]

    let caveat =
        match count Outcome.isTooShort whole with
        | _ when not pools.IsEmpty -> " alone, but are wrong when taken together"
        | 0 -> ""
        | short -> $"; {short} too short to tell much of the sampling"

    let warnings =
        match (Outcome.warnings all).Length with
        | 0 -> ""
        | some -> $"""; {Numbers.Count(some, "warning")}"""

    $"""{label (Outcome.overall all)}: {String.concat " and " passed} passed{caveat}{warnings}"""

/// The whole report. The warnings come at its end, where they are seen.
let write (all: Outcome list) : string =
    let warnings = Outcome.warnings all

    [
        for entry in Folding.entries all do
            match entry with
            | Folding.InFull outcome -> yield! lines { outcome with Warnings = [] }
            | Folding.Counted(verdict, remark) -> $"{label verdict} {remark}"
        for warning in List.truncate mostWarnings warnings do
            Names.Printable $"WARNING {warning}"
        if warnings.Length > mostWarnings then
            $"WARNING {warnings.Length - mostWarnings} more, which the JSON report lists"
        if all.Length > 1 || not warnings.IsEmpty then
            lastLine all
    ]
    |> List.map (fun line -> line + "\n")
    |> String.concat ""
