namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats

/// Notices replications that are copies of each other, with the same pulls, observations and states in every slot.
type internal IdenticalTraces() =
    static let mostKept = 1 <<< 20

    /// By the FNV-1a hash of a trace, its copies and the logarithm of its probability.
    let seen = Dictionary<uint64, int * float>()

    let mutable current: (uint64 * float) option = None
    let mutable traces = 0

    let close () =
        for hash, logChance in Option.toList current do
            traces <- traces + 1

            if seen.Count < mostKept || seen.ContainsKey hash then
                seen[hash] <- fst (seen.GetValueOrDefault(hash, (0, 0.0))) + 1, logChance

        current <- None

    /// Takes a slot that the judge has accepted.
    member _.Add(header: TraceHeader, judgement: Judgement) : unit =
        let slot, scenario = judgement.Slot, header.Scenario

        if slot.T = 1L then
            close ()

        let chance =
            match judgement.Before.Truth.State, judgement.After.Truth.State with
            | Some from, Some into ->
                let move = scenario.Rows[from] |> Array.find (fun entry -> entry.To = into)
                min move.Probability judgement.Chance
            | _ -> judgement.Chance

        // Runs with different estimators may share their pulls on purpose.
        let hash, logChance = defaultArg current (uint64 header.Estimator * 31UL + uint64 header.Depth, 0.0)
        let parts = [ slot.Pull.Action; slot.Pull.Reading; slot.State.GetValueOrDefault -1 ]

        let mix (sofar: uint64) (part: int) = Fnv.add sofar (part + 2)

        current <- Some(List.fold mix hash parts, logChance + log chance)

    /// A warning, if chance would give so many copies less than once in 10,000 files. Of n traces, m are alike with a
    /// probability of about C(n, m) · p^(m − 1), where p is that of one.
    member _.Warning() : string option =
        close ()

        let isUnlikely (copies: int, logChance: float) =
            let ways = float (min copies (traces - copies)) * log (float traces)
            copies > 1 && ways + float (copies - 1) * logChance < log 1e-4

        match seen.Values |> Seq.filter isUnlikely |> List.ofSeq with
        | [] -> None
        | repeated ->
            let what =
                if repeated.Length = 1 then
                    "identical"
                else
                    $"copies of {Numbers.Count(float repeated.Length)}"

            Some(
                $"{Numbers.Count(float (List.sumBy fst repeated))} of {Numbers.Count(float traces)} traces are {what}, "
                + "as when a generator is seeded inside the loop; seed it once, before the first replication"
            )
