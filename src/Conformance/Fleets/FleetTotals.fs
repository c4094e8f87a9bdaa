namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// Adds up one run over its sources: the costs, and the evidence that the policy looked at the true states. That can be
/// too slight to show in any one source, as when it only breaks ties.
type internal FleetTotals(run: FleetRun) =
    let fleet, slots = run.Header.Fleet, run.Slots[0].Count
    let problems = Translate.kindsInDoubles fleet

    let paths =
        Array.init fleet.Size (fun source ->
            fleet.Kinds[fleet.KindOfSource[source]].Weight, CostPath problems[fleet.KindOfSource[source]])

    let means =
        MeanCosts(fleet.Kinds |> Array.exists (fun kind -> kind.Weight <> 1.0 || not (isNull kind.Scenario.Penalty)))

    let ties = TieBreaks fleet.Size

    // The sources are judged one after another, so a slot waits here until its last source comes.
    let expected, realised = Array.zeroCreate<float> slots, Array.create slots (Some 0.0)
    let contenders = Array.init slots (fun _ -> Array.zeroCreate<Contender> fleet.Size)

    // The sources are independent given the observations, so the product of their martingales is one too.
    let ages, readings = TestMartingale(), TestMartingale()

    /// A policy that pulls the sources whose estimates are wrong gets too many surprising readings.
    let arrival (problem: GeneralProblem<float>) (judgement: Judgement) : (float * bool) option =
        let pull = judgement.Slot.Pull

        if pull.IsErased then
            None
        else
            let likeliest, most = List.maxBy snd (Arrival.law problem judgement.Before.Beliefs.Head pull.Action)
            Some(most, pull.Reading = likeliest)

    member _.Add(source: int, judgement: Judgement, age: ForecastAge option) : unit =
        let slot, (weight, path) = int judgement.Slot.T - 1, paths[source]

        let (believed, counted), arrived =
            path.Add judgement, arrival problems[fleet.KindOfSource[source]] judgement

        expected[slot] <- expected[slot] + weight * believed
        realised[slot] <- Option.map2 (fun sum own -> sum + weight * own) realised[slot] counted
        Option.iter ages.AddAge age
        Option.iter readings.Add arrived

        contenders[slot][source] <- {
            IsPulled = judgement.After.Pulls > judgement.Before.Pulls
            Arrival = arrived
            // The program's own number comes first, as the judge may have chosen among tied estimates by the truth.
            Cost = weight * judgement.Slot.Answers.ExpectedAoii.GetValueOrDefault believed
        }

        if source = fleet.Size - 1 then
            means.Add(expected[slot], realised[slot])
            ties.Add contenders[slot]

    member _.Means: Means = means.Means

    member _.Ties: TieBreaks = ties

    /// The warning for a file's `position`-th run if its two means are far apart.
    member _.Warning(position: int) : string option =
        means.Warning(position, paths) |> Option.map (fun gap -> $"over all the sources, {gap}")

    member _.Test(level: float) : Significance.Rejection option =
        let test (own: TestMartingale, what: string) =
            let description =
                $"over all the sources, {what} {Numbers.Count own.Total}; expected {Numbers.Count own.Expected}"

            Significance.atLevel (level / 2.0) own.LogEvidence description (Some DrawMistakes.peeking)

        List.tryPick test [
            readings, "the count of readings that were the likeliest is"
            ages, "the ages tested sum to"
        ]
