include "Theorems.dfy"

// A problem that meets all the theorems' premises, which shows that the theorems are not vacuous. Two states swap with
// probability 1/4, and every wrong slot costs 1. One sensor reads the state. The other is noisy, lossy and has a price.
// The best possible mean cost is 1/4, and both certificates claim it.
module Example {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened Uncapped
  import opened Policies
  import opened Layers
  import opened Certificates
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import Backward
  import Forward
  import Theorems

  function Swapping(): Problem {
    Problem(
      states := 2, initial := 0, P := (i: nat, j: nat) => if i == j then 0.75 else 0.25,
      actions := 2, readings := (a: nat) => Below(2),
      L := (a: nat, i: nat, r: nat) => if a == 0 then (if r == i then 1.0 else 0.0) else (if r == i then 0.9 else 0.1),
      success := (a: nat) => if a == 0 then 1.0 else 0.5, price := (a: nat) => if a == 0 then 0.0 else 0.1,
      delay := One, cap := 3, agePenalty := [1.0], weights := None)
  }

  // A history of one slot: the noisy sensor reads 1, and the estimate is 1.
  const OneReading: History := Slot(Start, 1, Reading(1), 1)

  // The corner points are enough here. They stand for being told the previous state, which the first sensor does
  // anyway.
  function Lower(): LowerCertificate {
    var unsplit := Case(Below(2), (a: nat, o: Observation) => Split({}, (k: nat) => 0.0));
    LowerCertificate(
      lower := 0.25, points := 2, belief := (k: nat) => (c: Cell) => if c == Cell(k, 0) then 1.0 else 0.0,
      excess := (k: nat) => 0.0, cases := (k: nat) => [unsplit], reachable := Below(2), corner := (i: nat) => 0.0)
  }

  // A controller that always pulls the first sensor, and estimates the state that it last read.
  function Upper(): UpperCertificate {
    UpperCertificate(
      upper := 0.25, controller := Controller(nodes := 2, node := (n: nat) => Node(n, 0, n, [0, 1]), start := 0),
      states := (n: nat) => {n}, value := (n: nat) => (c: Cell) => 0.0)
  }

  // The claim of this file. The lemmas below it are its proof.
  lemma PremisesHold()
    ensures Valid(Swapping()) && ValidHistory(Swapping(), OneReading)
    ensures Filter(Swapping(), OneReading).Some? && MomentFilter(Swapping(), OneReading).Some?
    ensures AcceptsLower(Swapping(), Lower()) && AcceptsUpper(Swapping(), Upper())
  {
    hide AcceptsLower, AcceptsUpper, Filter, MomentFilter, Swapping, Lower, Upper;
    IsValid(); IsPossible(); LowerIsAccepted(); UpperIsAccepted();
    Theorems.PenaltyWithNoCap(Swapping(), OneReading);
  }

  lemma SumOfTwo(f: nat -> real)
    ensures Sum(Below(2), f) == f(0) + f(1)
  { SumInAnyOrder<nat>(Below(2), f, 0); SumSingle<nat>(Below(2) - {0}, f, 1); }

  lemma IsValid()
    ensures Valid(Swapping())
  {
    var p := Swapping();
    forall i: nat | i < 2 ensures Sum(States(p), Row(p, i)) == 1.0 { SumOfTwo(Row(p, i)); }
    forall a: nat, i: nat | i < 2 ensures Sum(p.readings(a), Noise(p, a, i)) == 1.0 { SumOfTwo(Noise(p, a, i)); }
    reveal ValidSource(), ValidSensors(), ValidPenalty();
  }

  lemma IsPossible()
    ensures ValidHistory(Swapping(), OneReading) && Filter(Swapping(), OneReading).Some?
  {
    var p, path := Swapping(), Then(From(0), 1);
    assert ValidHistory(p, Start);
    IsValid(); Theorems.Impossibility(p, OneReading); Products();
    assert From(0) in AllPaths(p, Start) && 1 in States(p);
    assert path in AllPaths(p, OneReading) && Weight(p, OneReading, path) != 0.0;
  }

