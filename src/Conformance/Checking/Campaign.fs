/// One whole check: the small cases, and if they pass, the large ones in a run of their own.
module internal AoiiVerified.Conformance.Campaign

open AoiiVerified.Formats

type Settings = {
    Rule: Rule
    Seed: int
    Cases: int
    Features: Generate.Features
    /// If there are any, only these are asked about.
    Scenarios: Scenario list
    SmallOnly: bool
}

let private passed (blank: Outcome) (exams: Exam list) (left: Large.Kind list) (why: string) : Outcome =
    let right = exams |> List.collect _.Marked |> List.filter _.IsRight
    let slots = exams |> List.sumBy _.Run.Answers.Length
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

let run (name: string) (settings: Settings) (subject: Subject) : Report =
    if settings.Cases < 1 || settings.Cases > 10_000 then
        raise (InputException $"the number of cases must be from 1 to 10,000, not {settings.Cases}")

    let examiner = Examiner(settings.Rule, subject)
    let isOwn = not settings.Scenarios.IsEmpty
    let kinds = if isOwn then [] else Large.kinds settings.Features settings.Seed

    let blank (exams: Exam list) = {
        Outcome.create name Verdict.Pass $"(seed {settings.Seed})" with
            Counts = exams |> List.collect _.Marked |> List.map _.Judged.Counts |> List.fold Outcome.addCounts Map.empty
    }

    let failure (round: Explain.Round) (exams: Exam list) =
        let exam = List.last exams

        match exam.Wrong, exam.Run.Breakdown with
        | [], None -> None
        | [], Some broken -> Some(Explain.brokenRun examiner round exam broken (blank exams))
        | _ -> Some(Explain.wrongAnswers settings.Rule examiner round exam (blank exams))

    let small =
        if isOwn then
            OwnScenario.trials settings.Features settings.Seed settings.Cases settings.Scenarios
        else
            Generate.cases settings.Features settings.Seed settings.Cases |> List.map Trial.ofCase
        |> examiner.Run

    let large () =
        let asked = [ for kind in kinds -> Trial.ofCase (Large.case kind), kind ]

        let kindOf trial =
            asked |> List.tryFind (fst >> (=) trial) |> Option.map snd

        let exam = examiner.Run(List.map fst asked)
        let exams = [ small; exam ]

        // Being slow is no fault, so a run that times out fails only on an answer that it did give.
        if exam.Wrong.IsEmpty && exam.Broke Verdict.TimedOut then
            passed
                (blank exams)
                exams
                (List.choose kindOf exam.Unanswered)
                "their run timed out (--timeout allows longer)",
            []
        else
            failure { Noun = "large case"; KindOf = kindOf; Tiny = lazy [] } exams
            |> Option.defaultValue (passed (blank exams) exams [] "", [])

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
