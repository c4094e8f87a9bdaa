namespace AoiiVerified.Conformance

open System
open AoiiVerified.Formats

/// A failure other than a wrong answer: the program crashed, timed out, or printed something that is not an answer.
type internal Breakdown = { Verdict: Verdict; Reason: string }

/// What a program gave for one batch of trials.
type internal Run = {
    /// The answers for each slot of each trial, in order, up to any breakdown.
    Answers: Answers[]
    Breakdown: Breakdown option
    /// The end of its standard error, or its exception.
    Log: string
}

/// The program under test, as a function that runs it once on a batch of trials.
type internal Subject = Trial list -> Run

module internal Subject =
    /// Why a slot's answers are too few to check, if they are.
    let incomplete (answers: Answers) : string option =
        if isNull answers.Belief && isNull answers.Estimate then
            Some "it has neither \"belief\" nor \"estimate\""
        else
            None

    /// A .NET implementation, called directly.
    let inProcess (start: Func<TraceHeader, Func<string, string | null, Answers>>) (trials: Trial list) : Run =
        let answers = ResizeArray<Answers>()

        // The implementation may reuse its arrays from slot to slot.
        let copy (own: Answers) =
            Answers(
                ObservationProbability = own.ObservationProbability,
                ActionValues =
                    (own.ActionValues
                     |> Option.ofObj
                     |> Option.map (fun values -> readOnlyDict [ for entry in values -> entry.Key, entry.Value ])
                     |> Option.toObj),
                Choice = own.Choice,
                Estimate = own.Estimate,
                ExpectedAoii = own.ExpectedAoii,
                Belief = (own.Belief |> Option.ofObj |> Option.map (Array.map Array.copy) |> Option.toObj)
            )

        let answer (trial: Trial) : Breakdown option =
            let header = trial.Header
            let step = start.Invoke header

            trial.Pulls
            |> List.tryPick (fun pull ->
                let given =
                    copy (step.Invoke(header.Scenario.Actions[pull.Action].Name, header.Scenario.ObservationOf pull))

                match incomplete given with
                | Some reason -> Some { Verdict = Verdict.Nonsense; Reason = $"an answer cannot be checked: {reason}" }
                | None ->
                    answers.Add given
                    None)

        let breakdown, log =
            try
                List.tryPick answer trials, ""
            with error ->
                Some { Verdict = Verdict.Crashed; Reason = $"it threw {error.GetType().Name}" }, error.ToString()

        { Answers = answers.ToArray(); Breakdown = breakdown; Log = log }
