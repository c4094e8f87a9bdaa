namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// One deliberate change to the specification's formulas, which imitates a mistake that a program might make. A
/// diagnosis applies mutations until it finds those that reproduce the program's numbers.
///
/// KnownMistakes.fs describes each one. VariantProblem.fs, Variant.fs and VariantSearch.fs compute them.
type internal Mutation =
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

module internal Mutation =
    /// Mutations that change the belief, the estimate or the cost.
    let inBelief: Mutation list = [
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

    /// Mutations that change the probabilities of observations.
    let inChannel: Mutation list = [
        SuccessIsOne
        SuccessFactorLeftOut
        ErasureBranchLeftOut
        SuccessSwapped
        OneChannel
        ProbabilityBeforeAdvancing
        NoiseLeftOutOfProbability
    ]

    /// Mutations that change only the action values.
    let inLookAhead: Mutation list = [ StageCostLeftOut; OpenLoop; DepthShort; DepthLong; PricesLeftOut ]

    /// Whether a mutation is worth trying on a trace. The others would change nothing in its scenario, or would have
    /// the same effect as a simpler mutation.
    let canOccur (header: TraceHeader) (mutation: Mutation) : bool =
        let scenario = header.Scenario

        let has (part: Penalty -> objnull) =
            Option.ofObj scenario.Penalty |> Option.exists (part >> isNull >> not)

        let listed, weighted = has (fun own -> own.ExactAge), has (fun own -> own.ExactWeights)

        match mutation with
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
