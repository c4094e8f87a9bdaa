// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Conformance.Differences

/// The slots around a trace's first wrong one.
type internal Evidence = {
    Judge: Judge
    /// Where the judge stood before the first of the slots.
    Start: JudgeState
    /// The program's own belief there, if it printed one. It holds any drift that was still within the tolerance.
    Reported: float[][] option
    Slots: Slot[]
    /// The position of the first wrong slot.
    Failing: int
    /// What the judge made of that slot.
    Judgement: Judgement
} with

    member this.Header: TraceHeader = this.Judge.Header
    member this.FailingSlot: Slot = this.Judgement.Slot
    member this.Differences: Difference list = this.Judgement.Differences

    member this.Differs(keys: string list) : bool =
        this.Differences |> List.exists (fun found -> List.contains found.Key keys)

/// What came of one trace.
type internal JudgedTrace = {
    /// For each key, the slots in which it was checked; and those of `CountKeys`.
    Counts: Map<string, int64>
    Evidence: Evidence option
}

module internal JudgedTrace =
    /// Judges slots until one is wrong, keeping only a bounded window of them. `accept` is told of each right one.
    let trace (judge: Judge) (accept: Judgement -> unit) (next: unit -> Slot option) : JudgedTrace =
        let reach most =
            max 2 (min most (int (5e4 * float most / 32.0 / Workload.step judge.Header.Scenario)))

        let window = Queue<JudgeState * float[][] option * Slot>()
        let counts = Dictionary<string, int64>()

        // Slots after the failure only sharpen the diagnosis, so one that cannot be read changes no verdict.
        let further _ =
            try
                next ()
            with :? InputException ->
                None

        let rec loop (state: JudgeState) (reported: float[][] option) =
            match next () with
            | None -> None
            | Some slot ->
                window.Enqueue((state, reported, slot))

                if window.Count > reach 32 then
                    window.Dequeue() |> ignore

                let judgement = judge.Next(state, slot)

                for key in judgement.Counted do
                    counts[key] <- counts.GetValueOrDefault(key, 0L) + 1L

                if judgement.Differences.IsEmpty then
                    accept judgement
                    loop judgement.After (Option.ofObj slot.Answers.Belief)
                else
                    let start, own, _ = window.Peek()
                    let later = Seq.init (max 6 (reach 64)) further |> Seq.takeWhile Option.isSome |> Seq.choose id

                    Some {
                        Judge = judge
                        Start = start
                        Reported = own
                        Slots = [| yield! window |> Seq.map (fun (_, _, kept) -> kept); yield! later |]
                        Failing = window.Count - 1
                        Judgement = judgement
                    }

        let evidence = loop judge.Start None
        { Counts = Map [ for entry in counts -> entry.Key, entry.Value ]; Evidence = evidence }

    let slots (judge: Judge) (slots: Slot seq) : JudgedTrace =
        use remaining = slots.GetEnumerator()
        trace judge ignore (fun () -> if remaining.MoveNext() then Some remaining.Current else None)
