include "Layers.dfy"
include "Policies.dfy"

// The checker of the solver's two certificates: AcceptsLower and AcceptsUpper. Each tests an average-cost Bellman
// inequality. src/Spec.FSharp/Certificates has the same checker in F#, and explains why the bounds follow.
module Certificates {
  import opened Sums
  import opened Problems
  import opened Layers
  import opened Policies

  // A successor belief written as a mixture of belief points. `parts` holds the points' numbers. Probability that the
  // mixture leaves over goes to the corner points, and age that it leaves over is dropped.
  datatype Split = Split(parts: set<nat>, weight: nat -> real)

  // A group of estimates that are bounded together. They share one split for each action and observation.
  datatype Case = Case(estimates: set<nat>, split: (nat, Observation) -> Split)

  datatype LowerCertificate = LowerCertificate(
    lower: real,               // the claimed bound
    estimator: Estimator,      // the bound is claimed for the policies that obey this
    points: nat,               // the number of belief points
    belief: nat -> Layered,    // each point's belief
    held: nat -> Option<nat>,  // the estimate that each point holds, or None if the point is free
    excess: nat -> real,       // each point's value, less what interpolating between the corner points gives it
    cases: nat -> seq<Case>,   // each point's groups of estimates
    reachable: set<nat>,       // a set that holds every state that the source can reach
    corner: nat -> real)       // the value of each state's corner point: the belief that is sure of it, at age 0

  // The linear value function that interpolates between the corner points.
  function Corners(cert: LowerCertificate): Layered { (c: Cell) => if c.age == 0 then cert.corner(c.state) else 0.0 }

  // The relative value of belief point k.
  function Value(p: Problem, cert: LowerCertificate, k: nat): real {
    Dot(AllLayers(p), cert.belief(k), Corners(cert)) + cert.excess(k)
  }

  function OnLayerZero(amount: real): Layered { (c: Cell) => if c.age == 0 then amount else 0.0 }

  // z is a belief: nothing in it is negative, and its probabilities sum to 1.
  opaque predicate IsPoint(p: Problem, z: Layered) {
    (forall c | c in AllLayers(p) :: z(c) >= 0.0) && Dot(AllLayers(p), z, OnLayerZero(1.0)) == 1.0
  }

  // Point k is the corner point of state i. It is free, and its value is at least corner(i).
  predicate IsCorner(p: Problem, cert: LowerCertificate, k: nat, i: nat) {
    && cert.held(k).None? && cert.excess(k) >= 0.0
    && forall c | c in AllLayers(p) :: cert.belief(k)(c) == if c == Cell(i, 0) then 1.0 else 0.0
  }

  // `reachable` holds the initial state and is closed under the source's moves, and each member has a corner point.
  opaque predicate HasCorners(p: Problem, cert: LowerCertificate) {
    && p.initial in cert.reachable
    && (forall i, j | i in cert.reachable && j in States(p) && p.P(i, j) != 0.0 :: j in cert.reachable)
    && (forall i | i in cert.reachable :: exists k | k in Below(cert.points) :: IsCorner(p, cert, k, i))
  }

  function ByPoint(cert: LowerCertificate, c: Cell): nat -> real { (k: nat) => cert.belief(k)(c) }

  // The mixture does not exceed the successor in any layer: Σ_k w_k · z_k ≤ successor, with every w_k ≥ 0.
  opaque predicate Fits(p: Problem, cert: LowerCertificate, split: Split, successor: Layered) {
    && (forall k | k in split.parts :: k < cert.points && split.weight(k) >= 0.0)
    && (forall c | c in AllLayers(p) :: Dot(split.parts, split.weight, ByPoint(cert, c)) <= successor(c))
  }

  // Each point of the mixture is free, or holds the estimate that is required next.
  opaque predicate PartsHold(cert: LowerCertificate, split: Split, required: Option<nat>) {
    forall k | k in split.parts :: cert.held(k).None? || cert.held(k) == required
  }

  // The value that a split gives to a successor: its corner value, plus the excess of the points in the mixture.
  function SplitValue(p: Problem, cert: LowerCertificate, split: Split, successor: Layered): real {
    Dot(AllLayers(p), successor, Corners(cert)) + Dot(split.parts, split.weight, cert.excess)
  }

  function SplitValues(p: Problem, cert: LowerCertificate, choice: Case, read: Layered, a: nat): Observation -> real {
    o => SplitValue(p, cert, choice.split(a, o), Successor(p, read, a, o))
  }

