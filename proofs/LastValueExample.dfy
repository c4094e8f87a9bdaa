include "Example.dfy"

// A problem that meets the theorems' premises for a monitor that holds the last value. Two states alternate, and every
// wrong slot costs 1. The one sensor reads the state a slot late, so the last value is always wrong, and both of its
// certificates claim a cost of 1. A free monitor guesses the other state and pays 0, so the held points are needed.
module LastValueExample {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Layers
  import opened Certificates
  import opened Budgets
  import opened ProductLaws
  import opened DotLaws
  import Backward
  import Example
  import Forward
  import UpperBound

  function Other(i: nat): nat { if i == 0 then 1 else 0 }

  function Alternating(): Problem {
    Problem(
      states := 2, initial := 0, P := (i: nat, j: nat) => if i == j then 0.0 else 1.0,
      actions := 1, readings := (a: nat) => Below(2), L := (a: nat, i: nat, r: nat) => if r == i then 1.0 else 0.0,
      success := (a: nat) => 1.0, price := (a: nat) => 0.0,
      delay := One, cap := 1, agePenalty := [1.0], weights := None)
  }

  function Holding(): Estimator { LastValue((a: nat, r: nat) => r) }

  // Points 0 and 1 are the corners. Point 2 + i is sure of state i too, but holds i as its estimate.
  function StateOf(k: nat): nat { if k < 2 then k else k - 2 }

  // The whole successor of a point that is sure of state i goes to the point that holds the other state.
  function SplitFrom(i: nat, o: Observation): Split {
    Split(if o == Reading(Other(i)) then {2 + Other(i)} else {}, (k: nat) => 1.0)
  }

  // The certificate for a sensor with this price.
  function Lower(price: real): LowerCertificate {
    LowerCertificate(
      lower := 1.0 + price, estimator := Holding(), points := 4,
      belief := (k: nat) => (c: Cell) => if c == Cell(StateOf(k), 0) then 1.0 else 0.0,
      held := (k: nat) => if k < 2 then None else Some(StateOf(k)), excess := (k: nat) => if k < 2 then 0.0 else 1.0,
      cases := (k: nat) => [Case(Below(2), (a: nat, o: Observation) => SplitFrom(StateOf(k), o))],
      reachable := Below(2), corner := (i: nat) => 0.0)
  }

  // The controller is at node n after reading n. It then gives n as its estimate if it holds the last value, and
  // otherwise the other state.
  function Upper(holds: bool): UpperCertificate {
    UpperCertificate(
      upper := if holds then 1.0 else 0.0, estimator := if holds then Holding() else Free,
      controller := Controller(2, (n: nat) => Node(if holds then n else Other(n), 0, n, [0, 1]), 0),
      states := (n: nat) => {n}, value := (n: nat) => (c: Cell) => 0.0)
  }

  // The claims of this file. The lemmas below are their proofs.
  lemma PremisesHold()
    ensures Valid(Alternating()) && ReadsTheState(Alternating(), Holding().valueOf)
    ensures AcceptsLower(Alternating(), Lower(0.0)) && AcceptsLower(Surcharged(Alternating(), {0}, 0.1), Lower(0.1))
    ensures AcceptsUpper(Alternating(), Upper(true)) && AcceptsUpper(Alternating(), Upper(false))
    ensures ValidPolicy(Alternating(), Run(Upper(true).controller))
    ensures Obeys(Alternating(), Holding(), Run(Upper(true).controller))
  {
    hide AcceptsLower, AcceptsUpper, Lower, ValidPolicy, Run;
    IsValid(); LowerIsAccepted(Alternating(), 0.0); LowerIsAccepted(Surcharged(Alternating(), {0}, 0.1), 0.1);
    UpperIsAccepted(true); UpperIsAccepted(false);
    UpperBound.RunIsValid(Alternating(), Upper(true)); UpperBound.RunObeys(Alternating(), Upper(true));
  }

  lemma IsValid()
    ensures Valid(Alternating())
  {
    var p := Alternating();
    forall i: nat | i < 2 ensures Sum(States(p), Row(p, i)) == 1.0 { Example.SumOfTwo(Row(p, i)); }
    forall a: nat, i: nat | i < 2 ensures Sum(p.readings(a), Noise(p, a, i)) == 1.0 {
      Example.SumOfTwo(Noise(p, a, i));
    }
    reveal ValidSource(), ValidSensors(), ValidPenalty();
  }

  ghost predicate Repriced(p: Problem, price: real) { p == Alternating().(price := p.price) && p.price(0) == price }

  lemma CostOf(p: Problem, price: real, estimate: nat, i: nat)
    requires Repriced(p, price) && estimate < 2 && i < 2
    ensures SlotCost(p, estimate, 0)(Cell(i, 0)) == price + if estimate == i then 1.0 else 0.0
  {
    var charge := Backward.Charges(p, estimate, 0);
    Backward.MoveAt(p, One, charge, Cell(i, 0));
    DotSingle<nat>(States(p), Row(p, i), InLayer(charge, 0), Other(i));
    Product(Increment(p, 0), W(p, Other(i), estimate));
  }

  lemma SuccessorOf(p: Problem, price: real, k: nat, resets: set<nat>, o: Observation, c: Cell)
    requires Repriced(p, price) && k < 4 && c in AllLayers(p)
    ensures Successor(p, Read(p, resets, Lower(price).belief(k)), 0, o)(c)
      == if c.state == Other(StateOf(k)) && (o.Erased? || o.reading == c.state) then 1.0 else 0.0
  {
    var z := Lower(price).belief(k);
    Forward.MovedAt(p, Zero, AfterEstimate(p, resets, AfterMove(p, One, z)), c); Forward.MovedAt(p, One, z, c);
    DotSingle<nat>(States(p), InLayer(z, 0), Column(p, c.state), StateOf(k));
    Product(Read(p, resets, z)(c), Likelihood(p, 0, o, c.state));
    reveal AfterEstimate();
  }

