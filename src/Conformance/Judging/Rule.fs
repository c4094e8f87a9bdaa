namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// What counts as a right answer: how far a number may be from the specification's, and whether a tie must go to the
/// first state or sensor (`Strict`) or may go to any.
type internal Rule = {
    Tolerance: float
    /// The error that is allowed as a share of the number, if that is more than the tolerance.
    Relative: float
    Strict: bool
}

module internal Rule =
    /// The largest relative error of a number that is printed with 12 significant digits. It is always allowed.
    let private printing = 5e-12

    let create (tolerance: float) (strict: bool) : Rule =
        if not (tolerance >= 0.0 && tolerance <= 0.1) then
            raise (InputException $"the tolerance must be from 0 to 0.1, not {Numbers.Shortest tolerance}")

        // Below this the judge's own rounding would fail right answers.
        { Tolerance = max tolerance 1e-13; Relative = printing; Strict = strict }

    /// The rule of the options --tolerance, --strict and --precision. A single has about seven digits, of which a long
    /// run or a deep look-ahead loses two or three.
    let ofOptions (tolerance: float) (strict: bool) (isSingle: bool) : Rule =
        let rule = create tolerance strict

        if not isSingle then
            rule
        elif strict then
            raise (InputException "single precision cannot tell near ties apart, so it cannot be strict")
        else
            { rule with Tolerance = max rule.Tolerance 1e-4; Relative = 1e-5 }

    let allowsSingles (rule: Rule) : bool = rule.Relative > printing

    /// Whether a number lies between two bounds, give or take the tolerance. NaN never does.
    let within (rule: Rule) (low: float, high: float) (actual: float) : bool =
        let slack (bound: float) =
            max rule.Tolerance (rule.Relative * abs bound)

        actual >= low - slack low && actual <= high + slack high

    let private latitude (rule: Rule) (best: float) : Allowed.Latitude<float> =
        if rule.Strict then
            Allowed.Latitude.First
        elif allowsSingles rule then
            Allowed.Latitude.Any(max rule.Tolerance (rule.Relative * abs best))
        else
            Allowed.Latitude.Any rule.Tolerance

    /// The actions that a right program may choose, given the lowest and highest that each action value may be.
    let mayBeLeast (rule: Rule) (ranges: (float * float)[]) : int list =
        Allowed.least (latitude rule (fst (Array.min ranges))) ranges

    /// The estimates that a right program may take, given each one's score under the estimator.
    let mayBeLargest (rule: Rule) (scores: float[]) : int list =
        Allowed.largest (latitude rule (Array.max scores)) scores
