// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The closed-loop look-ahead, and the range that its values have when ties may be broken in more than one way.
module AoiiVerified.Spec.General.Search

open System.Numerics
open AoiiVerified.Spec

/// The lowest and highest that Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')] can be, for each action.
/// The depth is at least 1. `estimates` gives the estimates that may be taken, from their scores.
let rec ranges
    (problem: GeneralProblem<'N>)
    (estimates: 'N[] -> int list)
    (terminal: Belief<'N> -> 'N)
    (depth: int)
    (known: Knowledge<'N>)
    : ('N * 'N)[] =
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

/// Q(b, a) for each action, where a tie goes to the first estimate.
let actionValues (problem: GeneralProblem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (known: Knowledge<'N>) : 'N[] =
    ranges problem (fun scores -> [ Ties.firstLargest scores ]) terminal depth known |> Array.map fst

/// The first action whose value ties with the least.
let choose (problem: GeneralProblem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (known: Knowledge<'N>) : int =
    Ties.firstLeast (actionValues problem terminal depth known)

/// The terminal cost of RL-MPC. The network's inputs are π, and then Σ_d f(d) · b(i, d) for each state i.
let learnedCost (problem: GeneralProblem<'N>) (layers: ('N[][] * 'N[]) list) (b: Belief<'N>) : 'N =
    Perceptron.output layers (Array.append (Belief.marginal b) (Step.penalties problem b))
