// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The specification's belief as a judge sees it: carried in fractions or doubles, and read in doubles.
module internal AoiiVerified.Conformance.Reference

open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec

type Reference = {
    IsExact: bool
    Belief: Lazy<float[][]>
    Cost: Lazy<float>
    /// The bits in the longest denominator, which is what makes exact arithmetic slow.
    Bits: Lazy<int64>
    Probability: Pull -> float
    /// The range of each action value at a depth, with a network as the terminal cost or none.
    ActionValues: int -> NetworkFile option -> (float * float)[]
    /// The estimator's scores after a pull, and the belief that each estimate leads to. None if no mass agrees.
    Advance: Pull -> (float[] * (int -> Reference)) option
}

/// What differs between fractions and doubles.
type private Arithmetic<'N> = { Exact: bool; ToDouble: 'N -> float; OfDouble: float -> 'N; Size: 'N -> int64 }

/// The cell updates in one step of the specification.
let stepWork (scenario: Scenario) : float =
    float scenario.TransitionCount * float (scenario.AgeCap + 1)

let private create<'N when 'N :> INumber<'N>>
    (numbers: Arithmetic<'N>)
    (rule: Bounds.Rule)
    (header: TraceHeader)
    (problem: Problem<'N>)
    (start: Belief<'N>)
    : Reference =
    let advance (b: Belief<'N>) action observation =
        Belief.condition problem b action observation
        |> Option.map (fun conditioned ->
            let aged = Belief.advance problem conditioned
            Array.map numbers.ToDouble (Belief.scores problem aged), aged)

    let successors b action observation =
        let scores, aged = Option.get (advance b action observation)

        Bounds.mayBeLargest rule scores |> Seq.map (fun guess -> Belief.reset guess aged)

    let tree: Bounds.Tree<'N, Belief<'N>> = {
        Prices = problem.Actions |> Array.map _.Price
        Outcomes = Belief.outcomes problem
        Successors = successors
        Cost = Belief.cost
        Terminal = LookAhead.noTerminalCost
    }

    let actionValues b depth network =
        Limits.RequireLookAhead(header.Scenario, depth, problem.Cap + 1)
        let most = int64 (float Limits.LookAheadWork / (stepWork header.Scenario + 1000.0))

        let ending =
            match network with
            | Some file -> { tree with Terminal = Translate.terminalCost numbers.OfDouble file }
            | None -> tree

        Bounds.actionValues (Bounds.limited most ending) depth b
        |> Array.map (fun (low, high) -> numbers.ToDouble low, numbers.ToDouble high)

    let rec at (b: Belief<'N>) : Reference = {
        IsExact = numbers.Exact
        Belief = lazy (Array.map (Array.map numbers.ToDouble) b)
        Cost = lazy (numbers.ToDouble(Belief.cost b))
        Bits = lazy (b |> Seq.collect id |> Seq.map numbers.Size |> Seq.max)
        Probability =
            fun pull -> numbers.ToDouble(Belief.probability problem b pull.Action (Translate.observation pull))
        ActionValues = actionValues b
        Advance =
            fun pull ->
                advance b pull.Action (Translate.observation pull)
                |> Option.map (fun (scores, aged) -> scores, fun guess -> at (Belief.reset guess aged))
    }

    at start

/// Slot 0, in fractions.
let exact (rule: Bounds.Rule) (header: TraceHeader) : Reference =
    let problem = Translate.exactly header

    let numbers: Arithmetic<Rational> = {
        Exact = true
        ToDouble = fun number -> Numbers.ToDouble number.Value
        OfDouble = Translate.toRational
        Size = fun number -> number.Value.Denominator.GetBitLength()
    }

    create numbers rule header problem (Belief.initial problem)

/// The same belief, carried in doubles from here on.
let inDoubles (rule: Bounds.Rule) (header: TraceHeader) (reference: Reference) : Reference =
    let numbers: Arithmetic<float> = { Exact = false; ToDouble = id; OfDouble = id; Size = fun _ -> 0L }

    create numbers rule header (Translate.inDoubles header) reference.Belief.Value