  lemma MixtureOf(i: nat, o: Observation, f: nat -> real)
    ensures Dot(SplitFrom(i, o).parts, SplitFrom(i, o).weight, f)
      == if o == Reading(Other(i)) then f(2 + Other(i)) else 0.0
  {
    var Split(parts, weight) := SplitFrom(i, o);
    if o == Reading(Other(i)) { DotSingle<nat>(parts, weight, f, 2 + Other(i)); }
    else { DotZero<nat>(parts, weight, f); }
  }

  lemma SplitHolds(p: Problem, price: real, k: nat, resets: set<nat>, o: Observation, successor: Layered)
    requires Repriced(p, price) && k < 4 && successor == Successor(p, Read(p, resets, Lower(price).belief(k)), 0, o)
    ensures Fits(p, Lower(price), SplitFrom(StateOf(k), o), successor)
    ensures SplitValue(p, Lower(price), SplitFrom(StateOf(k), o), successor)
      == if o == Reading(Other(StateOf(k))) then 1.0 else 0.0
  {
    hide Successor, Read;
    var cert, split := Lower(price), SplitFrom(StateOf(k), o);
    forall c | c in AllLayers(p) ensures Dot(split.parts, split.weight, ByPoint(cert, c)) <= successor(c) {
      SuccessorOf(p, price, k, resets, o, c); MixtureOf(StateOf(k), o, ByPoint(cert, c));
    }
    MixtureOf(StateOf(k), o, cert.excess); DotZero(AllLayers(p), successor, Corners(cert));
    reveal Fits();
  }

  lemma CaseHolds(p: Problem, price: real, k: nat, choice: Case)
    requires Repriced(p, price) && k < 4 && choice == CutDown(Lower(price).cases(k)[0], Lower(price).held(k))
    ensures ActionHolds(p, Lower(price), k, choice, 0)
  {
    hide Successor, Read, SplitValue;
    var cert, i := Lower(price), StateOf(k);
    var z := cert.belief(k);
    var read := Read(p, choice.estimates, z);
    var values := SplitValues(p, cert, choice, read, 0);
    forall o ensures Fits(p, cert, choice.split(0, o), Successor(p, read, 0, o))
      && values(o) == if o == Reading(Other(i)) then 1.0 else 0.0
    {
      SplitHolds(p, price, k, choice.estimates, o, Successor(p, read, 0, o));
    }
    assert Other(i) in p.readings(0);
    DotSingle(Observations(p, 0), ChannelOf(p, 0), values, Reading(Other(i)));
    DotZero(AllLayers(p), z, Corners(cert));
    forall e | e in choice.estimates ensures Dot(AllLayers(p), z, SlotCost(p, e, 0)) >= price + cert.excess(k) {
      DotSingle(AllLayers(p), z, SlotCost(p, e, 0), Cell(i, 0)); CostOf(p, price, e, i);
    }
    reveal ActionHolds(), PartsHold();
  }

  lemma LowerIsAccepted(p: Problem, price: real)
    requires Repriced(p, price)
    ensures AcceptsLower(p, Lower(price))
  {
    var cert := Lower(price);
    forall k: nat | k < 4 ensures IsPoint(p, cert.belief(k)) && PointHolds(p, cert, k) {
      DotSingle(AllLayers(p), cert.belief(k), OnLayerZero(1.0), Cell(StateOf(k), 0));
      CaseHolds(p, price, k, CutDown(cert.cases(k)[0], cert.held(k)));
      assert cert.cases(k)[0].estimates == States(p);
      reveal IsPoint(), PointHolds();
    }
    assert IsCorner(p, cert, 0, 0) && IsCorner(p, cert, 1, 1) && 0 in Below(cert.points) && 1 in Below(cert.points);
    reveal HasCorners();
  }

  lemma NodeIsCovered(holds: bool, n: nat, j: nat)
    requires j < 2
    ensures Covers(Alternating(), Upper(holds), Upper(holds).controller.node(n), j)
  {
    var p := Alternating();
    forall o | o != Reading(j) ensures Emission(p, 0, j)(o) == 0.0 {
      Product(Channel(p, 0, o), Likelihood(p, 0, o, j));
    }
    reveal Covers();
  }

  lemma UpperIsAccepted(holds: bool)
    ensures AcceptsUpper(Alternating(), Upper(holds))
  {
    var p, cert := Alternating(), Upper(holds);
    IsValid();
    forall n: nat | n < 2 ensures IsNode(p, 2, cert.controller.node(n)) && NodeHolds(p, cert, n) {
      var node, c := cert.controller.node(n), Cell(n, 0);
      NodeIsCovered(holds, n, 0); NodeIsCovered(holds, n, 1); CostOf(p, 0.0, node.estimate, n);
      Backward.NextAtMost(p, {node.estimate}, 0, NextValues(cert, node), Backward.ZeroNext, c, 0.0);
      Backward.NextOfZero(p, {node.estimate}, 0, c);
      reveal IsNode(), NodeHolds();
    }
    assert holds ==> LinksHold(p, Holding(), cert.controller) by { reveal LinksHold(); }
    NodeIsCovered(holds, 0, 0);
  }
}
