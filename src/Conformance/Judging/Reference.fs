// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
namespace AoiiVerified.Conformance

open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The specification's estimate and belief after some slots, against which a program's answers are compared. It is
/// computed in fractions or in doubles but always read in doubles, so the judge need not know which.
[<ReferenceEquality>]
type internal Reference = {
    IsExact: bool
    Estimate: int
    Belief: Lazy<float[][]>
    Cost: Lazy<float>
    /// The number of bits in the belief's longest denominator, which sets the cost of exact arithmetic.
    Bits: Lazy<int64>
    /// The lowest and highest that each action value can be, over all the ways to break ties inside the look-ahead. The
    /// arguments are the depth, and the network that gives the terminal cost, if any.
    ActionValues: int -> NetworkFile option -> (float * float)[]
    /// Begins the next slot. None if no state that has mass agrees with the observation.
    Predict: Pull -> PendingSlot option
} with

    member this.Known: Knowledge<float> = { Estimate = this.Estimate; Belief = this.Belief.Value }

/// A slot whose observation has been applied, but whose estimate is still to be chosen.
and [<ReferenceEquality>] internal PendingSlot = {
    /// The probability of the observation, T(o | b, a).
    Chance: float
    /// The estimates that the estimator allows. There are several if their scores tie.
    Estimates: int list
    /// Ends the slot with the given estimate.
    Commit: int -> Reference
}

module internal Reference =
    /// The operations that differ between fractions and doubles. `Size` gives the bits in a denominator.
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

            // Each tied estimate is a further branch of the search. Ties cannot be counted in advance, so the limit is
            // enforced again here, during the search.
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

    /// The reference at slot 0 with a given estimate, in fractions.
    let exact (rule: Rule) (header: TraceHeader) (estimate: int) : Reference =
        let problem = Translate.exactly header

        let numbers: Arithmetic<Rational> = {
            Exact = true
            ToDouble = fun number -> Numbers.ToDouble number.Value
            OfDouble = Translate.toRational
            Size = fun number -> number.Value.Denominator.GetBitLength()
        }

        create numbers rule header.Scenario problem { Translate.start Rational problem header with Estimate = estimate }

    /// A reference that starts from any estimate and belief, and computes in doubles.
    let inDoubles (rule: Rule) (scenario: Scenario) (problem: GeneralProblem<float>) : Knowledge<float> -> Reference =
        create { Exact = false; ToDouble = id; OfDouble = id; Size = fun _ -> 0L } rule scenario problem
