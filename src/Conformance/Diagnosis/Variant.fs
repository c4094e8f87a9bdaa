/// A variant is the belief recursion with some mutations applied, in doubles. The recursion is written again here on
/// purpose, so that the specification itself needs no switches for mistakes.
module internal AoiiVerified.Conformance.Variant

open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// How a program computes π, the distribution of the state. These all agree in a right program, but a mistake gives
/// different numbers under each, so a diagnosis tries them all.
type Marginal =
    /// The belief's row sums, after the ages have grown.
    | AfterAgeing
    /// The belief's row sums, after the source has moved but before the ages have grown.
    | BeforeAgeing
    /// A vector of its own, which is conditioned and advanced beside the belief.
    | OwnRecursion
    /// The previous belief's row sums, conditioned and advanced as a vector.
    | FromLastBelief

/// When a program divides the belief by its total mass, other than after a reading. This too changes the numbers only
/// if the program has a mistake.
type Rescaling =
    | Never
    | OnErasure
    | AfterAdvancing

/// The choices in writing the recursion that make no difference to a right program.
type Style = { Marginal: Marginal; Rescaling: Rescaling }

/// What a variant carries between slots. `Cells` is its belief, and `Unreset` is that just before the age was reset.
type State = { Cells: float[][]; Pi: float[]; Estimate: int; Unreset: float[][] }

/// Every style, starting with the specification's own.
let styles: Style list = [
    for rescaling in [ Never; OnErasure; AfterAdvancing ] do
        for marginal in [ AfterAgeing; BeforeAgeing; OwnRecursion; FromLastBelief ] do
            { Marginal = marginal; Rescaling = rescaling }
]

let private scale (by: float) (cells: float[][]) =
    cells |> Array.map (Array.map (fun cell -> cell / by))

/// The belief with each row padded or cut to so many columns.
let private widened (columns: int) (cells: float[][]) =
    cells |> Array.map (fun row -> Array.init columns (fun d -> defaultArg (Array.tryItem d row) 0.0))

/// f at an age that is no whole number.
let private lookUp (problem: GeneralProblem<float>) (lookup: Lookup) (age: float) : float =
    let f (whole: float) =
        GeneralProblem.agePenalty problem (int whole)

    match lookup with
    | Lookup.Floor -> f (floor age)
    | Lookup.Nearest -> f (round age)
    | Lookup.Ceiling -> f (ceil age)
    | Lookup.Interpolated -> f (floor age) + (age - floor age) * (f (floor age + 1.0) - f (floor age))

