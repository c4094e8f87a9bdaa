// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
namespace AoiiVerified.Conformance

open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The specification after some slots, as a judge sees it: carried in fractions or doubles, and read in doubles.
[<ReferenceEquality>]
type internal Reference = {
    IsExact: bool
    Estimate: int
    Belief: Lazy<float[][]>
    Cost: Lazy<float>
    /// The bits in the longest denominator, which is what makes exact arithmetic slow.
    Bits: Lazy<int64>
    /// The range of each action value at a depth, with a network as the terminal cost or none.
    ActionValues: int -> NetworkFile option -> (float * float)[]
    /// None if no state that has mass agrees with the observation.
    Predict: Pull -> PendingSlot option
} with

    member this.Known: Knowledge<float> = { Estimate = this.Estimate; Belief = this.Belief.Value }

/// The next slot, up to its estimate.
and [<ReferenceEquality>] internal PendingSlot = {
    Chance: float
    /// The estimates that the estimator allows.
    Estimates: int list
    Commit: int -> Reference
}

module internal Reference =
    /// What differs between fractions and doubles.
    type private Arithmetic<'N> = { Exact: bool; ToDouble: 'N -> float; OfDouble: float -> 'N; Size: 'N -> int64 }

    let private create<'N when 'N :> INumber<'N>>
        (numbers: Arithmetic<'N>)
        (rule: Rule)
        (scenario: Scenario)
        (problem: GeneralProblem<'N>)
        : Knowledge<'N> -> Reference =
        let allowed (scores: 'N[]) : int list =
            Rule.mayBeLargest rule (Array.map numbers.ToDouble scores)

        let actionValues (known: Knowledge<'N>) depth network =
            Workload.requireLookAhead scenario depth known.Belief
            let visited, most = ref 0.0, Workload.mostBeliefs scenario

            // Ties multiply the tree in a way that shows only on the way down.
            let counted scores =
                let estimates = allowed scores
                visited.Value <- visited.Value + float estimates.Length

                Limits.Require(
                    visited.Value,
                    most,
                    "beliefs in one look-ahead, counting each way to break ties",
                    (if rule.Strict then "lower the depth" else "lower the depth, or use --strict")
                )

                estimates

            let terminal =
                match network with
                | Some file -> Translate.terminalCost numbers.OfDouble file
                | None -> LookAhead.noTerminalCost

            Search.ranges problem counted terminal depth known
            |> Array.map (fun (low, high) -> numbers.ToDouble low, numbers.ToDouble high)

        let rec at (known: Knowledge<'N>) : Reference = {
            IsExact = numbers.Exact
            Estimate = known.Estimate
            Belief = lazy (Array.map (Array.map numbers.ToDouble) known.Belief)
            Cost = lazy (numbers.ToDouble(Step.cost problem known))
            Bits = lazy (known.Belief |> Seq.collect id |> Seq.map numbers.Size |> Seq.max)
            ActionValues = actionValues known
            Predict =
                fun pull ->
                    Step.predict problem known pull.Action (Translate.observation pull)
                    |> Option.map (fun stages -> {
                        Chance = numbers.ToDouble stages.Chance
                        Estimates = allowed stages.Scores
                        Commit = Step.commit stages >> at
                    })
        }

        at

    /// Slot 0, in fractions.
    let exact (rule: Rule) (header: TraceHeader) : Reference =
        let problem = Translate.exactly header

        let numbers: Arithmetic<Rational> = {
            Exact = true
            ToDouble = fun number -> Numbers.ToDouble number.Value
            OfDouble = Translate.toRational
            Size = fun number -> number.Value.Denominator.GetBitLength()
        }

        create numbers rule header.Scenario problem (Step.initial problem)

    /// Any slot, in doubles from there on.
    let inDoubles (rule: Rule) (scenario: Scenario) (problem: GeneralProblem<float>) : Knowledge<float> -> Reference =
        create { Exact = false; ToDouble = id; OfDouble = id; Size = fun _ -> 0L } rule scenario problem
