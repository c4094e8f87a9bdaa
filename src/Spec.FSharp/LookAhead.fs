// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Model predictive control: the closed-loop recursion (18) and (19).
module AoiiVerified.Spec.LookAhead

open System.Numerics

/// The terminal cost of MPC-WTC.
let noTerminalCost<'N when 'N :> INumber<'N>> (_: Belief<'N>) : 'N = 'N.Zero

/// Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')] for each action, at a depth of at least 1.
let rec actionValues (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : 'N[] =
    let after action (observation, chance: 'N) : 'N =
        let _, next = Option.get (Belief.step problem b action observation)
        chance * (Belief.cost next + value problem terminal (depth - 1) next)

    problem.Actions
    |> Array.mapi (fun action sensor -> sensor.Price + List.sumBy (after action) (Belief.outcomes problem b action))

/// V(b): the terminal cost at depth 0, and otherwise the least action value.
and value (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : 'N =
    if depth = 0 then
        terminal b
    else
        actionValues problem terminal depth b |> Array.reduce (fun x y -> 'N.Min(x, y))

/// The first action whose value ties with the least.
let choose (problem: Problem<'N>) (terminal: Belief<'N> -> 'N) (depth: int) (b: Belief<'N>) : int =
    Ties.firstLeast (actionValues problem terminal depth b)
