namespace AoiiVerified.Conformance

open System.Collections.Generic
open System.Threading.Tasks
open AoiiVerified.Formats

/// Judges a trace's slots on several threads, with the same results as one by one. Nearly all the work is in the
/// look-aheads, and the next belief does not depend on them. So the beliefs of the coming slots are found first, and
/// those slots are then judged at the same time.
type internal ParallelJudge(judge: Judge, source: ReadAhead, threads: int) =
    let scenario = judge.Header.Scenario

    /// The slots in a batch, whose beliefs are all in memory at once.
    let batch = min (128 * threads) (2_000_000 / (scenario.States.Count * (scenario.AgeCap + 1)))

    let judged = Queue<Result<Judgement, InputException>>()

    let attempt (judging: unit -> Judgement) =
        try
            Ok(judging ())
        with :? InputException as error ->
            Error error

    /// Each slot with the state before it. This stops where a tie leaves several beliefs, as a look-ahead may then
    /// rule some of them out.
    let withStates (first: JudgeState) (slots: Slot list) : (JudgeState * Slot)[] =
        let step (state: JudgeState option, rest: Slot list) =
            match state, rest with
            | Some before, slot :: later ->
                let after =
                    match attempt (fun () -> judge.WithoutDecision(before, slot)) with
                    | Ok right when right.Differences.IsEmpty && before.Beliefs.Length = 1 -> Some right.After
                    | _ -> None

                Some((before, slot), (after, later))
            | _ -> None

        Array.unfold step (Some first, slots)

    /// As Judge.Next. The slots must come in order, each with the state that the one before gave.
    member _.Next(state: JudgeState, slot: Slot) : Judgement =
        if threads = 1 || batch < 2 || not judge.LooksAhead then
            judge.Next(state, slot)
        else
            if judged.Count = 0 then
                let work = withStates state (slot :: source.Peek(batch - 1))
                let results = Array.zeroCreate work.Length

                Parallel.For(
                    0,
                    work.Length,
                    ParallelOptions(MaxDegreeOfParallelism = threads),
                    fun k -> results[k] <- attempt (fun () -> judge.Next work[k])
                )
                |> ignore

                Array.iter judged.Enqueue results

            judged.Dequeue() |> Result.defaultWith raise
