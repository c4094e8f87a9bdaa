// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Conformance.Differences

/// The slots around a trace's first wrong one.
type internal Evidence = {
    Header: TraceHeader
    Problem: Problem<float>
    /// The specification's belief before the first of the slots.
    Start: float[][]
    /// The program's own belief there, if it printed one. It holds any drift that was still within the tolerance.
    Reported: float[][] option
    Slots: Slot[]
    /// The position of the first wrong slot.
    Failing: int
    Differences: Difference list
} with

    member this.FailingSlot: Slot = this.Slots[this.Failing]

module internal Evidence =
    /// Judges slots until one is wrong, keeping only a bounded window of them. Null from `next` ends the trace.
    let gather (header: TraceHeader) (judge: Judge) (next: unit -> (Slot | null)) : Evidence option =
        let reach = max 2 (min 32 (int (5e4 / Reference.stepWork header.Scenario)))
        let window = Queue<Lazy<float[][]> * float[][] option * Slot>()

        // Slots after the failure only sharpen the diagnosis, so one that cannot be read changes no verdict.
        let further () =
            try
                Option.ofObj (next ())
            with :? InputException ->
                None

        let rec loop (reported: float[][] option) =
            match next () with
            | null -> None
            | slot ->
                window.Enqueue((judge.Belief, reported, slot))

                if window.Count > reach then
                    window.Dequeue() |> ignore

                match judge.Next slot with
                | [] -> loop (Option.ofObj slot.Answers.Belief)
                | differences ->
                    let start, own, _ = window.Peek()

                    let after =
                        Seq.init (min reach 8) (fun _ -> further ()) |> Seq.takeWhile Option.isSome |> Seq.choose id

                    Some {
                        Header = header
                        Problem = Translate.inDoubles header
                        Start = start.Value
                        Reported = own
                        Slots = [| yield! window |> Seq.map (fun (_, _, kept) -> kept); yield! after |]
                        Failing = window.Count - 1
                        Differences = differences
                    }

        loop None