  lemma CostOf(estimate: nat, action: nat, i: nat)
    requires estimate < 2 && i < 2
    ensures SlotCost(Swapping(), estimate, action)(Cell(i, 0))
      == Swapping().price(action) + if estimate == i then 0.25 else 0.75
  {
    var p := Swapping();
    var charge := Backward.Charges(p, estimate, action);
    Backward.MoveAt(p, One, charge, Cell(i, 0));
    DotOfTwo<nat>(States(p), Row(p, i), InLayer(charge, 0), 0, 1);
    Product(Increment(p, 0), W(p, 0, estimate)); Product(Increment(p, 0), W(p, 1, estimate));
    Quarters(InLayer(charge, 0)(0)); Quarters(InLayer(charge, 0)(1));
  }

  lemma Quarters(x: real)
    ensures Mul(0.25, x) == 0.25 * x && Mul(0.75, x) == 0.75 * x
  { reveal Mul(); }

  lemma CornerHolds(k: nat, a: nat)
    requires k < 2 && a < 2
    ensures ActionHolds(Swapping(), Lower(), k, Lower().cases(k)[0], a)
  {
    var p, cert := Swapping(), Lower();
    var z, choice := cert.belief(k), cert.cases(k)[0];
    var read := Read(p, choice.estimates, z);
    forall c | c in AllLayers(p) ensures read(c) >= 0.0 {
      Forward.MovedAt(p, Zero, AfterEstimate(p, choice.estimates, AfterMove(p, One, z)), c);
      Forward.MovedAt(p, One, z, c); DotNotNegative(States(p), InLayer(z, c.age), Column(p, c.state));
      reveal AfterEstimate();
    }
    forall o ensures Fits(p, cert, choice.split(a, o), Successor(p, read, a, o))
      && SplitValue(p, cert, choice.split(a, o), Successor(p, read, a, o)) == 0.0
    {
      var split := choice.split(a, o);
      forall f { DotZero<nat>(split.parts, split.weight, f); }
      DotZero(AllLayers(p), Successor(p, read, a, o), Corners(cert));
      reveal Fits(); Products();
    }
    DotZero(Observations(p, a), ChannelOf(p, a), SplitValues(p, cert, choice, read, a));
    DotZero(AllLayers(p), z, Corners(cert));
    forall e: nat | e < 2 ensures Dot(AllLayers(p), z, SlotCost(p, e, a)) >= 0.25 {
      DotSingle(AllLayers(p), z, SlotCost(p, e, a), Cell(k, 0)); CostOf(e, a, k);
    }
    reveal ActionHolds();
  }

  lemma LowerIsAccepted()
    ensures AcceptsLower(Swapping(), Lower())
  {
    var p, cert := Swapping(), Lower();
    forall k: nat | k < 2 ensures IsPoint(p, cert.belief(k)) && PointHolds(p, cert, k) {
      DotSingle(AllLayers(p), cert.belief(k), OnLayerZero(1.0), Cell(k, 0));
      CornerHolds(k, 0); CornerHolds(k, 1);
      assert cert.cases(k)[0].estimates == States(p);
      reveal IsPoint(), PointHolds();
    }
    assert IsCorner(p, cert, 0, 0) && IsCorner(p, cert, 1, 1) && 0 in Below(cert.points) && 1 in Below(cert.points);
    reveal HasCorners();
  }

  lemma NodeIsCovered(n: nat, j: nat)
    requires j < 2
    ensures Covers(Swapping(), Upper(), Upper().controller.node(n), j)
  {
    var p, node := Swapping(), Upper().controller.node(n);
    forall o | o != Reading(j) ensures Emission(p, 0, j)(o) == 0.0 {
      Product(Channel(p, 0, o), Likelihood(p, 0, o, j));
    }
    reveal Covers();
  }

  lemma UpperIsAccepted()
    ensures AcceptsUpper(Swapping(), Upper())
  {
    var p, cert := Swapping(), Upper();
    IsValid();
    forall n: nat | n < 2 ensures IsNode(p, 2, cert.controller.node(n)) && NodeHolds(p, cert, n) {
      var next, c := NextValues(cert, cert.controller.node(n)), Cell(n, 0);
      NodeIsCovered(n, 0); NodeIsCovered(n, 1); CostOf(n, 0, n);
      Backward.NextAtMost(p, {n}, 0, next, Backward.ZeroNext, c, 0.0); Backward.NextOfZero(p, {n}, 0, c);
      reveal IsNode(), NodeHolds();
    }
    NodeIsCovered(0, 0);
  }
}
