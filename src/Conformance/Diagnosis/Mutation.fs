namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// How a program looks up the penalty of a mean age, which is no whole number.
[<RequireQualifiedAccess>]
type internal Lookup =
    | Floor
    | Nearest
    | Ceiling
    | Interpolated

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
    | IdlingFreezesAll
    | IdlingFreezesSource
    | IdlingFreezesAges
    | CostCountsFromOne
    | ResetToOne
    | CapShort
    | CapLong
    | CapIgnored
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
    | StartIgnored
    | OwnZeroSuccessIgnored
    | ZeroSuccessIgnored
    | ChannelsMultiplied
    /// The same, in a program that reads our headers, which give every sensor a success if any has its own.
    | AllChannelsMultiplied
    | PriceAtRootOnly
    | PriceOnDelivery
    | IdleAtRootOnly
    /// Later slots are discounted by this factor, and the first slot too if `fromFirst`.
    | Discounted of factor: float * fromFirst: bool
    /// f(E[age]) in place of E[f(age)], where the mean is over the whole belief or within each state.
    | PenaltyOfMeanAge of lookup: Lookup * byState: bool

module internal Mutation =
    /// Mutations that change the belief, the estimate or the cost, but for CapIgnored, which is too slow for pairs.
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
        IdlingFreezesAll
        IdlingFreezesSource
        IdlingFreezesAges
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
        StartIgnored
    ]

    /// Mutations that change only the cost. They are many forms of one mistake, so they are not tried in pairs.
    let inCost: Mutation list =
        List.allPairs [ Lookup.Floor; Lookup.Nearest; Lookup.Ceiling; Lookup.Interpolated ] [ false; true ]
        |> List.map PenaltyOfMeanAge

    /// Mutations that change the probabilities of observations.
    let inChannel: Mutation list = [
        OwnZeroSuccessIgnored
        ZeroSuccessIgnored
        SuccessIsOne
        SuccessFactorLeftOut
        ErasureBranchLeftOut
        SuccessSwapped
        OneChannel
        ChannelsMultiplied
        AllChannelsMultiplied
        ProbabilityBeforeAdvancing
        NoiseLeftOutOfProbability
    ]

    /// Mutations that change only the action values.
    let inLookAhead: Mutation list = [
        yield! [ StageCostLeftOut; OpenLoop; DepthShort; DepthLong ]
        yield! [ PricesLeftOut; PriceAtRootOnly; PriceOnDelivery; IdleAtRootOnly ]
    ]

    /// A discount, by each of the factors that people use.
    let discounts: Mutation list =
        List.allPairs [ 0.5; 0.7; 0.75; 0.8; 0.85; 0.9; 0.95; 0.97; 0.98; 0.99; 0.995; 0.999 ] [ false; true ]
        |> List.map Discounted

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
        | PenaltyOfMeanAge _
        | AgeListIgnored
        | AgeListOffByOne -> listed
        | WeightsIgnored
        | WeightsTransposed -> weighted
        | PenaltyIgnored -> listed || weighted
        | PenaltyLeftOutOfEstimate -> (listed || weighted) && header.Estimator = Estimator.AgeAware
        | OtherEstimator -> header.Estimator <> Estimator.LastValue
        | LastValueIgnored
        | LastValueAdvanced -> header.Estimator = Estimator.LastValue
        | StartIgnored -> header.Start |> Option.ofObj |> Option.exists _.Given.HasBelief
        | ZeroSuccessIgnored -> scenario.ExactSuccess.IsZero
        | OwnZeroSuccessIgnored -> scenario.Sensors |> Seq.exists (fun sensor -> sensor.Success = System.Nullable 0.0)
        | ChannelsMultiplied
        | AllChannelsMultiplied -> scenario.Sensors |> Seq.exists _.Success.HasValue
        | PriceAtRootOnly
        | PriceOnDelivery -> scenario.IsPriced
        | IdlingFreezesAll
        | IdlingFreezesSource
        | IdlingFreezesAges
        | IdleAtRootOnly -> scenario.Idle
        | _ -> true
