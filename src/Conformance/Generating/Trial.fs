namespace AoiiVerified.Conformance

open System.IO
open AoiiVerified.Formats

/// The questions of one trace, as they are put to a program: a header, and the pull of each slot.
[<ReferenceEquality>]
type internal Trial = {
    Header: TraceHeader
    Pulls: Pull list
    /// The case that it was made from. None for a user's own scenario, which shrinking must not change.
    Case: Case option
}

module internal Trial =
    let ofCase (case: Case) : Trial =
        let header = case.Header
        { Header = header; Pulls = case.Questions header.Scenario; Case = Some case }

    let truncate (slots: int) (trial: Trial) : Trial = {
        trial with
            Pulls = List.truncate slots trial.Pulls
            Case = trial.Case |> Option.map (fun case -> { case with Pulls = List.truncate slots case.Pulls })
    }

    let atDepth (depth: int) (trial: Trial) : Trial = {
        trial with
            Header = TraceHeader(trial.Header.Scenario, trial.Header.Estimator, depth).WithStart trial.Header.Start
            Case = trial.Case |> Option.map (fun case -> { case with Depth = depth })
    }

    /// The trial as a trace with the specification's answers.
    let solved (trial: Trial) : string =
        use text = new StringWriter()
        let writer, engine = TraceWriter(text, trial.Header, false), SpecEngines.InDoubles(trial.Header, null)

        for pull in trial.Pulls do
            writer.WriteSlot(pull, engine.Step pull, null)

        text.ToString()
