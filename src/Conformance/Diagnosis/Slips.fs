/// The ways of going wrong that a diagnosis tries.
module internal AoiiVerified.Conformance.Slips

open AoiiVerified.Formats

/// One way of departing from the specification. Misreading.fs, Variant.fs and VariantSearch.fs say what each computes.
type Slip =
    | ColumnNormaliser
    | ColumnNormaliserUnguarded
    | PriorNormaliser
    | NoNormaliser
    | CapLosesMass
    | SensorIgnored
    | MatrixTransposed
    | BeliefTransposed
    | NoDelay
    | EstimateTooEarly
    | ErasureFreezesAll
    | ErasureFreezesSource
    | CostCountsFromOne
    | ResetToOne
    | CapShort
    | CapLong
    | OtherEstimator
    | PrintedBeforeReset
    | DelayIgnored
    | NoiseAsSupport
    | NoiseAsLikeliest
    | LikelihoodTransposed
    | PenaltyIgnored
    | AgeListIgnored
    | AgeListOffByOne
    | WeightsIgnored
    | WeightsTransposed
    | PenaltyLeftOutOfEstimate
    | LastValueIgnored
    | LastValueAdvanced
    | StageCostLeftOut
    | OpenLoop
    | DepthShort
    | DepthLong
    | PricesLeftOut
    | SuccessIsOne
    | SuccessFactorLeftOut
    | ErasureBranchLeftOut
    | SuccessSwapped
    | OneChannel
    | ProbabilityBeforeAdvancing
    | NoiseLeftOutOfProbability

/// Slips that change the belief, the estimate or the cost.
let inBelief: Slip list = [
    ColumnNormaliser
    ColumnNormaliserUnguarded
    PriorNormaliser
    NoNormaliser
    CapLosesMass
    SensorIgnored
    MatrixTransposed
    BeliefTransposed
    NoDelay
    EstimateTooEarly
    ErasureFreezesAll
    ErasureFreezesSource
    CostCountsFromOne
    ResetToOne
    CapShort
    CapLong
    OtherEstimator
    PrintedBeforeReset
    DelayIgnored
    NoiseAsSupport
    NoiseAsLikeliest
    LikelihoodTransposed
    PenaltyIgnored
    AgeListIgnored
    AgeListOffByOne
    WeightsIgnored
    WeightsTransposed
    PenaltyLeftOutOfEstimate
    LastValueIgnored
    LastValueAdvanced
]

/// Slips that change the probabilities of observations.
let inChannel: Slip list = [
    SuccessIsOne
    SuccessFactorLeftOut
    ErasureBranchLeftOut
    SuccessSwapped
    OneChannel
    ProbabilityBeforeAdvancing
    NoiseLeftOutOfProbability
]

/// Slips that change only the action values.
let inLookAhead: Slip list = [ StageCostLeftOut; OpenLoop; DepthShort; DepthLong; PricesLeftOut ]

/// Whether a slip is worth trying on a trace. Those left out change nothing there, or the same as a plainer one.
let canOccur (header: TraceHeader) (slip: Slip) : bool =
    let scenario = header.Scenario

    let has (part: Penalty -> objnull) =
        Option.ofObj scenario.Penalty |> Option.exists (part >> isNull >> not)

    let listed, weighted = has (fun own -> own.ExactAge), has (fun own -> own.ExactWeights)

    match slip with
    | NoDelay -> scenario.Delay = 1
    | DelayIgnored
    | ProbabilityBeforeAdvancing -> scenario.Delay = 0
    | NoiseAsSupport
    | NoiseAsLikeliest
    | LikelihoodTransposed
    | NoiseLeftOutOfProbability -> scenario.IsNoisy
    | AgeListIgnored
    | AgeListOffByOne -> listed
    | WeightsIgnored
    | WeightsTransposed -> weighted
    | PenaltyIgnored -> listed || weighted
    | PenaltyLeftOutOfEstimate -> (listed || weighted) && header.Estimator = Estimator.AgeAware
    | OtherEstimator -> header.Estimator <> Estimator.LastValue
    | LastValueIgnored
    | LastValueAdvanced -> header.Estimator = Estimator.LastValue
    | _ -> true
