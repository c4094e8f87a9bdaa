namespace AoiiVerified.Conformance

open System
open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// Runs the specification one slot at a time, and gives the answers that a trace records for each slot.
type internal SpecEngine<'N when 'N :> INumber<'N>>
    (header: TraceHeader, problem: GeneralProblem<'N>, start: Knowledge<'N>, terminal: Belief<'N> -> 'N) =
    let policy = Option.ofObj header.Policy
    let baseline = policy |> Option.bind (Translate.baseline header.Scenario)
    let mutable known = start
    let mutable turn = Option.map fst baseline
    let mutable values: 'N[] option = None

    let search (terminal: Belief<'N> -> 'N) (depth: int) : 'N[] =
        Workload.requireLookAhead header.Scenario depth known.Belief
        Search.actionValues problem terminal depth known

    let actionValues () =
        if values.IsNone && header.Depth > 0 then
            values <- Some(search LookAhead.noTerminalCost header.Depth)

        defaultArg values [||]

    /// The action that the header's policy takes next. Null for a policy that the specification does not define, such
    /// as the random policy or a controller.
    member _.Choose() : Nullable<int> =
        match policy with
        | Some name when name.Kind = PolicyKind.Mpc && name.Depth = header.Depth ->
            Nullable(Ties.firstLeast (actionValues ()))
        | Some name when name.Depth > 0 -> Nullable(Ties.firstLeast (search terminal name.Depth))
        | _ -> Option.toNullable turn

    /// Advances by one slot. If `estimate` is null, the header's estimator chooses it.
    member _.Step(pull: Pull, estimate: Nullable<int>) : SlotValues<'N> =
        let observation = Translate.observation pull

        match Step.predict problem known pull.Action observation with
        | Some stages when not ('N.IsZero stages.Chance) ->
            let before = actionValues ()
            known <- Step.commit stages (estimate.GetValueOrDefault(Ties.firstLargest stages.Scores))
            values <- None
            turn <- Option.map2 (fun (_, after) pulled -> after pulled observation) baseline turn
            SlotValues(stages.Chance, before, known.Estimate, Step.cost problem known, known.Belief)
        | _ -> raise (InputException(header.Scenario.WhyImpossible pull))

    member this.Step(pull: Pull) : SlotValues<'N> = this.Step(pull, Nullable())

/// Creates an engine in fractions or in doubles. The network, if any, is the terminal cost of the header's policy.
[<AbstractClass; Sealed>]
type internal SpecEngines =
    static member Exact(header: TraceHeader, network: NetworkFile | null) : SpecEngine<Rational> =
        let problem = Translate.exactly header
        let terminal = Option.ofObj network |> Option.map (Translate.terminalCost Translate.toRational)

        SpecEngine(
            header,
            problem,
            Translate.start Rational problem header,
            defaultArg terminal LookAhead.noTerminalCost
        )

    static member InDoubles(header: TraceHeader, network: NetworkFile | null) : SpecEngine<float> =
        let problem = Translate.inDoubles header
        let terminal = Option.ofObj network |> Option.map (Translate.terminalCost id)

        SpecEngine(
            header,
            problem,
            Translate.start Numbers.ToDouble problem header,
            defaultArg terminal LookAhead.noTerminalCost
        )
