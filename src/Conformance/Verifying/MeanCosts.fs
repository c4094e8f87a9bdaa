namespace AoiiVerified.Conformance

/// The mean costs of a run, of one source or of a fleet, added up slot by slot.
type internal MeanCosts(isPenalty: bool) =
    let expected, realised, gaps = BatchMean(), BatchMean(), BatchMean()

    // If the age is known in only some slots, those are mostly the ones where it is 0, so their mean would be biased.
    let isRealised () = realised.Count = expected.Count

    /// Takes a slot's expected cost, and its realised one if that is known.
    member _.Add(believed: float, counted: float option) : unit =
        expected.Add believed

        match counted with
        | Some cost ->
            realised.Add cost
            gaps.Add(cost - believed)
        | None -> ()

    member _.Means: Means = {
        IsPenalty = isPenalty
        Expected = expected.Mean, expected.Ci95
        Realised = if isRealised () then Some(realised.Mean, realised.Ci95) else None
    }

    /// The warning for a file's `position`-th run if its two means are far apart. Each source comes with its weight.
    member _.Warning(position: int, sources: (float * CostPath)[]) : string option =
        if isRealised () then MeanGap.warning position gaps expected.Mean sources else None
