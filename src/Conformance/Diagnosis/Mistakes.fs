/// The known mistakes: each way of making one, and what to tell the person who made it.
module internal AoiiVerified.Conformance.Mistakes

/// One way of departing from the specification. Variant.fs says what each computes.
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

type Mistake = { Id: string; Title: string; Fix: string }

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
]

/// Slips that change the probabilities of observations.
let inChannel: Slip list = [ SuccessIsOne; SuccessFactorLeftOut; ErasureBranchLeftOut; SuccessSwapped; OneChannel ]

/// Slips that change only the action values.
let inLookAhead: Slip list = [ StageCostLeftOut; OpenLoop; DepthShort; DepthLong; PricesLeftOut ]

let private mistake id title fix = { Id = id; Title = title; Fix = fix }

let private probabilities =
    "A reading has probability ρ · (mass of the states that read it), and an erasure 1 − ρ."

let singlePrecision: Mistake =
    mistake "single-precision" "single-precision arithmetic" "Compute in doubles, or pass --tolerance 1e-4."

let fewDigits: Mistake =
    mistake
        "few-digits"
        "numbers printed with too few digits"
        "Print at least 12 significant digits, for example with %.17g."

let describe (slip: Slip) : Mistake =
    match slip with
    | ColumnNormaliser
    | ColumnNormaliserUnguarded ->
        mistake
            "equation-7"
            "equation (7) as printed, which divides each age column by its own sum"
            "Divide every cell by the total mass that agrees with the observation: Σ_j Σ_d δ(o, j) · b(j, d)."
    | PriorNormaliser
    | NoNormaliser ->
        mistake
            "equation-8"
            "equation (8) as printed, which leaves the observation out of its divisor and so does not normalise"
            "Divide by the mass that agrees with the observation: Σ_j δ(o, j) · π(j)."
    | CapLosesMass ->
        mistake
            "equation-9"
            "equation (9) as printed, which loses the mass at the age cap"
            "Keep it at the cap: aged(j, min(d + 1, cap)) += b(i, d) · P(i, j)."
    | SensorIgnored ->
        mistake
            "equation-10"
            "equation (10) as printed, which conditions on the reading whichever sensor gave it"
            "Keep only the states where the pulled sensor has that reading."
    | MatrixTransposed ->
        mistake
            "transposed-matrix"
            "a transposed transition matrix"
            "Row i holds the probabilities of leaving state i: π'(j) = Σ_i π(i) · P(i, j)."
    | BeliefTransposed ->
        mistake
            "transposed-belief"
            "a transposed belief"
            "Print belief[state][age]: one row for each state, with ages 0 to the cap."
    | NoDelay ->
        mistake
            "no-delay"
            "the observation applied with no delay"
            "What arrives in slot t reads the state of slot t − 1: condition first, then advance by P."
    | EstimateTooEarly ->
        mistake
            "early-estimate"
            "the estimate taken before advancing"
            "Estimate the current state: the argmax of π · P, after conditioning."
    | ErasureFreezesAll
    | ErasureFreezesSource ->
        mistake
            "frozen-on-erasure"
            "no advance on an erasure"
            "An erasure skips only the conditioning. Still advance by P, add 1 to the ages, estimate and reset."
    | CostCountsFromOne
    | ResetToOne
    | CapShort
    | CapLong ->
        mistake
            "ages-off-by-one"
            "ages off by one"
            "Ages run from 0 to the cap, which is cap + 1 columns. A right estimate has age 0, and r(b) = Σ d · b(i, d)."
    | OtherEstimator ->
        mistake
            "other-estimator"
            "the other estimator than the header names"
            "map takes the largest Σ_d aged(j, d), and age-aware the largest Σ_d d · aged(j, d)."
    | StageCostLeftOut ->
        mistake
            "algorithm-1"
            "Algorithm 1 as printed, which leaves out the cost of each slot"
            "Add r(b'): Q(b, a) = Σ_o T(o | b, a) · [r(b') + V(b')]."
    | OpenLoop ->
        mistake
            "open-loop"
            "an open-loop look-ahead over fixed sequences of sensors, as in equation (17)"
            "Choose again after each observation: V(b') = min_a Q(b', a), inside the sum over observations."
    | DepthShort
    | DepthLong ->
        mistake
            "depth-off-by-one"
            "a look-ahead depth that is off by one"
            "Depth ℓ adds the costs of the next ℓ slots, so Q_1(b, a) = Σ_o T(o | b, a) · r(b')."
    | PricesLeftOut -> mistake "prices-left-out" "prices left out" "Add the sensor's price to Q(b, a) at every level."
    | SuccessIsOne
    | SuccessFactorLeftOut -> mistake "success-left-out" "ρ left out of the probabilities of observations" probabilities
    | ErasureBranchLeftOut -> mistake "erasure-left-out" "the erasure left out of the observations" probabilities
    | SuccessSwapped -> mistake "success-swapped" "ρ swapped with 1 − ρ" probabilities
    | OneChannel ->
        mistake
            "one-channel"
            "the scenario's ρ used for every sensor"
            "A sensor's own \"success\" replaces the scenario's."
