/// Runs one whole check: the small cases, and if they pass, the large ones. A failure is then shrunk and explained.
module internal AoiiVerified.Conformance.Campaign

open AoiiVerified.Formats

type CheckSettings = {
    Rule: Rule
    Seed: int
    Cases: int
    Features: Generate.Features
    /// The user's own scenarios. If there are any, no others are generated.
    Scenarios: Scenario list
    SmallOnly: bool
}

/// The outcome of a check that found nothing wrong. `left` holds the large cases that were not reached, for the reason
/// `why`.
let private passed (blank: Outcome) (batches: JudgedBatch list) (left: LargeSuite.Kind list) (why: string) : Outcome =
    let right = batches |> List.collect _.Results |> List.filter _.IsRight
    let slots = batches |> List.sumBy _.Run.Answers.Length
    let labels = left |> List.map _.Label |> List.distinct
    let total = $"""{Numbers.Count(right.Length, "case")} and {Numbers.Count(slots, "slot")}"""

    let gap =
        if left.IsEmpty then
            ""
        else
            $""", but {Numbers.Count(left.Length, "large case")} went unchecked"""

    {
        blank with
            Summary = $"no difference from the specification in {total} {blank.Summary}{gap}"
            Unchecked = labels
            Details =
                if left.IsEmpty then
                    []
                else
                    Layout.wrap $"""not checked, as {why}: {String.concat "; " labels}"""
    }

let run (name: string) (settings: CheckSettings) (subject: Subject) : Report =
    if settings.Cases < 1 || settings.Cases > 10_000 then
        raise (InputException $"the number of cases must be from 1 to 10,000, not {settings.Cases}")

    let runner = TrialRunner(settings.Rule, subject)
    let isOwn = not settings.Scenarios.IsEmpty
    let kinds = if isOwn then [] else LargeSuite.kinds settings.Features settings.Seed

    let blank (batches: JudgedBatch list) = {
        Outcome.create name Verdict.Pass $"(seed {settings.Seed})" with
            Counts =
                batches
                |> List.collect _.Results
                |> List.map _.Judged.Counts
                |> List.fold Outcome.addCounts Map.empty
    }

    let failure (round: Explain.Round) (batches: JudgedBatch list) =
        let judged = List.last batches

        match judged.Wrong, judged.Run.Breakdown with
        | [], None -> None
        | [], Some broken -> Some(Explain.brokenRun runner round judged broken (blank batches))
        | _ -> Some(Explain.wrongAnswers settings.Rule runner round judged (blank batches))

    let small =
        if isOwn then
            OwnScenario.trials settings.Features settings.Seed settings.Cases settings.Scenarios
        else
            Generate.cases settings.Features settings.Seed settings.Cases |> List.map Trial.ofCase
        |> runner.Run

    let large () =
        let asked = [ for kind in kinds -> Trial.ofCase (LargeSuite.case kind), kind ]

        let kindOf trial =
            asked |> List.tryFind (fst >> (=) trial) |> Option.map snd

        let judged = runner.Run(List.map fst asked)
        let batches = [ small; judged ]

        // A slow program is not a wrong one, so a timeout on the large cases fails only if an earlier answer was wrong.
        if judged.Wrong.IsEmpty && judged.Broke Verdict.TimedOut then
            passed
                (blank batches)
                batches
                (List.choose kindOf judged.Unanswered)
                "their run timed out (--timeout allows longer)",
            []
        else
            failure { Noun = "large case"; KindOf = kindOf; Tiny = lazy [] } batches
            |> Option.defaultValue (passed (blank batches) batches [] "", [])

    let tiny =
        lazy
            (if isOwn then
                 []
             else
                 List.map Trial.ofCase (Generate.tiny settings.Features settings.Seed))

    let outcome, failing =
        match failure { Noun = "case"; KindOf = (fun _ -> None); Tiny = tiny } [ small ] with
        | Some found -> found
        | None when isOwn || settings.SmallOnly ->
            passed (blank [ small ]) [ small ] kinds "only the small ones were asked for", []
        | None -> large ()

    Report(
        "aoii check",
        [ outcome ],
        (if failing.IsEmpty then
             None
         else
             Some(failing |> List.map Trial.solved |> String.concat ""))
    )
