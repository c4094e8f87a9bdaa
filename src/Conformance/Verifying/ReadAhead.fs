namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats

/// A source whose coming slots can be looked at. An error in reading one is raised only when its turn comes, so reading
/// ahead changes no report.
type internal ReadAhead(source: ISlotSource) =
    /// What the source gave, and its place just after. None is the end of a trace.
    let waiting = Queue<Result<Slot option, InputException> * string>()

    let mutable hasEnded = false
    let mutable place: string option = None

    let fetch () =
        let result =
            try
                Ok(Option.ofObj (source.NextSlot()))
            with :? InputException as error ->
                Error error

        hasEnded <- not (result |> Result.exists Option.isSome)
        waiting.Enqueue((result, source.Place))

    let next () : Slot | null =
        match waiting.TryDequeue() with
        | true, (result, where) ->
            place <- Some where
            hasEnded <- hasEnded && waiting.Count > 0
            result |> Result.defaultWith raise |> Option.toObj
        | _ ->
            place <- None
            source.NextSlot()

    /// Up to this many of the current trace's coming slots, which stay unread.
    member _.Peek(count: int) : Slot list =
        place <- Some(defaultArg place source.Place)

        while waiting.Count < count && not hasEnded do
            fetch ()

        waiting |> Seq.choose (fst >> Result.defaultValue None) |> List.ofSeq

    interface ISlotSource with
        member _.Name = source.Name
        member _.Place = place |> Option.defaultWith (fun () -> source.Place)
        member _.NextSlot() = next ()

        member _.NextHeader() =
            while waiting.Count > 0 do
                next () |> ignore

            place <- None
            source.NextHeader()
