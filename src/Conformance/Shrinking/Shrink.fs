// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Shrinks a failure, as in property-based testing: it reruns the program on simpler cases, and keeps the simplest that
/// still fails.
module internal AoiiVerified.Conformance.Shrink

open AoiiVerified.Formats

/// A trial that fails.
type Failure = {
    Trial: Trial
    /// Its wrong answer, or None if the implementation broke down on it.
    Evidence: Evidence option
    /// The end of the implementation's standard error.
    Log: string
}

/// Runs the program on a batch of trials, and gives the simplest failure among them, if there is one.
type FailureFinder = Trial list -> Failure option

/// Roughly the most numbers that the questions and answers of one batch may hold.
let private mostNumbers = 1.5e6

/// The key by which failures are ordered, simplest first. A wrong belief comes before a wrong look-ahead, which is
/// built on the belief and is harder to follow. After that, smaller trials come first.
let rank (failure: Failure) : int list =
    let inBelief = failure.Evidence |> Option.forall _.Differs([ "belief"; "estimate"; "expectedAoii" ])
    (if inBelief then 0 else 1) :: Simplifications.trialSize failure.Trial

/// The trials of a batch that were answered wrongly, simplest first.
let wrongOnes (judged: JudgedBatch) : (JudgedTrial * Failure) list =
    [
        for one in judged.Wrong -> one, { Trial = one.Trial; Evidence = one.Judged.Evidence; Log = judged.Run.Log }
    ]
    |> List.sortBy (snd >> rank)

let wrongAnswer (runner: TrialRunner) : FailureFinder =
    runner.Rerun >> Option.bind (wrongOnes >> List.tryHead) >> Option.map snd

/// Finds the trial that made a run break down. It first tries the one at which the answers stopped. If that does not
/// break down alone, it bisects the batch.
let culprit (runner: TrialRunner) (verdict: Verdict) (judged: JudgedBatch) : Failure option =
    let breaks batch =
        runner.Rerun batch |> Option.filter _.Broke(verdict)

    let rec halve (broken: JudgedBatch) : Failure option =
        match broken.Trials with
        | [ only ] -> Some { Trial = only; Evidence = None; Log = broken.Run.Log }
        | batch -> List.splitInto 2 batch |> List.tryPick breaks |> Option.bind halve

    match judged.Trials with
    | [ _ ] -> halve judged
    | batch -> breaks [ List.head (judged.Unanswered @ batch) ] |> Option.defaultValue judged |> halve

let breakdown (runner: TrialRunner) (verdict: Verdict) : FailureFinder =
    runner.Rerun >> Option.filter _.Broke(verdict) >> Option.bind (culprit runner verdict)

/// Finds by bisection the least size at which a large case still fails.
let bisect (findFailure: FailureFinder) (kind: LargeSuite.Kind) (first: Failure) : Failure =
    let rec between (passing: int) (failing: int) (current: Failure) =
        if failing - passing <= 1 then
            current
        else
            let middle = (passing + failing) / 2

            match findFailure [ Trial.ofCase (kind.Make middle) ] with
            | Some found -> between passing middle found
            | None -> between middle failing current

    between (fst kind.Sizes - 1) (snd kind.Sizes) first

/// Thins the trials to about `mostNumbers`, by keeping every k-th one.
let private affordable (trials: Trial list) : Trial list =
    let numbers (trial: Trial) =
        let states = float trial.Header.Scenario.States.Count

        states * states
        + float trial.Pulls.Length * (20.0 + states * float (trial.Header.Scenario.AgeCap + 1))

    let stride = int (ceil (List.sumBy numbers trials / mostNumbers))
    trials |> List.chunkBySize (max 1 stride) |> List.map List.last

/// Replaces a failure by the simplest one among its simplifications, until none is simpler or the reruns are used up.
/// The first batch also holds `others`.
let rec reduce (findFailure: FailureFinder) (others: Trial list) (current: Failure) : Failure =
    match affordable (Simplifications.trials current.Trial) @ others |> List.sortBy Simplifications.trialSize with
    | [] -> current
    | batch ->
        match findFailure batch with
        | Some next when rank next < rank current -> reduce findFailure [] next
        | _ -> current

/// One way in which a trial can be large.
type private Dimension = {
    SizeOf: Trial -> int
    /// Ordinary mistakes may need up to this size to show. Only a larger one suggests a limit in the program.
    Usual: int
    Say: int -> string
}

let private dimensions: Dimension list =
    let counted (noun: string) (size: int) = Numbers.Count(size, noun)

    let mostReadings (trial: Trial) =
        trial.Header.Scenario.Sensors |> Seq.map _.Readings.Length |> Seq.max

    [
        { SizeOf = _.Header.Scenario.States.Count; Usual = 4; Say = counted "state" }
        { SizeOf = _.Header.Scenario.Sensors.Count; Usual = 2; Say = counted "sensor" }
        { SizeOf = mostReadings; Usual = 3; Say = counted "reading" }
        { SizeOf = _.Header.Scenario.AgeCap; Usual = 3; Say = fun size -> $"a cap of {size}" }
        { SizeOf = _.Header.Depth; Usual = 2; Say = fun size -> $"depth {size}" }
        { SizeOf = _.Pulls.Length; Usual = 8; Say = counted "slot" }
    ]

/// Describes the size at which the program begins to fail, such as "right with 32 states, wrong with 33". There is one
/// line for each dimension in which the smallest failure is unusually large, and a trial one size smaller was right.
let edges (right: Trial seq) (smallest: Failure) : string list = [
    for { SizeOf = sizeOf; Usual = usual; Say = say } in dimensions do
        let size = sizeOf smallest.Trial

        if
            smallest.Trial.Case.IsSome
            && size > usual
            && right |> Seq.exists (fun trial -> sizeOf trial = size - 1)
        then
            $"right with {say (size - 1)}, wrong with {Numbers.Count(float size)}"
]
