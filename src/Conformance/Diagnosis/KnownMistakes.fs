/// The mistakes that a report can name, each with advice on how to fix it.
module internal AoiiVerified.Conformance.KnownMistakes

open AoiiVerified.Formats

type Mistake = {
    Id: string
    Title: string
    Fix: string
    /// True if the mistake is only inferred from its symptoms. The others are named only if they reproduce the numbers.
    IsGuess: bool
    /// The value of --start that mends it, if one does.
    Start: string option
}

let mistake (id: string) (title: string) (fix: string) : Mistake = {
    Id = id
    Title = title
    Fix = fix
    IsGuess = false
    Start = None
}

let guess (id: string) (title: string) (fix: string) : Mistake = { mistake id title fix with IsGuess = true }

let private probabilities =
    "A reading has probability ρ · (mass of the states that read it), and an erasure 1 − ρ."

let singlePrecision: Mistake =
    mistake
        "single-precision"
        "single-precision arithmetic"
        "Compute in doubles, or pass --precision single and leave out any --strict."

let fewDigits: Mistake =
    mistake
        "few-digits"
        "numbers printed with too few digits"
        "Print at least 12 significant digits: use %.17g, tolist() on an array, or digits = NA in R's jsonlite."

let frozenWhileIdle: Mistake =
    mistake
        "frozen-while-idle"
        "a source that does not age or advance while it is not pulled"
        "Idling is like an erasure. In every slot, advance each belief by P, add 1 to the ages, estimate and reset."

let columns (keys: string list) =
    keys |> List.map Names.Quote |> String.concat ", "

let beforeUpdate (keys: string list) : Mistake =
    mistake
        "before-update"
        $"{columns keys} logged before the update, so one slot late"
        "Slot t holds the belief after its observation. Log it once the update is done."

let oneSlotOff (keys: string list) (late: bool) : Mistake =
    mistake
        "one-slot-off"
        $"""{columns keys} one slot {if late then "late" else "early"}"""
        "Slot t holds the sensor chosen in slot t − 1, what arrived in slot t, and the state and estimate of slot t."

