namespace AoiiVerified.Conformance

/// The mean of a correlated series, with a confidence interval by the method of batch means. Whenever there are 16
/// batches they are merged in pairs, so a series of any length has 8 to 15.
type internal BatchMean() =
    /// Student's t at 97.5%, for 7 to 14 degrees of freedom.
    static let quantiles = [| 2.365; 2.306; 2.262; 2.228; 2.201; 2.179; 2.160; 2.145 |]

    /// The first batch size. The means of shorter batches are too correlated to give a useful interval.
    static let leastBatch = 8L

    let batches = ResizeArray<float>()
    let mutable size = leastBatch
    let mutable count = 0L
    let mutable unfinished = 0.0

    member _.Count: int64 = count

    member _.Mean: float = (Seq.sum batches + unfinished) / float count

    /// Half the width of a 95% interval. None for a series too short to have one.
    member _.Ci95: float option =
        Array.tryItem (batches.Count - 8) quantiles
        |> Option.map (fun t ->
            let centre = Seq.average batches
            let variance = (batches |> Seq.sumBy (fun sum -> (sum - centre) ** 2.0)) / float (batches.Count - 1)
            t * sqrt (variance / float size / float count))

    member _.Add(term: float) : unit =
        count <- count + 1L
        unfinished <- unfinished + term

        if count % size = 0L then
            batches.Add unfinished
            unfinished <- 0.0

        if batches.Count = 16 then
            let merged = batches |> Seq.chunkBySize 2 |> Seq.map Array.sum |> Array.ofSeq
            batches.Clear()
            batches.AddRange merged
            size <- 2L * size
