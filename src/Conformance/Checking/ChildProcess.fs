// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Runs a command as a filter over a batch of cases, and survives whatever it does.
module internal AoiiVerified.Conformance.ChildProcess

open System
open System.Collections.Concurrent
open System.ComponentModel
open System.Diagnostics
open System.IO
open System.Text
open System.Threading
open System.Threading.Tasks
open AoiiVerified.Formats

/// Set in the child's environment, and inherited by all that it starts.
let private markerName = "AOII_CHECK_RUN"

let private logLength = 2000
let private longestLine = 1 <<< 20
let private grace = TimeSpan.FromSeconds 1.0

let private background (work: unit -> 'T) : Task<'T> =
    Task.Factory.StartNew(work, TaskCreationOptions.LongRunning)

let private quietly (action: unit -> unit) : unit =
    try
        action ()
    with
    | :? IOException
    | :? UnauthorizedAccessException
    | :? Win32Exception
    | :? InvalidOperationException
    | :? ArgumentException
    | :? AggregateException -> ()

/// Kills the child and its descendants. Orphans have left its tree, so on Linux they are found by this run's marker.
let private killAll (child: Process) (marker: string) : unit =
    let bytes = Encoding.ASCII.GetBytes $"{markerName}={marker}"

    let killIfMarked (folder: string) =
        let found = ref false

        match Int32.TryParse(Path.GetFileName folder) with
        | true, id ->
            quietly (fun () ->
                if
                    MemoryExtensions.IndexOf(ReadOnlySpan(File.ReadAllBytes $"{folder}/environ"), ReadOnlySpan bytes)
                    >= 0
                then
                    use orphan = Process.GetProcessById id
                    orphan.Kill()
                    found.Value <- true)
        | _ -> ()

        found.Value

    // Sweep again after any kill, in case that process had just started another.
    let rec sweep remaining =
        let killed = Array.filter killIfMarked (Directory.GetDirectories "/proc")

        if remaining > 0 && killed.Length > 0 then
            sweep (remaining - 1)

    quietly (fun () -> child.Kill true)

    if OperatingSystem.IsLinux() then
        sweep 20

let private start (command: string list) (marker: string) : Process =
    let info = ProcessStartInfo(command.Head, command.Tail)
    info.RedirectStandardInput <- true
    info.RedirectStandardOutput <- true
    info.RedirectStandardError <- true
    info.Environment[markerName] <- marker

    let refuse (reason: string) =
        raise (InputException $"cannot start {Names.Quote command.Head}: {reason}")

    try
        nonNull (Process.Start info)
    with
    | :? Win32Exception when Directory.Exists command.Head -> refuse "it is a folder"
    | :? Win32Exception as error -> refuse (Win32Exception(error.NativeErrorCode).Message)
    | :? InvalidOperationException -> refuse "the command is empty"

/// Reads answers until the output ends or stops making sense, and says why in that case.
let private readAnswers (output: Stream) (expected: int) (answers: ConcurrentQueue<Answers>) : string option =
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

/// Drains standard error, so that the child never blocks on it, and keeps its end.
let private keepTail (errors: StreamReader) (tail: StringBuilder) : unit =
    let buffer = Array.zeroCreate<char> 8192
    let mutable count = errors.Read(buffer, 0, buffer.Length)

    while count > 0 do
        let read = count

        lock tail (fun () -> tail.Append(buffer, 0, read).Remove(0, max 0 (tail.Length - logLength)) |> ignore)

        count <- errors.Read(buffer, 0, buffer.Length)

let run (command: string list) (timeout: TimeSpan) (interrupted: CancellationToken) (cases: Case list) : Run =
    let marker = Guid.NewGuid().ToString "N"
    let expected = cases |> List.sumBy _.Pulls.Length
    let answers = ConcurrentQueue<Answers>()
    let tail = StringBuilder()
    use questions = new StringWriter()
    cases |> List.iter (fun case -> case.WriteQuestions questions)
    use child = start command marker
    use _ = interrupted.Register(fun () -> killAll child marker)

    // A child that stops reading breaks the pipe. Its output and exit status tell the rest.
    background (fun () ->
        quietly (fun () ->
            use input = Files.Writer child.StandardInput.BaseStream
            input.Write(questions.GetStringBuilder())))
    |> ignore

    let logging = background (fun () -> quietly (fun () -> keepTail child.StandardError tail))

    let reading = background (fun () -> readAnswers child.StandardOutput.BaseStream expected answers)

    let exiting = background (fun () -> child.WaitForExit timeout)
    Task.WaitAny(reading, exiting) |> ignore

    // After nonsense the child gets a moment to exit, since a crash often leaves half a line behind.
    let exited =
        if reading.IsCompleted && reading.Result.IsSome then
            child.WaitForExit(grace / 4.0)
        else
            exiting.Result

    let status = if exited then Some child.ExitCode else None
    let early = if reading.IsCompleted then reading.Result else None

    if exited then
        reading.Wait grace |> ignore

    killAll child marker
    Task.WaitAll([| reading :> Task; logging; exiting |], grace + grace) |> ignore

    let nonsense = if exited && reading.IsCompleted then reading.Result else early

    let breakdown verdict reason =
        Some { Verdict = verdict; Reason = reason }

    let progress = $"""{Numbers.Count(float answers.Count)} of {Numbers.Count(expected, "slot")}"""

    {
        Answers = answers.ToArray()
        Breakdown =
            match status, nonsense with
            | Some code, _ when code <> 0 ->
                breakdown Verdict.Crashed $"it exited with status {code} after answering {progress}"
            | _, Some reason -> breakdown Verdict.Nonsense reason
            | None, _ ->
                breakdown
                    Verdict.TimedOut
                    $"it had not finished after {Numbers.Shortest timeout.TotalSeconds} s, having answered {progress}; --timeout allows longer"
            | _ when answers.Count < expected ->
                breakdown Verdict.Nonsense $"it answered only {progress}; print one line for each slot line"
            | _ -> None
        Log = lock tail tail.ToString
    }
