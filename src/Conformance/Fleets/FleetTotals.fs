namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// Adds up one run over its sources: the costs, and the evidence that the policy looked at the true states. That can be
/// too slight to show in any one source, as when it only breaks ties.
type internal FleetTotals(run: FleetRun) =
    let fleet, slots = run.Header.Fleet, run.Slots[0].Count
    let problems = Translate.kindsInDoubles fleet
    let forecasts = Array.init fleet.Size (fun source -> AgeForecast problems[fleet.KindAt source])
    let expected, realised = Array.zeroCreate<float> slots, Array.create slots (Some 0.0)

    // The sources are independent given the observations, so the product of their martingales is one too.
    let ages, readings = TestMartingale(), TestMartingale()

    /// A policy that pulls the sources whose estimates are wrong gets too many surprising readings.
    let addReading (problem: GeneralProblem<float>) (judgement: Judgement) =
        let pull = judgement.Slot.Pull
        let likeliest, most = List.maxBy snd (Arrival.law problem judgement.Before.Beliefs.Head pull.Action)
        readings.Add(most, pull.Reading = likeliest)

    let mean (costs: float[]) =
        let batches = BatchMean()
        Array.iter batches.Add costs
        batches.Mean, batches.Ci95

    member _.Add(source: int, judgement: Judgement) : unit =
        let slot, kind = int judgement.Slot.T - 1, fleet.KindAt source

        let weight, (believed, counted) =
            fleet.Kinds[kind].Weight, TraceVerifier.costsOf problems[kind] judgement

        expected[slot] <- expected[slot] + weight * believed
        realised[slot] <- Option.map2 (fun sum own -> sum + weight * own) realised[slot] counted
        forecasts[source].Next judgement |> Option.iter ages.AddAge

        if not judgement.Slot.Pull.IsErased then
            addReading problems[kind] judgement

    member _.Means: Means = {
        IsPenalty = fleet.Kinds |> Array.exists (fun kind -> kind.Weight <> 1.0 || not (isNull kind.Scenario.Penalty))
        Expected = mean expected
        Realised = if Array.contains None realised then None else Some(mean (Array.choose id realised))
    }

    member _.Test(level: float) : Significance.Rejection option =
        let test (own: TestMartingale, what: string) =
            let description =
                $"over all the sources, {what} {Numbers.Count own.Total}; expected {Numbers.Count own.Expected}"

            Significance.atLevel (level / 2.0) own.LogEvidence description (Some DrawMistakes.peeking)

        List.tryPick test [
            readings, "the count of readings that were the likeliest is"
            ages, "the ages tested sum to"
        ]
