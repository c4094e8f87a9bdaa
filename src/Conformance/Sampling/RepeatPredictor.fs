namespace AoiiVerified.Conformance

open System.Collections.Generic

/// Predicts that a draw will be the one that last followed the same 32 draws. The prediction beats chance if the random
/// numbers repeat, as they do when a generator is seeded again inside a loop.
type internal RepeatPredictor() =
    /// The most sequences to remember, which bounds the memory. Once it is reached, nothing more is learnt.
    static let most = 1 <<< 16

    let followers = Dictionary<uint64, int>()
    let mutable run = 0UL

    /// None if the latest 32 draws have not been seen before.
    member _.Predicted: int option =
        match followers.TryGetValue run with
        | true, next -> Some next
        | _ -> None

    member _.Add(drawn: int) : unit =
        if followers.Count < most then
            followers[run] <- drawn

        // A rolling hash. Each draw shifts it by two bits, so only the latest 32 draws affect it.
        run <- (run <<< 2) + uint64 drawn
