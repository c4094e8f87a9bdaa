// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Model predictive control (MPC), by the recursion of (18) and (19). It is an expectimax search: it averages over
/// observations and minimises over actions. Later actions may depend on earlier observations, so it is closed-loop.
module AoiiVerified.Spec.LookAhead

open System.Numerics

/// A terminal cost of 0, which gives the paper's MPC without terminal cost (MPC-WTC).
let noTerminalCost<'N when 'N :> INumber<'N>> (_: Belief<'N>) : 'N = 'N.Zero

/// The value of each action, which is the expected cost of the next `depth` slots if that action is taken first:
///   Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')]
/// Here b' is the belief after observation o, and V looks one slot less far ahead. The depth must be at least 1.
let rec actionValues (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : 'N[] =
    let after action (observation, chance: 'N) : 'N =
        let _, next = Option.get (Belief.step problem b action observation)
        chance * (Belief.cost next + value problem terminal (depth - 1) next)

    problem.Actions
    |> Array.mapi (fun action sensor -> sensor.Price + List.sumBy (after action) (Belief.outcomes problem b action))

/// V(b), the value of a belief: the terminal cost at depth 0, and otherwise the least action value.
and value (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : 'N =
    if depth = 0 then
        terminal b
    else
        actionValues problem terminal depth b |> Array.reduce (fun x y -> 'N.Min(x, y))

/// The action that MPC takes: the first whose value ties with the least.
let choose (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : int =
    Ties.firstLeast (actionValues problem terminal depth b)
