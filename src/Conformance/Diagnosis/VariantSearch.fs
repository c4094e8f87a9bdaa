// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The look-ahead of a variant. Each value is a range, from the best to the worst way of breaking ties.
module internal AoiiVerified.Conformance.VariantSearch

open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Conformance.Variant

let private least (ranges: (float * float) seq) : float * float =
    ranges |> Seq.reduce (fun (a, b) (c, d) -> min a c, min b d)

/// The range of each action value at the depth asked for. None if that takes more than `most` beliefs.
let actionValues
    (scenario: Scenario)
    (rule: Rule)
    (variant: Variant)
    (most: float)
    (asked: int)
    (root: State)
    : (float * float)[] option =
    let actions = variant.Problem.Actions
    let visited = ref 0.0

    let depth =
        if variant.Has DepthLong then asked + 1
        elif variant.Has DepthShort then asked - 1
        else asked

    let discount, firstDiscount =
        variant.Mutations
        |> List.tryPick (function
            | Discounted(factor, fromFirst) -> Some(factor, (if fromFirst then factor else 1.0))
            | _ -> None)
        |> Option.defaultValue (1.0, 1.0)

    /// price + Σ_o T(o) · [r(b') + future(b')].
    let expectation (future: State -> float * float) (state: State) (action: int) : float * float =
        let afterwards (next: State) =
            visited.Value <- visited.Value + 1.0
            let cost = if variant.Has StageCostLeftOut then 0.0 else firstDiscount * variant.Cost next
            let low, high = future next
            cost + discount * low, cost + discount * high

        let add (low, high) observation =
            match variant.Probability(state, action, observation) with
            | chance when chance > 0.0 && visited.Value <= most ->
                let best, worst =
                    match variant.Step(rule, state, action, observation) with
                    | Some(estimates, next) -> List.map next estimates
                    | None -> [ state ]
                    |> List.map afterwards
                    |> List.reduce (fun (a, b) (c, d) -> min a c, max b d)

                low + chance * best, high + chance * worst
            | _ -> low, high

        Erased :: List.init scenario.Actions[action].Readings.Length Reading
        |> List.fold add (actions[action].Price, actions[action].Price)

    /// The values of the actions as a level below the root sees them.
    let inner (values: (float * float)[]) : (float * float)[] =
        let unpaid (action: int) =
            if variant.Has PriceAtRootOnly then actions[action].Price else 0.0

        values
        |> Array.mapi (fun action (low, high) -> low - unpaid action, high - unpaid action)
        |> Array.truncate (if variant.Has IdleAtRootOnly then scenario.Sensors.Count else values.Length)

    let rec closedLoop (depth: int) (state: State) : (float * float)[] =
        let future next =
            if depth > 1 then least (inner (closedLoop (depth - 1) next)) else 0.0, 0.0

        Array.init actions.Length (expectation future state)

    /// The cost of a fixed sequence of actions, as in an open-loop look-ahead.
    let rec follow (plan: int list) (state: State) =
        match plan with
        | [] -> 0.0, 0.0
        | action :: rest -> expectation (follow rest) state action

    let rec plans (length: int) : int list seq =
        if length = 0 then
            Seq.singleton []
        else
            plans (length - 1)
            |> Seq.collect (fun rest -> Seq.init actions.Length (fun action -> action :: rest))

    let values =
        if depth <= 0 then
            Array.create actions.Length (0.0, 0.0)
        elif not (variant.Has OpenLoop) then
            closedLoop depth root
        elif pown (float actions.Length) depth > most then
            visited.Value <- infinity
            [||]
        else
            Array.init actions.Length (fun first ->
                plans (depth - 1) |> Seq.map (fun rest -> follow (first :: rest) root) |> least)

    if visited.Value <= most then Some values else None
