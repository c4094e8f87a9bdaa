namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// What is needed to run a slot again. If the answers left its estimate open, `Truth` has its true state and age.
[<Struct>]
type private Rerun = { Pull: Pull; Estimate: int; Truth: (int * int) option }

/// The costs of one source's run, as a test of whether the realised ones fit the beliefs. docs/sampling.md gives the
/// argument. The test costs a second pass, so the pulls are kept, and it is run only when the means look apart.
type internal CostPath(problem: GeneralProblem<float>) =
    /// Only this many slots are tested, which bounds the memory.
    static let mostSlots = 1_000_000

    let slots = ResizeArray<Rerun>()
    let mutable start: Knowledge<float> option = None
    let mutable isComplete = true
    let mutable expected = 0.0
    let mutable realised = 0.0

    /// Multiplies each cell of a belief by exp(θ · its cost). Gives the logarithm of their sum, and them rescaled.
    let tilted (theta: float) (known: Knowledge<float>) : float * Knowledge<float> =
        let logs =
            known.Belief
            |> Array.mapi (fun state row ->
                let tilt = theta * GeneralProblem.weight problem state known.Estimate
                row |> Array.mapi (fun age mass -> log mass + tilt * GeneralProblem.agePenalty problem age))

        let cells = Array.concat logs
        let total = TestMartingale.LogMean cells + log (float cells.Length)
        total, { known with Belief = logs |> Array.map (Array.map (fun cell -> exp (cell - total))) }

    /// An accepted slot's cost as its belief predicts it, and as its true state gives it, if that is known.
    let costsOf (judgement: Judgement) : float * float option =
        let after, truth = snd (Option.get judgement.Accepted), judgement.After.Truth

        after.Cost.Value,
        match truth.Aoii, truth.State with
        | Some age, Some state ->
            Some(GeneralProblem.agePenalty problem age * GeneralProblem.weight problem state after.Estimate)
        | Some age, None when problem.Weights.IsNone -> Some(GeneralProblem.agePenalty problem age)
        | _ -> None

    /// The realised costs less the expected ones, over the slots that are tested.
    member _.Excess: float = realised - expected

    /// Takes a slot that the judge has accepted, and gives its costs.
    member _.Add(judgement: Judgement) : float * float option =
        let (before, after), truth, costs = judgement.Accepted.Value, judgement.After.Truth, costsOf judgement

        if start.IsNone then
            start <- Some before.Known

        let keep (revealed: (int * int) option) =
            slots.Add { Pull = judgement.Slot.Pull; Estimate = after.Estimate; Truth = revealed }

        match costs, truth.State, truth.Aoii with
        | _ when slots.Count = mostSlots || not isComplete -> ()
        | (believed, Some counted), _, _ when judgement.IsCertain ->
            keep None
            expected <- expected + believed
            realised <- realised + counted
        // An estimate that was inferred from the true state would leak that state, so the test starts again from it.
        | _, Some state, Some age -> keep (Some(state, age))
        | _ -> isComplete <- false

        costs

    /// The logarithm of exp(θ · Σ cost) / Π Z, where each Z is the sum of a slot's tilted belief. In a right simulator
    /// that ratio has a mean of 1.
    member _.LogEvidence(theta: float) : float =
        let next (sum: float, known: Knowledge<float> option) (slot: Rerun) =
            match slot.Truth, known with
            | _, None -> sum, None
            | Some(state, age), _ -> sum, Some(AgeForecast.Certain(problem, slot.Estimate, state, age))
            | None, Some before ->
                match Step.predict problem before slot.Pull.Action (Translate.observation slot.Pull) with
                | Some stages ->
                    let total, after = tilted theta (Step.commit stages slot.Estimate)
                    sum - total, Some after
                | None -> sum, None

        match Seq.fold next (theta * realised, if isComplete then start else None) slots with
        | sum, Some _ -> sum
        | _ -> -infinity

module internal MeanGap =
    /// The greatest probability that the traces of a file from a right simulator get this warning.
    let level = 1e-3

    /// θ is plus or minus 2 to one of these powers.
    let private lowest, highest = -28.0, 3.0

    /// The warning for a file's `position`-th run, if its realised costs are too far from the expected ones. `gaps` has
    /// their difference in each slot, `mean` is the expected mean, and each source comes with its weight.
    let warning (position: int) (gaps: BatchMean) (mean: float) (sources: (float * CostPath)[]) : string option =
        let needed = log (2.0 * (highest - lowest + 1.0) * float position * float (position + 1) / level)
        let excess = sources |> Array.sumBy (fun (weight, path) -> weight * path.Excess)

        let evidence (power: float) =
            let theta = float (sign excess) * 2.0 ** System.Math.Clamp(power, lowest, highest)
            Array.sum (sources |> Array.Parallel.map (fun (weight, path) -> path.LogEvidence(theta * weight)))

        // With a variance V the evidence is about θ · excess − θ² V / 2. If that can just suffice, it does at this θ.
        let best = System.Math.Log2(2.0 * needed / abs excess)

        // The θ just below it then gives at least three quarters of what is needed.
        let suffices () =
            let below = evidence (floor best)
            below > needed || below > needed / 2.0 && evidence (ceil best) > needed

        if gaps.Ci95 |> Option.exists (fun half -> abs gaps.Mean > 1.5 * half) && suffices () then
            Some(
                $"the realised mean is {Numbers.Significant(abs gaps.Mean, 3)} "
                + $"""{if gaps.Mean < 0.0 then "below" else "above"} the expected {Numbers.Significant(mean, 4)}, """
                + "which is unlikely to be chance; the policy may look at the true state, or the draws may be off"
            )
        else
            None