/// The mistake that a mutation imitates. Several mutations may be forms of one mistake.
let describe (mutation: Mutation) : Mistake =
    match mutation with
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
    | IdlingFreezesAll
    | IdlingFreezesSource
    | IdlingFreezesAges -> frozenWhileIdle
    | CapIgnored ->
        mistake
            "uncapped-belief"
            "a belief with no age cap, or with a higher one than the scenario's"
            ("Stop the ages at the cap, which is 15 by default, or check against a cap N that they do not reach: "
             + "set \"ageCap\", or for a table give --age-cap N.")
    | CostCountsFromOne
    | ResetToOne
    | CapShort
    | CapLong ->
        mistake
            "ages-off-by-one"
            "ages off by one"
            "Ages run from 0 to the cap, in cap + 1 columns. A right estimate has age 0, and r(b) = Σ d · b(i, d)."
    | OtherEstimator ->
        mistake
            "other-estimator"
            "the other estimator than the header names"
            "map takes the largest Σ_d aged(j, d), and age-aware the largest Σ_d d · aged(j, d)."
    | PrintedBeforeReset ->
        mistake
            "before-reset"
            "the belief logged before its reset"
            "Log it once the estimate's row has all its mass at age 0."
    | DelayIgnored ->
        mistake
            "delay-ignored"
            "a delay of one slot, where the scenario has \"delay\": 0"
            "What arrives in slot t reads the state of slot t: advance, then condition. Beware of `delay or 1`."
    | ProbabilityBeforeAdvancing ->
        mistake
            "early-probability"
            "the probability of a reading taken before advancing"
            "With \"delay\": 0 the pull reads the new state: T(o) = ρ · Σ_j (πP)(j) · L(j, o)."
    | NoiseAsSupport
    | NoiseAsLikeliest
    | NoiseLeftOutOfProbability ->
        mistake
            "noise-ignored"
            "a sensor's noise ignored"
            "Multiply row i by L(i, o) before dividing, and take T(o) = ρ · Σ_i π(i) · L(i, o)."
    | LikelihoodTransposed ->
        mistake
            "transposed-likelihood"
            "a transposed likelihood"
            "reads[i][o] is the probability that state i gives the reading o. Weigh row i by that."
    | PenaltyIgnored
    | AgeListIgnored
    | WeightsIgnored ->
        mistake
            "penalty-ignored"
            "the penalty ignored, in whole or in part"
            "r = Σ_i Σ_d b(i, d) · f(d) · W(i, estimate), with f from \"age\" and W from \"weights\"."
    | AgeListOffByOne ->
        mistake
            "age-list-off-by-one"
            "the penalty's list of ages read from age 0"
            "Its first entry is f(1). Age 0 costs nothing, and the last entry holds for all older ages."
    | WeightsTransposed ->
        mistake
            "transposed-weights"
            "transposed weights"
            "weights[state][estimate]: the row is the true state, and the column the estimate."
    | PenaltyLeftOutOfEstimate ->
        mistake
            "penalty-not-in-estimate"
            "an age-aware estimate that goes by the plain age, not the penalty"
            "Take the guess with the least Σ_i Σ_d aged(i, d) · f(d) · W(i, guess)."
    | LastValueIgnored ->
        mistake
            "last-value-ignored"
            "the MAP estimate, where the header names last-value"
            "Keep the estimate until a reading arrives. Then take the most probable state at the time of the pull."
    | LastValueAdvanced ->
        mistake
            "last-value-advanced"
            "the last value taken after advancing"
            "Take the most probable state at the time of the pull: after conditioning, and before advancing by P."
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
    | ChannelsMultiplied
    | AllChannelsMultiplied ->
        mistake
            "channels-multiplied"
            "a sensor's own ρ multiplied by the scenario's"
            "A sensor's own \"success\" replaces the scenario's."
    | OwnZeroSuccessIgnored ->
        mistake
            "own-zero-as-default"
            "a sensor's own ρ of 0 replaced by the scenario's, as by `x or default`"
            "0 is a value. Take the scenario's ρ only if the sensor has no \"success\"."
    | ZeroSuccessIgnored ->
        mistake
            "zero-as-default"
            "a success of 0 replaced by its default, as by `x or default`"
            "0 is a value. Take the default only if the key is absent, as with get(\"success\", default)."
    | PriceAtRootOnly ->
        mistake
            "price-at-root-only"
            "prices paid only at the first level of the look-ahead"
            "Add the sensor's price to Q(b, a) at every level."
    | PriceOnDelivery ->
        mistake
            "price-on-delivery"
            "a price paid only when the reading arrives"
            "A pull costs its price even if it is erased: add it outside the sum over observations."
    | IdleAtRootOnly ->
        mistake
            "idle-at-root-only"
            "idling left out below the first level of the look-ahead"
            "V(b') is the least Q(b', a) over the sensors and idling, at every level."
    | Discounted(factor, _) ->
        mistake
            "discount"
            $"a discount of {Numbers.Shortest factor} in the look-ahead"
            "Every slot counts in full: Q(b, a) = Σ_o T(o | b, a) · [r(b') + V(b')]."
    | PenaltyOfMeanAge _ ->
        mistake
            "penalty-of-mean-age"
            "the penalty of the mean age, f(E[age]), in place of the mean penalty"
            "Apply f to each age first: r = Σ_i Σ_d b(i, d) · f(d) · W(i, estimate)."
    | StartIgnored ->
        mistake
            "start-ignored"
            "the header's \"start\" ignored"
            "Begin from its \"belief\" and \"estimate\", and from the scenario's initial state only if there is none."

let budgetNotGiven: Mistake =
    guess
        "budget-not-given"
        "a baseline under a budget that the trace does not declare"
        "Give --budget R, where R is the share of the slots in which it may pull."

let readsWrongSlot (delay: int) : Mistake =
    let right, wrong = if delay = 0 then "t", "t − 1" else "t − 1", "t"

    mistake
        "reads-wrong-slot"
        $"a simulator that reads the state of slot {wrong}, though its filter is right"
        $"Leave the filter. What arrives in slot t must read the state of slot {right}."

let longerDelay (slots: int) : Mistake =
    guess
        "longer-delay"
        $"a delay of {slots} slots, which is outside this model"
        "A reading is of the state of slot t − 1, or of slot t with \"delay\": 0."

let uncappedAge: Mistake =
    mistake "uncapped-age" "a realised age that is not capped" "Log min(age + 1, cap), with the scenario's cap."

let previousEstimate: Mistake =
    mistake
        "previous-estimate"
        "a realised age that is judged against the previous slot's estimate"
        "Compare the state of slot t with the estimate of slot t, after the update."

let firstStateDrawn: Mistake =
    guess
        "first-state-drawn"
        "a first state that is drawn otherwise than the monitor believes"
        "Begin each replication in the initial state, or give the monitor the belief that it is drawn from."

let notReset: Mistake =
    guess
        "not-reset"
        "a source that goes on from where the previous replication ended"
        "Reset the true state at the start of each replication."

let keptState: Mistake =
    guess
        "kept-state"
        "something kept from one trace to the next, or left to chance, as the case passes when run alone"
        "Start afresh at every header. Clear each cache, and give each absent key its default."
