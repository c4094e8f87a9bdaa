namespace AoiiVerified.Conformance

open System
open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec

/// The specification, driven slot by slot to write a trace.
type internal SpecEngine<'N when 'N :> INumber<'N>>
    (header: TraceHeader, problem: Problem<'N>, terminal: Belief<'N> -> 'N) =
    let policy = Option.ofObj header.Policy
    let baseline = policy |> Option.bind (Translate.baseline header.Scenario)
    let mutable belief = Belief.initial problem
    let mutable turn = Option.map fst baseline
    let mutable known: 'N[] option = None

    let actionValues () =
        if known.IsNone && header.Depth > 0 then
            known <- Some(LookAhead.actionValues problem LookAhead.noTerminalCost header.Depth belief)

        defaultArg known [||]

    do Limits.RequireLookAhead(header.Scenario, header.Depth, problem.Cap + 1)

    /// The choice of the header's policy, or null if it is random.
    member _.Choose() : Nullable<int> =
        match policy with
        | Some name when name.Kind = PolicyKind.Mpc && name.Depth = header.Depth ->
            Nullable(Ties.firstLeast (actionValues ()))
        | Some name when name.Depth > 0 ->
            Limits.RequireLookAhead(header.Scenario, name.Depth, problem.Cap + 1)
            Nullable(LookAhead.choose problem terminal name.Depth belief)
        | _ -> Option.toNullable turn

    member _.Step(pull: Pull) : SlotValues<'N> =
        let observation = Translate.observation pull
        let chance = Belief.probability problem belief pull.Action observation

        match Belief.step problem belief pull.Action observation with
        | Some(estimate, next) when not ('N.IsZero chance) ->
            let values = actionValues ()
            belief <- next
            known <- None
            turn <- Option.map2 (fun (_, after) pulled -> after pulled observation) baseline turn
            SlotValues(chance, values, estimate, Belief.cost next, next)
        | _ -> raise (InputException(header.Scenario.WhyImpossible pull))

/// Builds the engine for each number type. A network is the terminal cost of the header's policy.
[<AbstractClass; Sealed>]
type internal SpecEngines =
    static member Exact(header: TraceHeader, network: NetworkFile | null) : SpecEngine<Rational> =
        match network with
        | null -> SpecEngine(header, Translate.exactly header, LookAhead.noTerminalCost)
        | file -> SpecEngine(header, Translate.exactly header, Translate.terminalCost Translate.toRational file)

    static member InDoubles(header: TraceHeader, network: NetworkFile | null) : SpecEngine<float> =
        match network with
        | null -> SpecEngine(header, Translate.inDoubles header, LookAhead.noTerminalCost)
        | file -> SpecEngine(header, Translate.inDoubles header, Translate.terminalCost id file)
