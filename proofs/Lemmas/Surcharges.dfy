include "../Definitions/Budgets.dfy"
include "CostToGo.dfy"

// Prices change no probability. So a policy's cost under a surcharge is its own cost, plus λ times its expected pulls
// (CostSplits).
module Surcharges {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Policies
  import opened Budgets
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened PathSums
  import CostToGo

  ghost predicate OnlyPricesDiffer(p: Problem, q: Problem) { q == p.(price := q.price) }

  lemma StillValid(p: Problem, q: Problem)
    requires Valid(p) && OnlyPricesDiffer(p, q) && forall a: nat | a < p.actions :: q.price(a) >= 0.0
    ensures Valid(q)
  {
    assert ValidSource(q) by {
      forall i: nat ensures Sum(States(q), Row(q, i)) == Sum(States(p), Row(p, i)) {
        SumSame(States(p), Row(p, i), Row(q, i));
      }
      reveal ValidSource();
    }
    assert ValidSensors(q) by {
      forall a: nat, i: nat ensures Sum(q.readings(a), Noise(q, a, i)) == Sum(p.readings(a), Noise(p, a, i)) {
        SumSame(p.readings(a), Noise(p, a, i), Noise(q, a, i));
      }
      reveal ValidSensors();
    }
    assert ValidPenalty(q) by {
      assert forall i: nat, j: nat :: W(q, i, j) == W(p, i, j);
      reveal ValidPenalty();
    }
  }

  lemma SameHistories(p: Problem, q: Problem, policy: Policy, t: nat)
    requires OnlyPricesDiffer(p, q)
    ensures Histories(q, policy, t) == Histories(p, policy, t)
  {
    hide Next;
    if t > 0 {
      SameHistories(p, q, policy, t - 1);
      assert forall a: nat {:trigger Observations(q, a)} {:trigger Observations(p, a)} ::
        Observations(q, a) == Observations(p, a);
    }
  }

  lemma StillObeys(p: Problem, q: Problem, estimator: Estimator, policy: Policy)
    requires OnlyPricesDiffer(p, q) && Obeys(p, estimator, policy)
    ensures Obeys(q, estimator, policy)
  {
    hide Next;
    reveal Obeys();
    forall t: nat, h, o | h in Histories(q, policy, t) && o in Observations(q, policy.action(h))
      ensures Allows(Required(q, estimator, Estimate(q, h), policy.action(h), o), policy.estimate(h, o))
    {
      SameHistories(p, q, policy, t);
      assert h in Histories(p, policy, t) && o in Observations(p, policy.action(h));
    }
  }

  lemma SamePaths(p: Problem, q: Problem, h: History)
    requires OnlyPricesDiffer(p, q)
    ensures AllPaths(q, h) == AllPaths(p, h) && Channels(q, h) == Channels(p, h)
  { if h.Slot? { SamePaths(p, q, h.before); assert States(q) == States(p); } }

  lemma SameWeight(p: Problem, q: Problem, h: History, path: Path)
    requires OnlyPricesDiffer(p, q)
    ensures Weight(q, h, path) == Weight(p, h, path)
  { if h.Slot? && path.Then? { SameWeight(p, q, h.before, path.before); } }

  // q is the source's problem with each price, and its surcharge, divided by the source's weight.
  ghost predicate Relaxes(q: Problem, s: Source, lambda: real) {
    && Valid(s.problem) && Valid(q) && OnlyPricesDiffer(s.problem, q)
    && forall a: nat :: Mul(s.weight, q.price(a)) == SurchargedPrice(s.problem, s.pulls, lambda, a)
  }

  lemma SurchargedRelaxes(p: Problem, pulls: set<nat>, lambda: real)
    requires Valid(p) && lambda >= 0.0
    ensures Relaxes(Surcharged(p, pulls, lambda), Source(p, pulls, 1.0), lambda)
  {
    var q := Surcharged(p, pulls, lambda);
    forall a: nat | a < p.actions ensures q.price(a) >= 0.0 { reveal ValidSensors(); }
    forall a: nat ensures Mul(1.0, q.price(a)) == SurchargedPrice(p, pulls, lambda, a) { Product(1.0, q.price(a)); }
    StillValid(p, q);
  }

