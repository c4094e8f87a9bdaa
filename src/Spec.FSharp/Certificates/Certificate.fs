// A solution claims a lower and an upper bound on the least long-run mean cost. A certificate is a table of numbers
// from which one of those bounds follows by checking finitely many inequalities, without trusting the solver. This file
// has the two tables, and LowerBound.fs and UpperBound.fs check them. docs/certificates.md works an example.
//
// The cost of a slot is its penalty plus the price of its pull. The age has no cap, and a policy may choose its
// estimates freely, so a problem's Cap and Rule are ignored.
namespace AoiiVerified.Spec.Certificates

open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// A state, and a whole number for each of its layers, from layer 0 up.
///
/// With no cap, a belief has infinitely many ages, but the cost depends on only a few numbers for each state. These are
/// its layers. Layer 0 is the probability of the state. With the penalty f(d) = d, layer 1 is the age moment
/// m(i) = Σ_d d · b(i, d). With a listed penalty, layer k is the tail probability P(state i, age ≥ k).
///
/// A value function that is linear in the belief has the same shape, with one coefficient for each layer.
type Layered = (struct (int * int64[]))

/// A successor belief written as a mixture of belief points. The successor is the belief one slot later, after one
/// observation. It is multiplied by the likelihood of that observation and is not normalised.
///
/// The mixture may not exceed the successor in any state or layer. Probability that it leaves over goes to the corner
/// points, and age that it leaves over is dropped.
type Split = {
    /// The action and the reading that lead to the successor. None stands for an erasure, which leads to the same
    /// successor after every action.
    After: (int * int) option
    /// The common denominator of the weights.
    Denominator: int
    /// The terms of the mixture: the position of a belief point, and the numerator of its weight.
    Parts: (struct (int * int))[]
}

/// A belief point: one of the finitely many beliefs at which the lower certificate gives a value. The belief is about
/// the state that the last pull read, and about the age just before the next estimate.
type Point = {
    /// The belief itself, multiplied by the certificate's Scale. States and layers that are left out are 0.
    Known: Layered[]
    /// The point's relative value, less the value Σ_i π(i) · Corners[i] that interpolating between the corner points
    /// would give it. It is in multiples of LowerUnit.
    Excess: int64
    /// The mixtures for this point's successors. Cases and Otherwise refer to them by position.
    Splits: Split[]
    /// Groups of estimates that are bounded together, to keep the certificate small. Each comes with the positions of
    /// its splits. A group is charged as its cheapest member, and resets the age of every member. A successor for which
    /// the group has no split goes wholly to the corner points.
    Cases: (int[] * int[])[]
    /// The positions of the splits for one last group, which holds every estimate that no case lists.
    Otherwise: int[]
}

/// Evidence that every policy pays at least T · Lower over T slots, less a constant that does not depend on T.
type LowerCertificate = {
    /// The claimed lower bound on the long-run mean cost.
    Lower: Rational
    /// The values in Corners and Excess are whole multiples of this cost.
    LowerUnit: Rational
    /// The whole number that stands for probability 1 in a point's belief.
    Scale: int
    /// The relative value of each state's corner point, which is the belief that is sure of that state, at age 0.
    Corners: int64[]
    Points: Point[]
}

/// A node of a finite-state controller: a policy that is a table, and keeps no belief. In each slot the controller
/// gives its node's estimate and takes its node's action. The observation then picks the next node.
type ControllerNode = {
    /// The estimate.
    Guess: int
    /// The action.
    Pull: int
    /// The next node for each reading. It may be empty if the action's success is 0.
    OnReading: int[]
    /// The next node after an erasure.
    OnErasure: int
}

/// Evidence that a finite-state controller pays at most T · Upper over T slots, plus a constant that does not depend on
/// T. The optimum can be no higher than what this one policy pays.
type UpperCertificate = {
    /// The claimed upper bound on the controller's long-run mean cost.
    Upper: Rational
    /// The numbers in Values are whole multiples of this cost.
    UpperUnit: Rational
    /// The node of slot 0.
    Start: int
    Nodes: ControllerNode[]
    /// The α-vector of each node: its relative value as a linear function of the belief. It lists each state that the
    /// last pull may have read when the controller is at that node, with one coefficient for each layer.
    Values: Layered[][]
}

/// The reason why a certificate does not prove its bound.
type Flaw =
    /// The certificate is not well formed. For example, a position is out of range or a weight is negative.
    | Malformed of what: string
    /// The lower certificate has no corner point for a state that the source can reach.
    | NoCorner of state: int
    /// A mixture exceeds its successor belief: in this state and layer it uses `taken`, but the successor has only
    /// `there`. `estimate` is the cheapest member of the group of estimates that uses the split.
    | Overdrawn of point: int * split: int * estimate: int * state: int * layer: int * taken: Rational * there: Rational
    /// The lower bound's Bellman inequality fails at this belief point, estimate and action. `paid` is the slot's cost
    /// plus the expected next value, and it is less than `claimed`, which is Lower plus the point's value.
    | TooCheap of point: int * estimate: int * action: int * paid: Rational * claimed: Rational
    /// The controller can be at this node after a pull that read this state, but the node's α-vector omits the state.
    | NoValue of node: int * state: int
    /// The upper bound's Bellman inequality fails at this node, state and layer. `paid` is the slot's cost plus the
    /// expected next value, and it is more than `claimed`, which is the value here, plus Upper in layer 0.
    | TooDear of node: int * state: int * layer: int * paid: Rational * claimed: Rational
