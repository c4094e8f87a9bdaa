namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// What counts as a right answer: how far a number may be from the specification's, and whether a tie must go to the
/// first state or sensor (`Strict`) or may go to any.
type internal Rule = { Tolerance: float; Strict: bool }

module internal Rule =
    /// The largest relative error of a number that is printed with 12 significant digits. It is always allowed.
    let private printing = 5e-12

    let create (tolerance: float) (strict: bool) : Rule =
        if not (tolerance >= 0.0 && tolerance <= 0.1) then
            raise (InputException $"the tolerance must be from 0 to 0.1, not {Numbers.Shortest tolerance}")

        // Below this the judge's own rounding would fail right answers.
        { Tolerance = max tolerance 1e-13; Strict = strict }

    /// Whether a number lies between two bounds, give or take the tolerance. NaN never does.
    let within (rule: Rule) (low: float, high: float) (actual: float) : bool =
        let slack (bound: float) =
            max rule.Tolerance (printing * abs bound)

        actual >= low - slack low && actual <= high + slack high

    let private latitude (rule: Rule) : Allowed.Latitude<float> =
        if rule.Strict then Allowed.Latitude.First else Allowed.Latitude.Any rule.Tolerance

    /// The actions that a right program may choose, given the lowest and highest that each action value may be.
    let mayBeLeast (rule: Rule) (ranges: (float * float)[]) : int list = Allowed.least (latitude rule) ranges

    /// The estimates that a right program may take, given each one's score under the estimator.
    let mayBeLargest (rule: Rule) (scores: float[]) : int list = Allowed.largest (latitude rule) scores
