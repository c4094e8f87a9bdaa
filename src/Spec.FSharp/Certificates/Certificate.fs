// What a solution claims, and the evidence for it. The cost of a slot is its penalty plus its price, with no cap on the
// age, so a problem's Cap and Rule play no part. docs/solving.md explains both certificates with an example.
namespace AoiiVerified.Spec.Certificates

open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// A state, and a whole number for each of its layers from 0 up. In a belief, layer 0 is the probability of the state.
/// With f(d) = d, layer 1 is m = Σ_d d · b(i, d). With a listed f, layer k is the probability of age k or more.
type Layered = (struct (int * int64[]))

/// Tells the monitor which of some points a successor is in. What is left of it goes to the corners.
type Split = {
    /// The action and the reading that lead to the successor, or None for an erasure after any action.
    After: (int * int) option
    Denominator: int
    /// Each point, with its weight times the denominator.
    Parts: (struct (int * int))[]
}

/// A belief about the state that the last pull read, and about the age before the next estimate.
type Point = {
    /// The belief times the certificate's scale.
    Known: Layered[]
    /// The point's value less that of its corners, in units.
    Excess: int64
    Splits: Split[]
    /// Estimates, and the positions of the splits that serve them all.
    Cases: (int[] * int[])[]
    /// The splits that serve every estimate which no case lists.
    Otherwise: int[]
}

/// Evidence that every policy pays at least T · Lower over T slots, less a constant.
type LowerCertificate = {
    Lower: Rational
    /// The cost that 1 stands for in Corners and Excess.
    LowerUnit: Rational
    /// The number that stands for probability 1 in Known.
    Scale: int
    /// The value of being sure of each state, at age 0.
    Corners: int64[]
    Points: Point[]
}

/// One row of a controller.
type ControllerNode = {
    Guess: int
    Pull: int
    /// The next node for each reading. It may be empty if the action's success is 0.
    OnReading: int[]
    OnErasure: int
}

/// Evidence that a controller pays at most T · Upper over T slots, plus a constant.
type UpperCertificate = {
    Upper: Rational
    /// The cost that 1 stands for in Values.
    UpperUnit: Rational
    Start: int
    Nodes: ControllerNode[]
    /// For each node, the states that the last pull may have read, and the cost to come for 1 in each layer.
    Values: Layered[][]
}

/// Why a certificate does not show its claim.
type Flaw =
    /// A position or a sign is out of range.
    | Malformed of what: string
    /// The source can reach a state that has no corner.
    | NoCorner of state: int
    /// A split takes more of a layer than the successor has, under the case of this estimate.
    | Overdrawn of point: int * split: int * estimate: int * state: int * layer: int * taken: Rational * there: Rational
    /// Cost plus next value is less than the lower bound plus the point's value.
    | TooCheap of point: int * estimate: int * action: int * paid: Rational * claimed: Rational
    /// A node and a state can occur together, but have no values.
    | NoValue of node: int * state: int
    /// Cost plus next value is more than the value here, with the upper bound added in layer 0.
    | TooDear of node: int * state: int * layer: int * paid: Rational * claimed: Rational
