/// Reads the answers that a program under test printed, with limits on how much it may print.
module internal AoiiVerified.Conformance.AnswerReader

open System
open System.Collections.Concurrent
open System.IO
open AoiiVerified.Formats

/// Adds each line's answers to the queue. Gives None at the end of the output, or the reason why a line was refused.
let readAnswers (output: Stream) (trials: Trial list) (answers: ConcurrentQueue<Answers>) : string option =
    let expected = trials |> List.sumBy _.Pulls.Length

    let cells (trial: Trial) =
        trial.Header.Scenario.States.Count * (trial.Header.Scenario.AgeCap + 1)

    let longestLine = (1 <<< 20) + 40 * List.max (List.map cells trials)
    let input = new TextInput(output, "its output")

    let take (line: string) : string option =
        let complain (reason: string) =
            Some $"line {input.Line} of its output, {Names.Quote line}: {reason}"

        try
            if line.Length > longestLine then
                complain "it is far too long"
            else
                match TraceReader.ParseAnswers line with
                | null -> None
                | _ when answers.Count = expected ->
                    Some $"""it printed more lines of answers than the {Numbers.Count(expected, "slot")} asked"""
                | given ->
                    let fault = Subject.incomplete given

                    if fault.IsNone then
                        answers.Enqueue given

                    Option.bind complain fault
        with :? InputException as error ->
            complain error.Message

    try
        Seq.initInfinite (fun _ -> Option.ofObj (input.ReadLine()))
        |> Seq.takeWhile Option.isSome
        |> Seq.choose id
        |> Seq.tryPick (fun line ->
            if input.Line > 10L * int64 expected + 1000L then
                Some "it floods its output with lines that hold no answers"
            elif String.IsNullOrWhiteSpace line then
                None
            else
                take line)
    with :? InputException as error ->
        Some error.Message
