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
  import opened Budgets
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import Backward
  import CostToGo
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
      lower := 0.25, estimator := Free, points := 2, held := (k: nat) => None,
      belief := (k: nat) => (c: Cell) => if c == Cell(k, 0) then 1.0 else 0.0,
      excess := (k: nat) => 0.0, cases := (k: nat) => [unsplit], reachable := Below(2), corner := (i: nat) => 0.0)
  }

  // A controller that always pulls the first sensor, and estimates the state that it last read.
  function Upper(): UpperCertificate {
    UpperCertificate(
      upper := 0.25, estimator := Free,
      controller := Controller(nodes := 2, node := (n: nat) => Node(n, 0, n, [0, 1]), start := 0),
      states := (n: nat) => {n}, value := (n: nat) => (c: Cell) => 0.0)
  }

  // For the budget and the fleet, only the first sensor counts as a pull. A surcharge of 0.1 makes it as dear as the
  // second, which raises the bound by 0.1, or by 0.05 for a source of weight 2.
  function Raised(amount: real): LowerCertificate { Lower().(lower := 0.25 + amount) }

  function Pair(): Fleet { Fleet(2, (k: nat) => Source(Swapping(), {0}, if k == 0 then 1.0 else 2.0)) }

  function PairCertificates(): nat -> LowerCertificate { (k: nat) => Raised(if k == 0 then 0.1 else 0.05) }

  function Always(action: nat): Policy { Policy(h => action, (h, o) => 0) }

  // Tosses a coin, and then pulls in every slot or in none. It keeps to half a pull a slot only on average.
  function Toss(): Mixture { Mixture(Below(2), (k: nat) => 0.5, (k: nat) => Always(k)) }

  function Tosses(): nat -> Mixture { (k: nat) => Toss() }

  // The three claims of this file. The lemmas below them are their proofs.
  lemma PremisesHold()
    ensures Valid(Swapping()) && ValidHistory(Swapping(), OneReading)
    ensures Filter(Swapping(), OneReading).Some? && MomentFilter(Swapping(), OneReading).Some?
    ensures AcceptsLower(Swapping(), Lower()) && AcceptsUpper(Swapping(), Upper())
  {
    hide AcceptsLower, AcceptsUpper, Filter, MomentFilter, Swapping, Lower, Upper;
    IsValid(); IsPossible(); LowerIsAcceptedAsPriced(); UpperIsAccepted();
    Theorems.PenaltyWithNoCap(Swapping(), OneReading);
  }

  lemma BudgetPremisesHold(T: nat)
    ensures AcceptsLower(Surcharged(Swapping(), {0}, 0.1), Raised(0.1))
    ensures ValidPolicy(Swapping(), Always(0)) && ExpectedPulls(Swapping(), {0}, Always(0), T) == T as real
    ensures ValidMixture(Swapping(), Free, Toss()) && MixturePulls(Swapping(), {0}, Toss(), T) == Mul(0.5, T as real)
  {
    hide AcceptsLower, ExpectedPulls, MixturePulls, ValidMixture, Raised;
    LowerIsAccepted(Surcharged(Swapping(), {0}, 0.1), 0.1); PullsOfAlways(0, T); PullsOfToss(T);
  }

  lemma FleetPremisesHold(T: nat)
    ensures ValidFleet(Pair()) && AcceptsFleet(Pair(), 0.1, PairCertificates())
    ensures ValidMixtures(Pair(), PairCertificates(), Tosses())
    ensures FleetPulls(Pair(), Tosses(), T) == Mul(1.0, T as real)
    ensures FleetBound(Pair(), 0.1, PairCertificates(), 1.0) == 0.85
  {
    hide AcceptsLower, Valid, MixturePulls, ValidMixture, Swapping, Toss, Relaxed;
    var fleet, mixes, certs := Pair(), Tosses(), PairCertificates();
    IsValid(); RelaxedIsAccepted(1.0, 0.1); RelaxedIsAccepted(2.0, 0.05); PullsOfToss(T);
    SumOfTwo((k: nat) => MixturePulls(fleet.source(k).problem, fleet.source(k).pulls, mixes(k), T));
    SumOfTwo((k: nat) => Mul(fleet.source(k).weight, certs(k).lower));
    Distribute(T as real, 0.5, 0.5, 1.0); Product(1.0, 0.35); Product(0.1, 1.0);
    assert Mul(2.0, 0.3) == 0.6 by { reveal Mul(); }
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

  // p is the example with other prices, none of them below `least`.
  ghost predicate Repriced(p: Problem, least: real) {
    p == Swapping().(price := p.price) && p.price(0) >= least && p.price(1) >= least
  }

  lemma CostOf(p: Problem, estimate: nat, action: nat, i: nat)
    requires p == Swapping().(price := p.price) && estimate < 2 && i < 2
    ensures SlotCost(p, estimate, action)(Cell(i, 0)) == p.price(action) + if estimate == i then 0.25 else 0.75
  {
    var charge := Backward.Charges(p, estimate, action);
    Backward.MoveAt(p, One, charge, Cell(i, 0));
    DotOfTwo<nat>(States(p), Row(p, i), InLayer(charge, 0), 0, 1);
    Product(Increment(p, 0), W(p, 0, estimate)); Product(Increment(p, 0), W(p, 1, estimate));
    Quarters(InLayer(charge, 0)(0)); Quarters(InLayer(charge, 0)(1));
  }

  lemma Quarters(x: real)
    ensures Mul(0.25, x) == 0.25 * x && Mul(0.75, x) == 0.75 * x
  { reveal Mul(); }

  lemma CornerHolds(p: Problem, least: real, k: nat, a: nat)
    requires Repriced(p, least) && k < 2 && a < 2
    ensures ActionHolds(p, Raised(least), k, Raised(least).cases(k)[0], a)
  {
    var cert := Raised(least);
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
    forall e: nat | e < 2 ensures Dot(AllLayers(p), z, SlotCost(p, e, a)) >= 0.25 + least {
      DotSingle(AllLayers(p), z, SlotCost(p, e, a), Cell(k, 0)); CostOf(p, e, a, k);
    }
    reveal ActionHolds(), PartsHold();
  }

  lemma LowerIsAccepted(p: Problem, least: real)
    requires Repriced(p, least)
    ensures AcceptsLower(p, Raised(least))
  {
    var cert := Raised(least);
    forall k: nat | k < 2 ensures IsPoint(p, cert.belief(k)) && PointHolds(p, cert, k) {
      DotSingle(AllLayers(p), cert.belief(k), OnLayerZero(1.0), Cell(k, 0));
      CornerHolds(p, least, k, 0); CornerHolds(p, least, k, 1);
      assert cert.cases(k)[0].estimates == States(p);
      reveal IsPoint(), PointHolds();
    }
    assert IsCorner(p, cert, 0, 0) && IsCorner(p, cert, 1, 1) && 0 in Below(cert.points) && 1 in Below(cert.points);
    reveal HasCorners();
  }

  lemma LowerIsAcceptedAsPriced()
    ensures AcceptsLower(Swapping(), Lower())
  { hide AcceptsLower; LowerIsAccepted(Swapping(), 0.0); }

  lemma RelaxedIsAccepted(weight: real, price: real)
    requires (weight == 1.0 && price == 0.1) || (weight == 2.0 && price == 0.05)
    ensures AcceptsLower(Relaxed(Source(Swapping(), {0}, weight), 0.1), Raised(price))
  {
    hide AcceptsLower, Raised;
    assert Div(0.1, 1.0) == 0.1 && Div(0.1, 2.0) == 0.05 by { reveal Div(); }
    LowerIsAccepted(Relaxed(Source(Swapping(), {0}, weight), 0.1), price);
  }

  lemma PullsOfAlways(action: nat, T: nat)
    requires action < 2
    ensures ValidPolicy(Swapping(), Always(action))
    ensures ExpectedPulls(Swapping(), {0}, Always(action), T) == if action == 0 then T as real else 0.0
  {
    hide Histories, Probability, Valid;
    if T > 0 {
      var p, policy, pulls: set<nat> := Swapping(), Always(action), {0};
      var histories := Histories(p, policy, T - 1);
      var pulled := h => if policy.action(h) in pulls then Probability(p, h) else 0.0;
      IsValid(); PullsOfAlways(action, T - 1);
      if action == 0 { CostToGo.ProbabilitiesSumToOne(p, policy, T - 1, pulled); } else { SumZero(histories, pulled); }
    }
  }

  lemma PullsOfToss(T: nat)
    ensures ValidMixture(Swapping(), Free, Toss()) && MixturePulls(Swapping(), {0}, Toss(), T) == Mul(0.5, T as real)
  {
    hide ExpectedPulls, ValidPolicy, Swapping, Always;
    var p, mix, pulls: set<nat> := Swapping(), Toss(), {0};
    PullsOfAlways(0, T); PullsOfAlways(1, T); SumOfTwo(mix.chance);
    DotSingle<nat>(mix.draws, mix.chance, (k: nat) => ExpectedPulls(p, pulls, mix.policy(k), T), 0);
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
      NodeIsCovered(n, 0); NodeIsCovered(n, 1); CostOf(p, n, 0, n);
      Backward.NextAtMost(p, {n}, 0, next, Backward.ZeroNext, c, 0.0); Backward.NextOfZero(p, {n}, 0, c);
      reveal IsNode(), NodeHolds();
    }
    NodeIsCovered(0, 0);
  }
}
