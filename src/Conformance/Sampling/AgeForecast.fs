namespace AoiiVerified.Conformance

open AoiiVerified.Spec.General

/// Each age's probability, and the age that was realised.
type internal ForecastAge = (int * float) list * int

/// Forecasts the realised AoII at every fourth slot, from the true state and AoII four slots before and the
/// observations since. A policy that looks at the true state makes these forecasts wrong.
///
/// The monitor's own belief would not do. A test martingale needs each age's distribution given the ages that it has
/// already tested, and the monitor does not know those.
type internal AgeForecast(problem: GeneralProblem<float>) =
    static let stride = 4

    /// The slots since the forecast last started from the truth, and its belief now.
    let mutable sinceTruth: (int * Knowledge<float>) option = None

    let startFrom (estimate: int) (state: int) (age: int) : int * Knowledge<float> =
        0, AgeForecast.Certain(problem, estimate, state, age)

    let ageDistribution (known: Knowledge<float>) : (int * float) list =
        List.init (problem.Cap + 1) (fun d -> d, known.Belief |> Array.sumBy (fun row -> row[d]))
        |> List.filter (fun (_, chance) -> chance > 0.0)

    /// The slots from one tested age to the next.
    static member Stride: int = stride

    /// The belief of one who knows the true state and age.
    static member Certain(problem: GeneralProblem<float>, estimate: int, state: int, age: int) : Knowledge<float> =
        let row i =
            Array.init (problem.Cap + 1) (fun d -> if i = state && d = age then 1.0 else 0.0)

        { Estimate = estimate; Belief = Array.init problem.Transitions.Length row }

    /// Takes a slot that the judge has accepted, and gives the forecast if one falls due.
    member _.Next(judgement: Judgement) : ForecastAge option =
        let pull, truth = judgement.Slot.Pull, judgement.After.Truth
        let estimate = (snd (Option.get judgement.Accepted)).Estimate

        // An estimate that was inferred from the true state would leak that state into the forecast.
        let followed =
            sinceTruth
            |> Option.filter (fun _ -> judgement.IsCertain)
            |> Option.bind (fun (passed, known) ->
                Step.predict problem known pull.Action (Translate.observation pull)
                |> Option.map (fun stages -> passed + 1, Step.commit stages estimate))

        match followed with
        | Some(passed, _) when passed < stride ->
            sinceTruth <- followed
            None
        | _ ->
            sinceTruth <- Option.map2 (startFrom estimate) truth.State truth.Aoii
            Option.map2 (fun (_, known) realised -> ageDistribution known, realised) followed truth.Aoii
