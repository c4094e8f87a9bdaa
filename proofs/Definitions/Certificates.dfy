include "Layers.dfy"
include "Policies.dfy"

// The checker of the solver's two certificates.
module Certificates {
  import opened Sums
  import opened Problems
  import opened Layers
  import opened Policies

  // Tells the monitor which of some points a successor is in. What is left of it goes to the corners.
  datatype Split = Split(parts: set<nat>, weight: nat -> real)

  // Estimates that share a split for each action and observation.
  datatype Case = Case(estimates: set<nat>, split: (nat, Observation) -> Split)

  datatype LowerCertificate = LowerCertificate(
    lower: real,
    points: nat,
    belief: nat -> Layered,    // each point's belief
    excess: nat -> real,      // its value, less that of its corners
    cases: nat -> seq<Case>,
    reachable: set<nat>,       // the states that the source can reach, or more
    corner: nat -> real)      // the value of being sure of a state, at age 0

  function Corners(cert: LowerCertificate): Layered { (c: Cell) => if c.age == 0 then cert.corner(c.state) else 0.0 }

  function Value(p: Problem, cert: LowerCertificate, k: nat): real {
    Dot(AllLayers(p), cert.belief(k), Corners(cert)) + cert.excess(k)
  }

  function OnLayerZero(amount: real): Layered { (c: Cell) => if c.age == 0 then amount else 0.0 }

  opaque predicate IsPoint(p: Problem, z: Layered) {
    (forall c | c in AllLayers(p) :: z(c) >= 0.0) && Dot(AllLayers(p), z, OnLayerZero(1.0)) == 1.0
  }

  predicate IsCorner(p: Problem, cert: LowerCertificate, k: nat, i: nat) {
    cert.excess(k) >= 0.0 && forall c | c in AllLayers(p) :: cert.belief(k)(c) == if c == Cell(i, 0) then 1.0 else 0.0
  }

  opaque predicate HasCorners(p: Problem, cert: LowerCertificate) {
    && p.initial in cert.reachable
    && (forall i, j | i in cert.reachable && j in States(p) && p.P(i, j) != 0.0 :: j in cert.reachable)
    && (forall i | i in cert.reachable :: exists k | k in Below(cert.points) :: IsCorner(p, cert, k, i))
  }

  function ByPoint(cert: LowerCertificate, c: Cell): nat -> real { (k: nat) => cert.belief(k)(c) }

  // Σ_k w_k · z_k ≤ successor, with w ≥ 0.
  opaque predicate Fits(p: Problem, cert: LowerCertificate, split: Split, successor: Layered) {
    && (forall k | k in split.parts :: k < cert.points && split.weight(k) >= 0.0)
    && (forall c | c in AllLayers(p) :: Dot(split.parts, split.weight, ByPoint(cert, c)) <= successor(c))
  }

  function SplitValue(p: Problem, cert: LowerCertificate, split: Split, successor: Layered): real {
    Dot(AllLayers(p), successor, Corners(cert)) + Dot(split.parts, split.weight, cert.excess)
  }

  function SplitValues(p: Problem, cert: LowerCertificate, choice: Case, read: Layered, a: nat): Observation -> real {
    o => SplitValue(p, cert, choice.split(a, o), Successor(p, read, a, o))
  }

  // Cost + value of the split successors ≥ lower + value of the point.
  opaque predicate ActionHolds(p: Problem, cert: LowerCertificate, k: nat, choice: Case, a: nat) {
    var read := Read(p, choice.estimates, cert.belief(k));
    var next := Dot(Observations(p, a), ChannelOf(p, a), SplitValues(p, cert, choice, read, a));
    && (forall o | o in Observations(p, a) :: Fits(p, cert, choice.split(a, o), Successor(p, read, a, o)))
    && (forall e | e in choice.estimates ::
          Dot(AllLayers(p), cert.belief(k), SlotCost(p, e, a)) + next >= cert.lower + Value(p, cert, k))
  }

  opaque predicate PointHolds(p: Problem, cert: LowerCertificate, k: nat) {
    var cases := cert.cases(k);
    && (forall e | e in States(p) :: exists c | 0 <= c < |cases| :: e in cases[c].estimates)
    && (forall c, a | 0 <= c < |cases| && a in Below(p.actions) :: ActionHolds(p, cert, k, cases[c], a))
  }

  predicate AcceptsLower(p: Problem, cert: LowerCertificate) {
    HasCorners(p, cert) && forall k | k in Below(cert.points) :: IsPoint(p, cert.belief(k)) && PointHolds(p, cert, k)
  }

  datatype UpperCertificate = UpperCertificate(
    upper: real,
    controller: Controller,
    states: nat -> set<nat>,  // for each node, the states that the last pull may have read
    value: nat -> Layered)    // and their values

  opaque predicate IsNode(p: Problem, nodes: nat, node: Node) {
    && node.estimate < p.states && node.action < p.actions
    && node.onErasure < nodes && (forall next | next in node.onReading :: next < nodes)
    && (p.success(node.action) != 0.0 ==> forall r | r in p.readings(node.action) :: r < |node.onReading|)
  }

  // Whatever node follows a pull that reads state j has values for it.
  opaque predicate Covers(p: Problem, cert: UpperCertificate, node: Node, j: nat) {
    forall o | o in Observations(p, node.action) && Emission(p, node.action, j)(o) != 0.0 ::
      j in cert.states(Follow(node, o))
  }

  predicate CoversMoves(p: Problem, cert: UpperCertificate, node: Node, i: nat) {
    forall j | j in States(p) && p.P(i, j) != 0.0 :: Covers(p, cert, node, j)
  }

  function NextValues(cert: UpperCertificate, node: Node): Observation -> Layered { o => cert.value(Follow(node, o)) }

  // Cost + mean of the next value ≤ value, with the bound added in layer 0. No value of age is negative.
  opaque predicate NodeHolds(p: Problem, cert: UpperCertificate, n: nat) {
    var node, value := cert.controller.node(n), cert.value(n);
    var cost := SlotCost(p, node.estimate, node.action);
    var next := NextValue(p, {node.estimate}, node.action, NextValues(cert, node));
    forall c | c in AllLayers(p) && c.state in cert.states(n) ::
      && CoversMoves(p, cert, node, c.state)
      && (c.age > 0 ==> value(c) >= 0.0)
      && cost(c) + next(c) <= IfLayerZero(c.age, cert.upper) + value(c)
  }

  predicate AcceptsUpper(p: Problem, cert: UpperCertificate) {
    var Controller(nodes, node, start) := cert.controller;
    && start < nodes
    && (forall n | n in Below(nodes) :: IsNode(p, nodes, node(n)) && NodeHolds(p, cert, n))
    && if p.delay.Zero? then CoversMoves(p, cert, node(start), p.initial) else Covers(p, cert, node(start), p.initial)
  }
}
