/// Mistakes in reading the scenario, such as a transposed matrix. The recursion itself is right, so these mutations
/// change only the problem that it is given.
module internal AoiiVerified.Conformance.VariantProblem

open AoiiVerified.Formats
open AoiiVerified.Spec.General

let private transpose (rows: (int * float) list[]) : (int * float) list[] =
    let columns = Array.create rows.Length []

    for i in rows.Length - 1 .. -1 .. 0 do
        for j, p in rows[i] do
            columns[j] <- (i, p) :: columns[j]

    columns

/// The problem as a program with this mutation sees it. Mutations of other kinds leave it unchanged.
let apply (scenario: Scenario) (problem: GeneralProblem<float>) (mutation: Mutation) : GeneralProblem<float> =
    let actions (change: int -> GeneralAction<float> -> GeneralAction<float>) = {
        problem with
            Actions = Array.mapi change problem.Actions
    }

    let likelihoods (change: int -> (int * float) list[] -> (int * float) list[]) =
        actions (fun k action -> { action with Likelihoods = change k action.Likelihoods })

    let success (change: int -> float -> float) =
        actions (fun k action -> { action with Success = change k action.Success })

    let hasOwnChannel (action: int) =
        action < scenario.Sensors.Count && scenario.Sensors[action].Success.HasValue

    /// The likelihoods under equation (10) as printed: a reading fits a state if any sensor gives it there.
    let byAnySensor (action: int) (state: int) = [
        for reading, name in Array.indexed scenario.Actions[action].Readings do
            let gives (sensor: Sensor) =
                sensor.Likelihoods[state] |> Array.exists (fun entry -> sensor.Readings[entry.To] = name)

            if Seq.exists gives scenario.Sensors then
                reading, 1.0
    ]

    match mutation with
    | MatrixTransposed -> { problem with Transitions = transpose problem.Transitions }
    | CapLong -> { problem with Cap = problem.Cap + 1 }
    // No age can rise by this much in the slots that a diagnosis looks at.
    | CapIgnored -> { problem with Cap = problem.Cap + 100 }
    | CapShort -> { problem with Cap = problem.Cap - 1 }
    | NoDelay -> { problem with Delay = Delay.Zero }
    | DelayIgnored -> { problem with Delay = Delay.One }
    | OtherEstimator -> {
        problem with
            Rule = if problem.Rule = EstimateRule.Map then EstimateRule.AgeAware else EstimateRule.Map
      }
    | LastValueIgnored when problem.Rule = EstimateRule.LastValue -> { problem with Rule = EstimateRule.Map }
    | SensorIgnored -> likelihoods (fun action rows -> Array.init rows.Length (byAnySensor action))
    | NoiseAsSupport -> likelihoods (fun _ -> Array.map (List.map (fun (reading, _) -> reading, 1.0)))
    | NoiseAsLikeliest ->
        // Idling, or a sensor whose readings never arrive, has no reading at all.
        likelihoods (fun _ -> Array.map (fun row -> if row.IsEmpty then [] else [ fst (List.maxBy snd row), 1.0 ]))
    | LikelihoodTransposed ->
        likelihoods (fun action rows ->
            let sensor = scenario.Actions[action]
            if sensor.IsNoisy && sensor.Readings.Length = rows.Length then transpose rows else rows)
    | AgeListIgnored -> { problem with AgePenalty = None }
    | AgeListOffByOne -> {
        problem with
            AgePenalty = problem.AgePenalty |> Option.map (fun f -> f[min 1 (f.Length - 1) ..])
      }
    | WeightsIgnored -> { problem with Weights = None }
    | WeightsTransposed -> { problem with Weights = Option.map Array.transpose problem.Weights }
    | PenaltyIgnored -> { problem with AgePenalty = None; Weights = None }
    | PricesLeftOut -> actions (fun _ action -> { action with Price = 0.0 })
    | SuccessIsOne -> success (fun _ _ -> 1.0)
    | SuccessSwapped -> success (fun _ own -> 1.0 - own)
    | OneChannel -> success (fun action own -> if action < scenario.Sensors.Count then scenario.Success else own)
    | ChannelsMultiplied -> success (fun action own -> if hasOwnChannel action then own * scenario.Success else own)
    | AllChannelsMultiplied -> success (fun _ own -> own * scenario.Success)
    | OwnZeroSuccessIgnored ->
        success (fun action own -> if hasOwnChannel action && own = 0.0 then scenario.Success else own)
    | ZeroSuccessIgnored ->
        success (fun action own ->
            if action < scenario.Sensors.Count && own = 0.0 && not (hasOwnChannel action) then
                1.0
            else
                own)
    | PriceOnDelivery -> actions (fun _ action -> { action with Price = action.Price * action.Success })
    | _ -> problem