type Variant(header: TraceHeader, right: GeneralProblem<float>, mutations: Mutation list, style: Style) =
    let has mutation = List.contains mutation mutations
    let problem = List.fold (VariantProblem.apply header.Scenario) right mutations
    let states, cap = problem.Transitions.Length, problem.Cap
    let separate = style.Marginal = OwnRecursion || style.Marginal = FromLastBelief
    let penalties = Array.init (cap + 1) (GeneralProblem.agePenalty problem)

    let move (cells: float[][]) : float[][] =
        let moved = cells |> Array.map (fun row -> Array.zeroCreate row.Length)

        for i in 0 .. states - 1 do
            for j, p in problem.Transitions[i] do
                for d in 0 .. cells[i].Length - 1 do
                    moved[j][d] <- moved[j][d] + cells[i][d] * p

        // A dense product spreads NaN through its whole column, as 0 · NaN is NaN.
        if has ColumnNormaliserUnguarded then
            let poison = Array.init moved[0].Length (fun d -> cells |> Array.sumBy (fun row -> 0.0 * row[d]))

            moved |> Array.map (Array.map2 (+) poison)
        else
            moved

    let moveVector (pi: float[]) =
        pi |> Array.map Array.singleton |> move |> Array.concat

    let age (row: float[]) : float[] =
        let kept = if has CapLosesMass then 0.0 else row[cap]
        Array.init (cap + 1) (fun d -> (if d > 0 then row[d - 1] else 0.0) + (if d = cap then kept else 0.0))

    /// Conditions on an observation. None if the program would divide by a mass of 0.
    let condition action observation (state: State) : State option =
        let weigh i (mass: float) =
            match GeneralProblem.likelihood problem action observation i with
            | 0.0 -> 0.0
            | likelihood -> likelihood * mass

        let cells, pi = state.Cells |> Array.mapi (weigh >> Array.map), Array.mapi weigh state.Pi
        let mass = Array.sumBy Array.sum cells

        let byColumn () =
            let sums = Array.init (cap + 1) (fun d -> state.Cells |> Array.sumBy (fun row -> row[d]))

            cells
            |> Array.map (
                Array.mapi (fun d cell -> if sums[d] = 0.0 && has ColumnNormaliser then 0.0 else cell / sums[d])
            )

        let divisor =
            if has NoNormaliser then 1.0
            elif has PriorNormaliser then Array.sum state.Pi
            else Array.sum pi

        let into cells =
            Some { state with Cells = cells; Pi = pi |> Array.map (fun part -> part / divisor) }

        match observation with
        | Erased when style.Rescaling <> OnErasure -> Some state
        | Reading _ when has ColumnNormaliser || has ColumnNormaliserUnguarded -> into (byColumn ())
        | _ when (has NoNormaliser || has PriorNormaliser) && not separate -> into (scale divisor cells)
        | _ when mass = 0.0 -> None
        | _ -> into (scale mass cells)

    let isIdle (action: int) = action = header.Scenario.Sensors.Count

    let advance action observation (state: State) : State =
        let still = observation = Erased && has ErasureFreezesSource || isIdle action && has IdlingFreezesSource
        let moved = if still then state.Cells else move state.Cells
        let aged = if isIdle action && has IdlingFreezesAges then moved else Array.map age moved

        let total = if style.Rescaling = AfterAdvancing then Array.sumBy Array.sum aged else 1.0

        let pi =
            match style.Marginal with
            | AfterAgeing -> Belief.marginal (scale total aged)
            | BeforeAgeing -> Belief.marginal moved
            | _ -> if still then state.Pi else moveVector state.Pi

        { state with Cells = scale total aged; Pi = pi }

    /// Σ_d f(d) · b(i, d) for each state i: its expected age penalty, before the weights are applied.
    let owed (state: State) : float[] =
        state.Cells |> Array.map (Array.fold2 (fun sum f mass -> sum + f * mass) 0.0 penalties)

    let weighed (owed: float[]) (estimate: int) : float =
        owed |> Array.mapi (fun i part -> part * GeneralProblem.weight problem i estimate) |> Array.sum

    /// The scores that the estimator maximises.
    let scores observation (conditioned: State) (aged: State) : float[] =
        let now = if has EstimateTooEarly then conditioned else aged

        let raw =
            match problem.Rule with
            | EstimateRule.Map -> now.Pi
            | EstimateRule.AgeAware when has PenaltyLeftOutOfEstimate -> Belief.moment now.Cells
            | EstimateRule.AgeAware when problem.Weights.IsNone -> owed now
            | EstimateRule.AgeAware -> Array.init states (weighed (owed now) >> (~-))
            | EstimateRule.LastValue when observation = Erased ->
                Array.init states (fun state -> if state = now.Estimate then 1.0 else 0.0)
            | EstimateRule.LastValue -> if has LastValueAdvanced then aged.Pi else conditioned.Pi

        let total = Array.sum now.Pi

        // A mistake can make π sum to more than 1, and then the scores are normalised. If it sums to less, they are
        // left as they are, since the program may apply its tolerance for ties to those small scores.
        if total > 1.0 then raw |> Array.map (fun score -> score / total) else raw

    let reset (state: State) (estimate: int) : State =
        let zero = if has ResetToOne then 1 else 0
        let row = Array.init (cap + 1) (fun d -> if d = zero then state.Pi[estimate] else 0.0)
        let cells = Array.updateAt estimate row state.Cells

        {
            Cells = cells
            Pi = if style.Marginal = OwnRecursion then state.Pi else Belief.marginal cells
            Estimate = estimate
            Unreset = state.Cells
        }

    let meanAge =
        mutations
        |> List.tryPick (function
            | PenaltyOfMeanAge(lookup, byState) -> Some(lookup, byState)
            | _ -> None)

    member _.Has(mutation: Mutation) : bool = has mutation

    member _.Mutations: Mutation list = mutations

    /// Whether this variant says what the program does on its scenario. A mean age has no obvious use with weights.
    member _.IsDefined: bool = meanAge.IsNone || problem.Weights.IsNone

    /// The problem as the program has read it.
    member _.Problem: GeneralProblem<float> = problem

    /// The program's state when its estimate and belief are the given ones.
    member _.Start(estimate: int, belief: float[][]) : State =
        let cells = widened (cap + 1) belief
        { Cells = cells; Pi = Belief.marginal cells; Estimate = estimate; Unreset = cells }

    /// The estimates that the program may make, and its state after each. None where it would be undefined.
    member _.Step
        (rule: Rule, state: State, action: int, observation: Observation)
        : (int list * (int -> State)) option =
        let choose (conditioned: State) (aged: State) (next: int -> State) =
            let ranked = scores observation conditioned aged
            let isRanked = Array.forall System.Double.IsFinite ranked && not header.EstimatesGiven
            (if isRanked then Rule.mayBeLargest rule ranked else [ 0 .. states - 1 ]), next

        if observation = Erased && has ErasureFreezesAll || isIdle action && has IdlingFreezesAll then
            Some(choose state state (fun _ -> state))
        elif problem.Delay = Delay.Zero then
            advance action observation state
            |> condition action observation
            |> Option.map (fun now -> choose now now (reset now))
        else
            condition action observation state
            |> Option.map (fun conditioned ->
                let aged = advance action observation conditioned
                choose conditioned aged (reset aged))

    member _.Cost(state: State) : float =
        let penalty =
            match meanAge with
            | Some(lookup, byState) when problem.AgePenalty.IsSome ->
                let parts = Array.zip (Belief.marginal state.Cells) (Belief.moment state.Cells)
                let whole = [| 1.0, Array.sumBy snd parts |]

                (if byState then parts else whole)
                |> Array.sumBy (fun (mass, moment) ->
                    if mass > 0.0 then mass * lookUp problem lookup (moment / mass) else 0.0)
            | _ when problem.Weights.IsNone -> Array.sum (owed state)
            | _ -> weighed (owed state) state.Estimate

        penalty + (if has CostCountsFromOne then Array.sumBy Array.sum state.Cells else 0.0)

    /// The forms in which the program may print its belief. One whose cap is too low may add an empty last column.
    /// One with no cap has rows that grow with the slot `t`, or that are much longer than the scenario's.
    member _.Printed(state: State, t: int64, columns: int) : float[][] list =
        [
            if has CapIgnored && (int64 columns = t + 1L || columns > right.Cap + 2) then
                widened columns state.Cells
            if has PrintedBeforeReset then state.Unreset else state.Cells
            if has CapShort then
                state.Cells |> Array.map (fun row -> Array.append row [| 0.0 |])
        ]
        |> List.map (if has BeliefTransposed then Array.transpose else id)

    /// T(o | b, a), as the program computes it.
    member _.Probability(state: State, action: int, observation: Observation) : float =
        let present = Belief.marginal state.Cells
        let advanced = problem.Delay = Delay.Zero && not (has ProbabilityBeforeAdvancing)
        let success = problem.Actions[action].Success

        let agreeing i (mass: float) =
            match GeneralProblem.likelihood problem action observation i with
            | 0.0 -> 0.0
            | likelihood -> if has NoiseLeftOutOfProbability then mass else likelihood * mass

        match observation with
        | Erased -> if has ErasureBranchLeftOut then 0.0 else 1.0 - success
        | Reading _ ->
            Array.sum (Array.mapi agreeing (if advanced then moveVector present else present))
            * (if has SuccessFactorLeftOut then 1.0 else success)
