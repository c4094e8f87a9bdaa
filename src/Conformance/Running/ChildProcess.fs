// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Runs a command on a batch of trials, writing the questions to it and reading its answers. The command may crash,
/// hang, flood its output or leave processes behind, and none of those may stop the check.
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

/// An environment variable that identifies one run. Every process that the child starts inherits it.
let private markerName = "AOII_CHECK_RUN"

/// If a command has both {in} and {out}, they are replaced by the paths of the files of questions and of answers.
let private questionsMark = "{in}"

let private answersMark = "{out}"

/// How many characters to keep from the end of standard error.
let private logLength = 2000
/// How long to wait for the rest of the output after the child has exited.
let private grace = TimeSpan.FromSeconds 1.0

let private background (work: unit -> 'T) : Task<'T> =
    Task.Factory.StartNew(work, TaskCreationOptions.LongRunning)

/// Runs an action, and ignores the errors that come from a process, pipe or file that has already gone.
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

/// Kills the child and its descendants. A process whose parent has exited is no longer in the child's tree, so on Linux
/// those are found by this run's marker in their environment.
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
    let info = ProcessStartInfo(Executable.find command.Head, command.Tail)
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

/// Drains standard error, so that the child never blocks on it, and keeps its end.
let private keepTail (errors: StreamReader) (tail: StringBuilder) : unit =
    let buffer = Array.zeroCreate<char> 8192
    let mutable count = errors.Read(buffer, 0, buffer.Length)

    while count > 0 do
        let read = count

        lock tail (fun () -> tail.Append(buffer, 0, read).Remove(0, max 0 (tail.Length - logLength)) |> ignore)

        count <- errors.Read(buffer, 0, buffer.Length)

/// Runs the command once. With a file for the answers, standard input is empty, and standard output joins the log.
let private exchange
    (command: string list)
    (timeout: TimeSpan)
    (interrupted: CancellationToken)
    (trials: Trial list)
    (questions: string, answerFile: string option)
    : Run =
    let marker = Guid.NewGuid().ToString "N"
    let expected = trials |> List.sumBy _.Pulls.Length
    let answers = ConcurrentQueue<Answers>()
    let tail = StringBuilder()
    use child = start command marker
    use _ = interrupted.Register(fun () -> killAll child marker)

    // A child that stops reading breaks the pipe. Its output and exit status tell the rest.
    background (fun () ->
        quietly (fun () ->
            use input = Files.Writer child.StandardInput.BaseStream
            input.Write questions))
    |> ignore

    let logging = background (fun () -> quietly (fun () -> keepTail child.StandardError tail))

    let reading =
        background (fun () ->
            if answerFile.IsNone then
                AnswerReader.readAnswers child.StandardOutput.BaseStream trials answers
            else
                quietly (fun () -> keepTail child.StandardOutput tail)
                None)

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

    // A run that was killed may have left half a line, which is not held against it.
    let nonsense =
        match answerFile with
        | None -> if exited && reading.IsCompleted then reading.Result else early
        | Some path when File.Exists path ->
            use file = File.OpenRead path
            AnswerReader.readAnswers file trials answers |> Option.filter (fun _ -> exited)
        | Some _ -> if exited then Some $"it wrote no file at {answersMark}" else None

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
                    ($"it had not finished after {Numbers.Shortest timeout.TotalSeconds} s, "
                     + $"having answered {progress}; --timeout allows longer")
            | _ when answers.Count < expected ->
                breakdown Verdict.Nonsense $"it answered only {progress}; print one line for each slot line"
            | _ -> None
        Log = lock tail tail.ToString
    }

let run (command: string list) (timeout: TimeSpan) (interrupted: CancellationToken) (trials: Trial list) : Run =
    use questions = new StringWriter()

    for trial in trials do
        QuestionWriter.write questions trial.Header trial.Pulls

    if [ questionsMark; answersMark ] |> List.forall (fun mark -> command |> List.exists _.Contains(mark)) then
        let folder = Directory.CreateTempSubdirectory "aoii-check-"
        let remove () = quietly (fun () -> folder.Delete true)
        use _ = interrupted.Register remove

        // Forward slashes need no escaping inside another language's quotes, and Windows takes them too.
        let inFolder (name: string) =
            Path.Combine(folder.FullName, name).Replace(Path.DirectorySeparatorChar, '/')

        let asked, answered = inFolder "questions.jsonl", inFolder "answers.jsonl"

        try
            Files.WriteWhole(asked, fun output -> output.Write(questions.GetStringBuilder()))
            let words = [ for word in command -> word.Replace(questionsMark, asked).Replace(answersMark, answered) ]
            exchange words timeout interrupted trials ("", Some answered)
        finally
            remove ()
    else
        exchange command timeout interrupted trials (questions.ToString(), None)
