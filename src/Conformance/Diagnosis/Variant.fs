// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The recursion and the look-ahead with chosen slips in them, in doubles.
module internal AoiiVerified.Conformance.Variant

open AoiiVerified
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Conformance.Mistakes

/// Where a program gets π from. All agree in a right program, but a slip spreads differently through each.
type Marginal =
    | AfterAgeing
    | BeforeAgeing
    | OwnRecursion
    | FromLastBelief

/// When a program divides by the total mass, beyond conditioning on a reading. This too matters only after a slip.
type Rescaling =
    | Never
    | OnErasure
    | AfterAdvancing

type Style = { Marginal: Marginal; Rescaling: Rescaling }

type State = { Cells: float[][]; Pi: float[] }

let styles: Style list = [
    for rescaling in [ Never; OnErasure; AfterAdvancing ] do
        for marginal in [ AfterAgeing; BeforeAgeing; OwnRecursion; FromLastBelief ] do
            { Marginal = marginal; Rescaling = rescaling }
]

let private scale (by: float) (cells: float[][]) =
    cells |> Array.map (Array.map (fun cell -> cell / by))

type Variant(header: TraceHeader, problem: Problem<float>, slips: Slip list, style: Style) =
    let has slip = List.contains slip slips
    let scenario = header.Scenario
    let states = problem.Transitions.Length

    let cap =
        problem.Cap
        + (if has CapLong then 1
           elif has CapShort then -1
           else 0)

    let separate = style.Marginal = OwnRecursion || style.Marginal = FromLastBelief

    let agrees action observation state =
        match observation with
        | Reading reading when has SensorIgnored ->
            scenario.Sensors
            |> Seq.exists (fun sensor -> sensor.Reads[state] = scenario.Actions[action].Readings[reading])
        | _ -> Belief.agrees problem action observation state

    let move (cells: float[][]) : float[][] =
        let moved = cells |> Array.map (fun row -> Array.zeroCreate row.Length)

        for i in 0 .. states - 1 do
            for j, p in problem.Transitions[i] do
                let source, target = if has MatrixTransposed then j, i else i, j

                for d in 0 .. cells[source].Length - 1 do
                    moved[target][d] <- moved[target][d] + cells[source][d] * p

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

    /// None if the program would be dividing by no mass at all.
    let condition action observation (state: State) : State option =
        let keep = Array.init states (agrees action observation)

        let cells =
            state.Cells |> Array.mapi (fun i row -> if keep[i] then row else Array.zeroCreate row.Length)

        let pi = state.Pi |> Array.mapi (fun i mass -> if keep[i] then mass else 0.0)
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

        let normalised = pi |> Array.map (fun part -> part / divisor)

        match observation with
        | Erased when style.Rescaling <> OnErasure -> Some state
        | Reading _ when has ColumnNormaliser || has ColumnNormaliserUnguarded ->
            Some { Cells = byColumn (); Pi = normalised }
        | _ when (has NoNormaliser || has PriorNormaliser) && not separate ->
            Some { Cells = scale divisor cells; Pi = normalised }
        | _ when mass = 0.0 -> None
        | _ -> Some { Cells = scale mass cells; Pi = normalised }

    let advance observation (state: State) : State =
        let still = observation = Erased && has ErasureFreezesSource
        let moved = if still then state.Cells else move state.Cells
        let aged = Array.map age moved

        let total = if style.Rescaling = AfterAdvancing then Array.sumBy Array.sum aged else 1.0

        let pi =
            match style.Marginal with
            | AfterAgeing -> Belief.marginal (scale total aged)
            | BeforeAgeing -> Belief.marginal moved
            | _ -> if still then state.Pi else moveVector state.Pi

        { Cells = scale total aged; Pi = pi }

    let scores (state: State) : float[] =
        let raw =
            if (problem.Estimator = Spec.Estimator.Map) <> has OtherEstimator then
                state.Pi
            else
                Belief.moment state.Cells

        let total = Array.sum state.Pi

        // A program whose π has shrunk may apply its tie tolerance to the shrunken scores, so those stay as they are.
        if total > 1.0 then raw |> Array.map (fun score -> score / total) else raw

    let reset (state: State) (estimate: int) : State =
        let zero = if has ResetToOne then 1 else 0

        let cells =
            Array.updateAt
                estimate
                (Array.init (cap + 1) (fun d -> if d = zero then state.Pi[estimate] else 0.0))
                state.Cells

        { Cells = cells; Pi = if style.Marginal = OwnRecursion then state.Pi else Belief.marginal cells }

    let success action =
        let own =
            if has OneChannel && action < scenario.Sensors.Count then
                scenario.Success
            else
                problem.Actions[action].Success

        if has SuccessIsOne then 1.0
        elif has SuccessSwapped then 1.0 - own
        else own

    /// The program's state when its belief is the given one.
    member _.Start(belief: float[][]) : State =
        let cells =
            belief
            |> Array.map (fun row -> Array.init (cap + 1) (fun d -> defaultArg (Array.tryItem d row) 0.0))

        { Cells = cells; Pi = Belief.marginal cells }

    /// The estimates that the program may make, and its state after each. None where it would be undefined.
    member _.Step
        (rule: Bounds.Rule, state: State, action: int, observation: Observation)
        : (int list * (int -> State)) option =
        let choose (basis: State) (next: int -> State) =
            let ranked = scores basis

            (if Array.forall System.Double.IsFinite ranked then
                 Bounds.mayBeLargest rule ranked
             else
                 [ 0 .. states - 1 ]),
            next

        if observation = Erased && has ErasureFreezesAll then
            Some(choose state (fun _ -> state))
        elif has NoDelay then
            advance observation state
            |> condition action observation
            |> Option.map (fun now -> choose now (reset now))
        else
            condition action observation state
            |> Option.map (fun conditioned ->
                let aged = advance observation conditioned
                choose (if has EstimateTooEarly then conditioned else aged) (reset aged))

    member _.Cost(state: State) : float =
        Belief.cost state.Cells + (if has CostCountsFromOne then Array.sumBy Array.sum state.Cells else 0.0)

    /// The belief as the program may print it. One that stops short of the cap may still print every column.
    member _.Printed(state: State) : float[][] list =
        [
            state.Cells
            if has CapShort then
                state.Cells |> Array.map (fun row -> Array.append row [| 0.0 |])
        ]
        |> List.map (if has BeliefTransposed then Array.transpose else id)

    member _.Probability(state: State, action: int, observation: Observation) : float =
        let present = Belief.marginal state.Cells

        let mass =
            (if has NoDelay then moveVector present else present)
            |> Array.mapi (fun i part -> if agrees action observation i then part else 0.0)

        match observation with
        | Erased -> if has ErasureBranchLeftOut then 0.0 else 1.0 - success action
        | Reading _ -> Array.sum mass * (if has SuccessFactorLeftOut then 1.0 else success action)

    /// The range of each action value. Raises InputException if that takes more than the given number of beliefs.
    member this.ActionValues(rule: Bounds.Rule, state: State, most: int64) : (float * float)[] =
        let depth =
            header.Depth
            + (if has DepthLong then 1
               elif has DepthShort then -1
               else 0)

        let outcomes b action =
            Erased :: List.init scenario.Actions[action].Readings.Length Reading
            |> List.map (fun observation -> observation, this.Probability(b, action, observation))
            |> List.filter (fun (_, chance) -> chance > 0.0)

        let successors b action observation =
            match this.Step(rule, b, action, observation) with
            | Some(estimates, next) -> Seq.map next estimates
            | None -> Seq.singleton b

        let tree: Bounds.Tree<float, State> =
            Bounds.limited most {
                Prices = problem.Actions |> Array.map (fun action -> if has PricesLeftOut then 0.0 else action.Price)
                Outcomes = outcomes
                Successors = successors
                Cost = if has StageCostLeftOut then (fun _ -> 0.0) else this.Cost
                Terminal = fun _ -> 0.0
            }

        let rec follow plan b =
            match plan with
            | [] -> 0.0, 0.0
            | action :: rest -> Bounds.expectation tree (follow rest) b action

        let rec plans length : int list seq =
            if length = 0 then
                Seq.singleton []
            else
                plans (length - 1)
                |> Seq.collect (fun rest -> Seq.init tree.Prices.Length (fun action -> action :: rest))

        if depth <= 0 then
            Array.create tree.Prices.Length (0.0, 0.0)
        elif has OpenLoop then
            Array.init tree.Prices.Length (fun first ->
                plans (depth - 1) |> Seq.map (fun rest -> follow (first :: rest) state) |> Bounds.least)
        else
            Bounds.actionValues tree depth state
