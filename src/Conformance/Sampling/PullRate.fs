namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// Notices a trace that overspends its budget by more than chance explains, but by too little to fail. A policy may
/// meet its budget only on average, with an unknown spread, so this is a rule of thumb. docs/sampling.md gives it.
type internal PullRate(header: TraceHeader) =
    let scenario = header.Scenario
    let rate = BatchMean()

    /// For each state, the slots that began with it as the estimate, and the pulls in those.
    let slots, pulls =
        Array.zeroCreate<float> scenario.States.Count, Array.zeroCreate<float> scenario.States.Count

    /// A policy may rightly spend more in one state and less in another. A run cannot average over the states that the
    /// source seldom leaves, so it must overspend in each of them.
    let overspendsInSlowStates (share: float) =
        let isSlow (state: int) =
            let leaves =
                scenario.Rows[state] |> Array.sumBy (fun move -> if move.To = state then 0.0 else move.Probability)

            leaves * float rate.Count < 50.0

        Seq.init slots.Length id
        |> Seq.filter isSlow
        |> Seq.forall (fun state -> pulls[state] > share * slots[state])

    /// Takes a slot that the judge has accepted.
    member _.Add(judgement: Judgement) : unit =
        let pulled, estimate =
            float (judgement.After.Pulls - judgement.Before.Pulls), (fst judgement.Accepted.Value).Estimate

        rate.Add pulled
        slots[estimate] <- slots[estimate] + 1.0
        pulls[estimate] <- pulls[estimate] + pulled

    /// The warning for a file's `position`-th trace. The limit rises with that, so that many traces do not add up to a
    /// false alarm.
    member _.Warning(spending: BudgetRules.Spending, position: int) : string option =
        let excess = float spending.Pulls - spending.Allowed
        let ofRandom = 3.75 * sqrt (spending.Allowed * (1.0 - spending.Share))

        let byChance =
            match header.Policy, rate.Ci95 |> Option.map ((*) (float rate.Count)) with
            | NonNull claim, _ when claim.Kind = PolicyKind.Random -> ofRandom
            | _, Some interval when overspendsInSlowStates spending.Share ->
                System.Math.Clamp(ofRandom, 1.5 * interval, 3.0 * interval)
            | _ -> infinity

        let widening = sqrt (1.0 + log (float position * float (position + 1) / 2.0) / 7.0)

        if excess > widening * max byChance (0.01 * spending.Allowed + 10.0) then
            Some(
                $"it pulls {Numbers.Significant(100.0 * excess / spending.Allowed, 3)}%% more often than its budget "
                + "allows, which is unlikely to be chance, so its mean cost may be too low"
            )
        else
            None
