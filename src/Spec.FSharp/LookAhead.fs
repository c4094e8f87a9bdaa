/// Model predictive control: the closed-loop recursion (18) and (19).
module AoiiVerified.Spec.LookAhead

open System.Numerics

/// The terminal cost of MPC-WTC.
let noTerminalCost<'n when 'n :> INumber<'n>> (_: Belief<'n>) : 'n = 'n.Zero

/// Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')] for each action, at a depth of at least 1.
let rec actionValues (problem: Problem<'n>) (terminal: Belief<'n> -> 'n) (depth: int) (b: Belief<'n>) : 'n[] =
    let after action (observation, chance: 'n) : 'n =
        let _, next = Option.get (Belief.step problem b action observation)
        chance * (Belief.cost next + value problem terminal (depth - 1) next)

    problem.Actions
    |> Array.mapi (fun action sensor -> sensor.Price + List.sumBy (after action) (Belief.outcomes problem b action))

/// V(b): the terminal cost at depth 0, and otherwise the least action value.
and value (problem: Problem<'n>) (terminal: Belief<'n> -> 'n) (depth: int) (b: Belief<'n>) : 'n =
    if depth = 0 then
        terminal b
    else
        actionValues problem terminal depth b |> Array.reduce (fun x y -> 'n.Min(x, y))

/// The first action whose value ties with the least.
let choose (problem: Problem<'n>) (terminal: Belief<'n> -> 'n) (depth: int) (b: Belief<'n>) : int =
    Ties.firstLeast (actionValues problem terminal depth b)
