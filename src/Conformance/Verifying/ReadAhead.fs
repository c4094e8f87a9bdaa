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

    /// The first error that was raised. It is raised again, since what follows a damaged line would mislead.
    let mutable failure: InputException option = None

    let read () =
        try
            Ok(Option.ofObj (source.NextSlot()))
        with :? InputException as error ->
            Error error

    let fetch () =
        let result = read ()
        hasEnded <- not (result |> Result.exists Option.isSome)
        waiting.Enqueue((result, source.Place))

    let next () : Slot | null =
        Option.iter raise failure

        let result =
            match waiting.TryDequeue() with
            | true, (early, where) ->
                place <- Some where
                hasEnded <- hasEnded && waiting.Count > 0
                early
            | _ ->
                place <- None
                read ()

        match result with
        | Ok slot -> Option.toObj slot
        | Error error ->
            failure <- Some error
            raise error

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
            Option.iter raise failure

            while waiting.Count > 0 do
                next () |> ignore

            place <- None
            source.NextHeader()
