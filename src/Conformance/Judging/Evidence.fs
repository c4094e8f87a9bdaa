// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Conformance.Differences

/// A trace's first wrong slot, with some slots before and after it. A diagnosis must reproduce their numbers.
type internal Evidence = {
    Judge: Judge
    /// The judge's state before the first of the slots.
    Start: JudgeState
    /// The program's own belief at that point, if it printed one. It includes any error that was still within the
    /// tolerance.
    Reported: float[][] option
    Slots: Slot[]
    /// The index in `Slots` of the first wrong slot.
    Failing: int
    /// The judgement of that slot.
    Judgement: Judgement
} with

    member this.Header: TraceHeader = this.Judge.Header
    member this.FailingSlot: Slot = this.Judgement.Slot
    member this.Differences: Difference list = this.Judgement.Differences

    member this.Differs(keys: string list) : bool =
        this.Differences |> List.exists (fun found -> List.contains found.Key keys)

/// The result of judging one trace.
type internal JudgedTrace = {
    /// For each answer's key, the number of slots in which it was checked. It also holds the `CountKeys`.
    Counts: Map<string, int64>
    /// None if every slot is right.
    Evidence: Evidence option
}

module internal JudgedTrace =
    /// Judges slots until one is wrong, and calls `accept` on each right one. Only the latest few are kept in memory.
    /// `step` is the judge's Next, or one that gives the same results.
    let trace
        (judge: Judge)
        (step: JudgeState * Slot -> Judgement)
        (accept: Judgement -> unit)
        (next: unit -> Slot option)
        : JudgedTrace =
        // How many slots to keep as evidence: `most` for a small scenario, and fewer for one whose slots are expensive.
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

                let judgement = step (state, slot)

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

    /// The judgements of some evidence's slots once each is edited, in doubles, up to the first that is wrong.
    let edited (edit: Slot -> Slot) (evidence: Evidence) : Judgement list =
        let step (state: JudgeState, slots: Slot list) =
            try
                List.tryHead slots
                |> Option.map (fun slot -> evidence.Judge.Next(state, edit slot))
                |> Option.filter _.Differences.IsEmpty
                |> Option.map (fun right -> right, (right.After, slots.Tail))
            with :? InputException ->
                None

        List.unfold step ({ evidence.Start with ExactBudget = 0.0 }, List.ofArray evidence.Slots)

    let slots (judge: Judge) (slots: Slot seq) : JudgedTrace =
        use remaining = slots.GetEnumerator()
        trace judge judge.Next ignore (fun () -> if remaining.MoveNext() then Some remaining.Current else None)
