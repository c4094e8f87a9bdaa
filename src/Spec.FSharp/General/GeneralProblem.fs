// The general model: the paper's, extended with zero delay, noisy sensors, other penalties and the last-value
// estimator. F# infers a record's type from its field names, and these records share names with those in Problem.fs.
// They have a namespace of their own so that code written for the paper's model still gets the paper's records.
namespace AoiiVerified.Spec.General

open System.Numerics
open AoiiVerified.Spec

/// Pulling one sensor, which may be noisy. Idling is an action with success 0 and price 0.
type GeneralAction<'N> = {
    /// For each state i, the pairs (o, L(i, o)) with L(i, o) > 0. L(i, o) is the probability of reading o in state i.
    Likelihoods: (int * 'N) list[]
    /// ρ, the probability that the reading arrives.
    Success: 'N
    /// The cost of one pull, in the units of the penalty.
    Price: 'N
}

/// The number of slots between the state that a sensor reads and the arrival of its reading.
[<RequireQualifiedAccess>]
type Delay =
    /// A reading describes the slot in which it arrives.
    | Zero
    /// A reading describes the slot before it arrives, as in the paper.
    | One

/// The rule by which the monitor estimates the state.
[<RequireQualifiedAccess>]
type EstimateRule =
    /// The most probable state (maximum a posteriori).
    | Map
    /// The estimate with the least expected penalty in this slot.
    | AgeAware
    /// After a reading, the most probable state at the time of the pull. After an erasure, the previous estimate.
    | LastValue

/// A Markov source, its sensors and the monitor's estimator. The penalty of a slot is f(age) · W(state, estimate).
type GeneralProblem<'N when 'N :> INumber<'N>> = {
    /// The transition matrix as sparse rows: for each state i, the pairs (j, P(i, j)) with P(i, j) > 0.
    Transitions: (int * 'N) list[]
    Actions: GeneralAction<'N>[]
    /// The state in slot 0, which the monitor knows.
    Initial: int
    /// The largest age. An age that would pass it stays at it.
    Cap: int
    Delay: Delay
    /// A listed penalty: f(1), f(2) and so on. Its last value holds for all older ages. None means f(d) = d.
    AgePenalty: 'N[] option
    /// W[state][estimate], which is 0 on the diagonal. None means 1 off the diagonal.
    Weights: 'N[][] option
    Rule: EstimateRule
}

/// The monitor's state between slots: its belief and its estimate. The estimate is kept because the weights and the
/// last-value rule depend on it.
type Knowledge<'N> = { Estimate: int; Belief: Belief<'N> }

/// Functions that look up a problem's probabilities and costs, with its defaults filled in.
[<RequireQualifiedAccess>]
module GeneralProblem =
    /// A problem in the paper's model as a general problem: no noise, a delay of one slot, and the age as the penalty.
    let ofPaper (paper: Problem<'N>) : GeneralProblem<'N> = {
        Transitions = paper.Transitions
        Actions = [|
            for action in paper.Actions ->
                {
                    Likelihoods = action.Reads |> Array.map (fun reading -> [ reading, 'N.One ])
                    Success = action.Success
                    Price = action.Price
                }
        |]
        Initial = paper.Initial
        Cap = paper.Cap
        Delay = Delay.One
        AgePenalty = None
        Weights = None
        Rule = if paper.Estimator = Estimator.Map then EstimateRule.Map else EstimateRule.AgeAware
    }

    /// L(state, o), the likelihood of an observation, without the channel's factor. An erasure says nothing about the
    /// state, so its likelihood is 1 in every state.
    let likelihood (problem: GeneralProblem<'N>) (action: int) (observation: Observation) (state: int) : 'N =
        match observation with
        | Erased -> 'N.One
        | Reading reading ->
            match problem.Actions[action].Likelihoods[state] |> List.tryFind (fun (o, _) -> o = reading) with
            | Some(_, chance) -> chance
            | None -> 'N.Zero

    /// The channel's factor in the probability of an observation: ρ for a reading, and 1 − ρ for an erasure.
    let channel (problem: GeneralProblem<'N>) (action: int) (observation: Observation) : 'N =
        let success = problem.Actions[action].Success
        if observation = Erased then 'N.One - success else success

    /// Every observation of an action, whether or not it is possible now: the erasure, then each of its readings.
    let observations (problem: GeneralProblem<'N>) (action: int) : Observation list =
        let readings = problem.Actions[action].Likelihoods |> Seq.collect id |> Seq.map fst |> Seq.distinct
        Erased :: [ for reading in readings -> Reading reading ]

    /// f(age), the penalty for an age before it is weighted. It is 0 at age 0.
    let agePenalty (problem: GeneralProblem<'N>) (age: int) : 'N =
        match problem.AgePenalty with
        | Some listed when age > 0 -> listed[min age listed.Length - 1]
        | _ -> 'N.CreateChecked age

    /// W(state, estimate), the weight of giving this estimate in this state.
    let weight (problem: GeneralProblem<'N>) (state: int) (estimate: int) : 'N =
        match problem.Weights with
        | Some weights -> weights[state][estimate]
        | None -> if state = estimate then 'N.Zero else 'N.One