  lemma RelaxedRelaxes(s: Source, lambda: real)
    requires Valid(s.problem) && s.weight > 0.0 && lambda >= 0.0
    ensures Relaxes(Relaxed(s, lambda), s, lambda)
  {
    var p, q := s.problem, Relaxed(s, lambda);
    forall a: nat ensures Mul(s.weight, q.price(a)) == SurchargedPrice(p, s.pulls, lambda, a) {
      Quotient(SurchargedPrice(p, s.pulls, lambda, a), s.weight);
    }
    forall a: nat | a < p.actions ensures q.price(a) >= 0.0 {
      assert p.price(a) >= 0.0 by { reveal ValidSensors(); }
      if q.price(a) < 0.0 {
        Monotone(s.weight, q.price(a), 0.0); Product(s.weight, 0.0); Product(s.weight, q.price(a));
      }
    }
    StillValid(p, q);
  }

  // If w · f = g + k in every cell, the same holds for the totals, with k counted once for each unit of evidence.
  lemma TotalSplits(p: Problem, q: Problem, h: History, w: real, f: Cell -> real, g: Cell -> real, k: real)
    requires Valid(p) && Valid(q) && OnlyPricesDiffer(p, q) && ValidHistory(p, h) && ValidHistory(q, h)
    requires forall c :: Mul(w, f(c)) == g(c) + k
    ensures Mul(w, Total(q, h, f)) == Total(p, h, g) + Mul(k, Evidence(p, h))
  {
    hide AllPaths, Weight, Age, Evidence, ValidHistory, Valid, Channels;
    var paths, weights := AllPaths(p, h), Weights(p, h);
    var first := Unfold(q, h, f);
    var second := Unfold(p, h, g);
    var ones := Unfold(p, h, Constant(1.0));
    var scaled, extra := path => Mul(w, first(path)), (path: Path) => k;
    SamePaths(p, q, h);
    forall path ensures Weights(q, h)(path) == weights(path) { SameWeight(p, q, h, path); }
    DotTermwise(paths, Weights(q, h), first, weights, first);
    DotScale(paths, weights, w, first, scaled); DotAdd(paths, weights, second, extra, scaled);
    Product(k, 1.0); DotScale(paths, weights, k, ones, extra); EvidenceIsTotal(p, h, Constant(1.0));
  }

  lemma HistorySplits(q: Problem, s: Source, lambda: real, policy: Policy, h: History)
    requires Relaxes(q, s, lambda) && ValidHistory(s.problem, h) && ValidHistory(q, h)
    ensures Mul(s.weight, Total(q, h, Paid(q, policy, h))) == Total(s.problem, h, WeightedPaid(s, policy, h))
      + if policy.action(h) in s.pulls then Mul(lambda, Evidence(s.problem, h)) else 0.0
  {
    hide Evidence, ValidHistory, Valid;
    var p, a, paid := s.problem, policy.action(h), Paid(q, policy, h);
    var extra := if a in s.pulls then lambda else 0.0;
    forall c ensures Mul(s.weight, paid(c)) == WeightedPaid(s, policy, h)(c) + extra {
      assert Penalty(q, c, Estimate(q, h)) == Penalty(p, c, Estimate(p, h));
      Distribute(s.weight, Penalty(p, c, Estimate(p, h)), q.price(a), paid(c));
    }
    TotalSplits(p, q, h, s.weight, paid, WeightedPaid(s, policy, h), extra); Product(0.0, Evidence(p, h));
  }