  // The Bellman inequality at point k, for one group of estimates and one action. Every split must fit and hold the
  // right estimate, and
  //   cost of the slot + expected value of the split successors ≥ lower + value of the point.
  opaque predicate ActionHolds(p: Problem, cert: LowerCertificate, k: nat, choice: Case, a: nat) {
    var read := Read(p, choice.estimates, cert.belief(k));
    var next := Dot(Observations(p, a), ChannelOf(p, a), SplitValues(p, cert, choice, read, a));
    && (forall o | o in Observations(p, a) :: Fits(p, cert, choice.split(a, o), Successor(p, read, a, o)))
    && (forall e, o | e in choice.estimates && o in Observations(p, a) ::
          PartsHold(cert, choice.split(a, o), Required(p, cert.estimator, e, a, o)))
    && (forall e | e in choice.estimates ::
          Dot(AllLayers(p), cert.belief(k), SlotCost(p, e, a)) + next >= cert.lower + Value(p, cert, k))
  }

  // A point that holds an estimate has each of its groups cut down to that one.
  function CutDown(choice: Case, held: Option<nat>): Case {
    if held.None? then choice else choice.(estimates := choice.estimates * {held.value})
  }

  // Only a certificate for the last value may have a point that holds an estimate. Every estimate is in some group, and
  // the inequality holds for every action and every group that is not cut down to nothing.
  opaque predicate PointHolds(p: Problem, cert: LowerCertificate, k: nat) {
    var cases, held := cert.cases(k), cert.held(k);
    && (held.Some? ==> cert.estimator.LastValue? && held.value < p.states)
    && (forall e | e in States(p) :: exists c | 0 <= c < |cases| :: e in cases[c].estimates)
    && (forall c, a | 0 <= c < |cases| && a in Below(p.actions) ::
          CutDown(cases[c], held).estimates == {} || ActionHolds(p, cert, k, CutDown(cases[c], held), a))
  }

  predicate AcceptsLower(p: Problem, cert: LowerCertificate) {
    HasCorners(p, cert) && forall k | k in Below(cert.points) :: IsPoint(p, cert.belief(k)) && PointHolds(p, cert, k)
  }

  datatype UpperCertificate = UpperCertificate(
    upper: real,
    estimator: Estimator,     // the controller is claimed to obey this
    controller: Controller,
    states: nat -> set<nat>,  // for each node, the states that the last pull may have read
    value: nat -> Layered)    // for each node, its α-vector: a coefficient for each layer of those states

  // The node's estimate, action and next nodes exist, and it has a next node for every reading that can arrive.
  opaque predicate IsNode(p: Problem, nodes: nat, node: Node) {
    && node.estimate < p.states && node.action < p.actions
    && node.onErasure < nodes && (forall next | next in node.onReading :: next < nodes)
    && (p.success(node.action) != 0.0 ==> forall r | r in p.readings(node.action) :: r < |node.onReading|)
  }

  // Every node that can follow this one, after a pull that reads state j, has values for j.
  opaque predicate Covers(p: Problem, cert: UpperCertificate, node: Node, j: nat) {
    forall o | o in Observations(p, node.action) && Emission(p, node.action, j)(o) != 0.0 ::
      j in cert.states(Follow(node, o))
  }

  // The same for every state that the source can move to from i.
  predicate CoversMoves(p: Problem, cert: UpperCertificate, node: Node, i: nat) {
    forall j | j in States(p) && p.P(i, j) != 0.0 :: Covers(p, cert, node, j)
  }

  function NextValues(cert: UpperCertificate, node: Node): Observation -> Layered { o => cert.value(Follow(node, o)) }

  // The Bellman inequality at node n, for each layer of each state that it lists:
  //   cost of the slot + expected next value ≤ value, plus upper in layer 0.
  // No coefficient for age may be negative, so that the value is bounded below at every age.
  opaque predicate NodeHolds(p: Problem, cert: UpperCertificate, n: nat) {
    var node, value := cert.controller.node(n), cert.value(n);
    var cost := SlotCost(p, node.estimate, node.action);
    var next := NextValue(p, {node.estimate}, node.action, NextValues(cert, node));
    forall c | c in AllLayers(p) && c.state in cert.states(n) ::
      && CoversMoves(p, cert, node, c.state)
      && (c.age > 0 ==> value(c) >= 0.0)
      && cost(c) + next(c) <= IfLayerZero(c.age, cert.upper) + value(c)
  }

  // The controller starts with the initial state as its estimate, and every link leads to the required estimate, even a
  // link of probability 0.
  opaque predicate LinksHold(p: Problem, estimator: Estimator, controller: Controller) {
    var Controller(nodes, node, start) := controller;
    && node(start).estimate == p.initial
    && forall n, o | n in Below(nodes) && o in Observations(p, node(n).action) ::
         Allows(Required(p, estimator, node(n).estimate, node(n).action, o), node(Follow(node(n), o)).estimate)
  }

  predicate AcceptsUpper(p: Problem, cert: UpperCertificate) {
    var Controller(nodes, node, start) := cert.controller;
    && start < nodes
    && (forall n | n in Below(nodes) :: IsNode(p, nodes, node(n)) && NodeHolds(p, cert, n))
    && (cert.estimator.Free? || LinksHold(p, cert.estimator, cert.controller))
    && if p.delay.Zero? then CoversMoves(p, cert, node(start), p.initial) else Covers(p, cert, node(start), p.initial)
  }
}
