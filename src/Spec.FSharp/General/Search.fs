// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The look-ahead of the general model: the expectimax search of LookAhead.fs. Tied estimates inside the search can
/// lead to different later costs, so it also finds the range of values that a correct program could give.
module AoiiVerified.Spec.General.Search

open System.Numerics
open AoiiVerified.Spec

/// For each action, the lowest and the highest value that any allowed breaking of ties gives to
///   Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')]
/// `estimates` takes the scores of a slot and gives the estimates that are allowed. The depth must be at least 1.
let rec ranges
    (problem: GeneralProblem<'N>)
    (estimates: 'N[] -> int list)
    (terminal: Belief<'N> -> 'N)
    (depth: int)
    (known: Knowledge<'N>)
    : ('N * 'N)[] =
    // The range of r(b') + V(b'). V is a minimum over actions, so both ends of its range are minima.
    let onwards (next: Knowledge<'N>) : 'N * 'N =
        let (low: 'N), (high: 'N) =
            if depth = 1 then
                let ending = terminal next.Belief
                ending, ending
            else
                ranges problem estimates terminal (depth - 1) next
                |> Array.reduce (fun (a, b) (c, d) -> 'N.Min(a, c), 'N.Min(b, d))

        let cost = Step.cost problem next
        cost + low, cost + high

    // One observation's term of the sum. Its range covers every estimate that is allowed.
    let after action (observation, chance: 'N) : 'N * 'N =
        let stages = Option.get (Step.predict problem known action observation)

        let (low: 'N), (high: 'N) =
            estimates stages.Scores
            |> List.map (Step.commit stages >> onwards)
            |> List.reduce (fun (a, b) (c, d) -> 'N.Min(a, c), 'N.Max(b, d))

        chance * low, chance * high

    problem.Actions
    |> Array.mapi (fun action sensor ->
        let lows, highs =
            Step.outcomes problem known action |> List.map (after action) |> Array.ofList |> Array.unzip

        sensor.Price + Belief.total lows, sensor.Price + Belief.total highs)

/// Q(b, a) for each action, when every tie goes to the first estimate.
let actionValues (problem: GeneralProblem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (known: Knowledge<'N>) : 'N[] =
    ranges problem (fun scores -> [ Ties.firstLargest scores ]) terminal depth known |> Array.map fst

/// The action that MPC takes: the first whose value ties with the least.
let choose (problem: GeneralProblem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (known: Knowledge<'N>) : int =
    Ties.firstLeast (actionValues problem terminal depth known)

/// The terminal cost of RL-MPC. The network's inputs are π, and then Σ_d f(d) · b(i, d) for each state i.
let learnedCost (problem: GeneralProblem<'N>) (layers: ('N[][] * 'N[]) list) (b: Belief<'N>) : 'N =
    Perceptron.output layers (Array.append (Belief.marginal b) (Step.penalties problem b))