  lemma SlotSplits(q: Problem, s: Source, lambda: real, policy: Policy, t: nat)
    requires Relaxes(q, s, lambda) && ValidPolicy(s.problem, policy)
    ensures Mul(s.weight, CostOfSlot(q, policy, t))
      == WeightedCostOfSlot(s, policy, t) + Mul(lambda, PullsOfSlot(s.problem, s.pulls, policy, t))
  {
    hide Histories, Channels, Evidence, Paid, WeightedPaid, ValidHistory, Valid, AllPaths, SurchargedPrice;
    var p := s.problem;
    var histories := Histories(p, policy, t);
    var relaxed := Terms(histories, h => Channels(q, h), h => Total(q, h, Paid(q, policy, h)));
    var own := Terms(histories, h => Channels(p, h), h => Total(p, h, WeightedPaid(s, policy, h)));
    var pulled := h => if policy.action(h) in s.pulls then Probability(p, h) else 0.0;
    var scaled, extra := h => Mul(s.weight, relaxed(h)), h => Mul(lambda, pulled(h));
    SameHistories(p, q, policy, t);
    forall h | h in histories ensures scaled(h) == own(h) + extra(h) {
      var channels, total := Channels(p, h), Total(q, h, Paid(q, policy, h));
      var surcharge := if policy.action(h) in s.pulls then Mul(lambda, Evidence(p, h)) else 0.0;
      CostToGo.HistoriesAreValid(p, policy, t, h); CostToGo.HistoriesAreValid(q, policy, t, h);
      SamePaths(p, q, h); HistorySplits(q, s, lambda, policy, h);
      Distribute(channels, Total(p, h, WeightedPaid(s, policy, h)), surcharge, Mul(s.weight, total));
      Associate(s.weight, channels, total); Associate(lambda, channels, Evidence(p, h));
      Product(channels, 0.0); Product(lambda, 0.0);
      assert Probability(p, h) == Mul(channels, Evidence(p, h));
    }
    SumScale(histories, s.weight, relaxed, scaled); SumScale(histories, lambda, pulled, extra);
    SumAdd(histories, own, extra, scaled);
  }

  lemma CostSplits(q: Problem, s: Source, lambda: real, policy: Policy, T: nat)
    requires Relaxes(q, s, lambda) && ValidPolicy(s.problem, policy)
    ensures Mul(s.weight, ExpectedCost(q, policy, T))
      == WeightedCost(s, policy, T) + Mul(lambda, ExpectedPulls(s.problem, s.pulls, policy, T))
  {
    hide CostOfSlot, WeightedCostOfSlot, PullsOfSlot, Relaxes, ValidPolicy;
    var p, pulls := s.problem, s.pulls;
    if T == 0 {
      Product(s.weight, 0.0); Product(lambda, 0.0);
    } else {
      var t := T - 1;
      CostSplits(q, s, lambda, policy, t); SlotSplits(q, s, lambda, policy, t);
      Distribute(s.weight, ExpectedCost(q, policy, t), CostOfSlot(q, policy, t), ExpectedCost(q, policy, T));
      Distribute(
        lambda, ExpectedPulls(p, pulls, policy, t), PullsOfSlot(p, pulls, policy, t),
        ExpectedPulls(p, pulls, policy, T));
    }
  }

  lemma WeightOfOne(s: Source, policy: Policy, T: nat)
    requires Valid(s.problem) && ValidPolicy(s.problem, policy) && s.weight == 1.0
    ensures WeightedCost(s, policy, T) == ExpectedCost(s.problem, policy, T)
  {
    hide CostOfSlot, WeightedCostOfSlot, PullsOfSlot, Valid;
    var p := s.problem;
    forall a: nat ensures Mul(1.0, p.price(a)) == SurchargedPrice(p, s.pulls, 0.0, a) { Product(1.0, p.price(a)); }
    CostSplits(p, s, 0.0, policy, T);
    Product(1.0, ExpectedCost(p, policy, T)); Product(0.0, ExpectedPulls(p, s.pulls, policy, T));
  }
}
