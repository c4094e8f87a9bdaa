include "../Definitions/Certificates.dfy"
include "Layering.dfy"

// The proof that an accepted lower certificate is sound. By induction on T, any policy's cost of T slots from a belief
// point is at least the point's value plus T · lower, less the greatest value of any point.
// A fixed policy's cost is linear in the belief, and no coefficient for age is negative. So a bound that holds at the
// points also holds for a successor that is at least a mixture of them (CostAtLeastSplitValue).
// A point that holds an estimate bounds only the costs that begin with that estimate. A mixture uses it only where
// the policy must give that estimate next, so the induction needs no more.
module LowerBound {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Layers
  import opened Certificates
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened Backward
  import opened Forward
  import opened CostToGo
  import opened Layering
  import PathSums

  // The belief has probability only on the reachable states, which are those that have corner points.
  opaque ghost predicate OnReachable(p: Problem, cert: LowerCertificate, z: Layered) {
    forall i: nat {:trigger z(Cell(i, 0))} | i < p.states && i !in cert.reachable :: z(Cell(i, 0)) == 0.0
  }

  lemma MoveStaysOnReachable(p: Problem, cert: LowerCertificate, stage: Delay, z: Layered)
    requires HasCorners(p, cert) && OnReachable(p, cert, z)
    ensures OnReachable(p, cert, AfterMove(p, stage, z))
  {
    hide IsCorner;
    reveal OnReachable(), HasCorners();
    forall j: nat | j < p.states && j !in cert.reachable ensures AfterMove(p, stage, z)(Cell(j, 0)) == 0.0 {
      MovedAt(p, stage, z, Cell(j, 0)); DotZero(States(p), InLayer(z, 0), Column(p, j));
    }
  }

  lemma SuccessorIsOnReachable(p: Problem, cert: LowerCertificate, resets: set<nat>, z: Layered, a: nat, o: Observation)
    requires HasCorners(p, cert) && OnReachable(p, cert, z)
    ensures OnReachable(p, cert, Successor(p, Read(p, resets, z), a, o))
  {
    var aged := AfterEstimate(p, resets, AfterMove(p, One, z));
    MoveStaysOnReachable(p, cert, One, z);
    assert OnReachable(p, cert, aged) by { reveal OnReachable(), AfterEstimate(); }
    MoveStaysOnReachable(p, cert, Zero, aged);
    reveal OnReachable(); Products();
  }

  // The induction hypothesis on a linear cost that begins with estimate e. No coefficient for age is negative. At each
  // belief point on the reachable states that is free or holds e, the cost is at least the point's value.
  opaque ghost predicate Dominates(p: Problem, cert: LowerCertificate, e: nat, cost: Layered) {
    && (forall c | c in AllLayers(p) && c.age > 0 :: cost(c) >= 0.0)
    && (forall k: nat {:trigger cert.belief(k)}
          | k < cert.points && OnReachable(p, cert, cert.belief(k)) && Allows(cert.held(k), e) ::
          Dot(AllLayers(p), cert.belief(k), cost) >= Value(p, cert, k))
  }

  lemma AboveCorners(p: Problem, cert: LowerCertificate, e: nat, cost: Layered, c: Cell)
    requires HasCorners(p, cert) && Dominates(p, cert, e, cost)
    requires c in AllLayers(p) && (c.age > 0 || c.state in cert.reachable)
    ensures cost(c) >= Corners(cert)(c)
  {
    reveal Dominates();
    if c.age == 0 {
      assert exists k | k in Below(cert.points) :: IsCorner(p, cert, k, c.state) by { reveal HasCorners(); }
      var k :| k in Below(cert.points) && IsCorner(p, cert, k, c.state);
      assert OnReachable(p, cert, cert.belief(k)) by { reveal OnReachable(); }
      DotSingle(AllLayers(p), cert.belief(k), cost, c); DotSingle(AllLayers(p), cert.belief(k), Corners(cert), c);
    }
  }

  lemma MixtureBounds(p: Problem, cert: LowerCertificate, split: Split, successor: Layered, c: Cell)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && c in AllLayers(p)
    ensures 0.0 <= Dot(split.parts, split.weight, ByPoint(cert, c)) <= successor(c)
    ensures successor(c) == 0.0 ==> forall k | k in split.parts :: split.weight(k) == 0.0 || cert.belief(k)(c) == 0.0
  {
    reveal Fits();
    forall k | k in split.parts ensures ByPoint(cert, c)(k) >= 0.0 { assert k in Below(cert.points); reveal IsPoint(); }
    DotNotNegative(split.parts, split.weight, ByPoint(cert, c));
  }

  lemma PartsDominate(
    p: Problem, cert: LowerCertificate, split: Split, successor: Layered, e: nat, cost: Layered, above: Layered, k: nat)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && OnReachable(p, cert, successor)
    requires Dominates(p, cert, e, cost) && forall c :: above(c) == cost(c) - Corners(cert)(c)
    requires k in split.parts && split.weight(k) != 0.0 && Allows(cert.held(k), e)
    ensures split.weight(k) > 0.0 && Dot(AllLayers(p), cert.belief(k), above) >= cert.excess(k)
  {
    hide AcceptsLower, Corners;
    assert k < cert.points && split.weight(k) > 0.0 by { reveal Fits(); }
    assert OnReachable(p, cert, cert.belief(k)) by {
      reveal OnReachable();
      forall i: nat | i < p.states && i !in cert.reachable ensures cert.belief(k)(Cell(i, 0)) == 0.0 {
        MixtureBounds(p, cert, split, successor, Cell(i, 0));
      }
    }
    DotAdd(AllLayers(p), cert.belief(k), above, Corners(cert), cost);
    reveal Dominates();
  }

  // The key step. The successor is the mixture plus a remainder. The cost of the mixture is at least its points'
  // values, and the cost of the remainder is at least its corner value.
  lemma CostAtLeastSplitValue(
    p: Problem, cert: LowerCertificate, split: Split, successor: Layered, required: Option<nat>, e: nat, cost: Layered)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && OnReachable(p, cert, successor)
    requires PartsHold(cert, split, required) && Allows(required, e) && Dominates(p, cert, e, cost)
    ensures Dot(AllLayers(p), successor, cost) >= SplitValue(p, cert, split, successor)
  {
    var all, above := AllLayers(p), c => cost(c) - Corners(cert)(c);
    var taken := c => Dot(split.parts, split.weight, ByPoint(cert, c));
    var left, ofPoint := c => successor(c) - taken(c), (k: nat) => Dot(all, cert.belief(k), above);
    assert Dot(all, left, above) >= 0.0 by {
      forall c | c in all ensures left(c) == 0.0 || (left(c) > 0.0 && 0.0 <= above(c)) {
        MixtureBounds(p, cert, split, successor, c);
        if c.age > 0 || c.state in cert.reachable { AboveCorners(p, cert, e, cost, c); }
        else { reveal OnReachable(); assert successor(Cell(c.state, 0)) == 0.0; }
      }
      DotAtMost(all, left, ZeroValue, above); DotZero(all, left, ZeroValue);
    }
    assert Dot(all, taken, above) >= Dot(split.parts, split.weight, cert.excess) by {
      forall k | k in split.parts && split.weight(k) != 0.0
        ensures split.weight(k) > 0.0 && cert.excess(k) <= ofPoint(k)
      {
        assert Allows(cert.held(k), e) by { reveal PartsHold(); }
        PartsDominate(p, cert, split, successor, e, cost, above, k);
      }
      DotAtMost(split.parts, split.weight, cert.excess, ofPoint);
      Adjoint<nat, Cell>(split.parts, split.weight, ofPoint, cert.belief, all, taken, above, c => ByPoint(cert, c));
    }
    DotAdd(all, above, taken, left, successor);
    DotAdd(all, successor, above, Corners(cert), cost);
  }

  // After estimate e, action a and each observation o, the next estimate is guess(o), which the estimator allows. The
  // cost from there is next(o), which dominates.
  ghost predicate AllDominate(
    p: Problem, cert: LowerCertificate, e: nat, a: nat, guess: Observation -> nat, next: Observation -> Layered)
  {
    forall o | o in Observations(p, a) ::
      Allows(Required(p, cert.estimator, e, a, o), guess(o)) && Dominates(p, cert, guess(o), next(o))
  }

  lemma CaseOf(p: Problem, cert: LowerCertificate, k: nat, e: nat, a: nat) returns (choice: Case)
    requires AcceptsLower(p, cert) && k < cert.points && e < p.states && a < p.actions && Allows(cert.held(k), e)
    ensures e in choice.estimates && ActionHolds(p, cert, k, choice, a)
  {
    reveal PointHolds();
    assert k in Below(cert.points) && e in States(p) && a in Below(p.actions);
    var c :| 0 <= c < |cert.cases(k)| && e in cert.cases(k)[c].estimates;
    choice := CutDown(cert.cases(k)[c], cert.held(k));
    assert e in choice.estimates;
  }

  // The checker's inequality still holds when the splits' values are replaced by any costs that dominate.
  lemma OneSlot(
    p: Problem, cert: LowerCertificate, k: nat, e: nat, a: nat, guess: Observation -> nat, next: Observation -> Layered)
    returns (resets: set<nat>)
    requires Valid(p) && AcceptsLower(p, cert) && k < cert.points && OnReachable(p, cert, cert.belief(k))
    requires e < p.states && a < p.actions && Allows(cert.held(k), e) && AllDominate(p, cert, e, a, guess, next)
    ensures e in resets
    ensures Dot(AllLayers(p), cert.belief(k), SlotCost(p, e, a))
      + Dot(AllLayers(p), cert.belief(k), NextValue(p, resets, a, next)) >= cert.lower + Value(p, cert, k)
  {
    hide Value, SplitValue, Successor, Read, Observations, Required, Allows;
    var z := cert.belief(k);
    var choice := CaseOf(p, cert, k, e, a);
    resets := choice.estimates;
    var read := Read(p, resets, z);
    var claimed := SplitValues(p, cert, choice, read, a);
    var each := o => Dot(AllLayers(p), Successor(p, read, a, o), next(o));
    reveal ActionHolds();
    forall o | o in Observations(p, a) ensures ChannelOf(p, a)(o) >= 0.0 && claimed(o) <= each(o) {
      PathSums.MovesNotNegative(p, a, o, e);
      SuccessorIsOnReachable(p, cert, resets, z, a, o);
      var required := Required(p, cert.estimator, e, a, o);
      CostAtLeastSplitValue(p, cert, choice.split(a, o), Successor(p, read, a, o), required, guess(o), next(o));
    }
    DotAtMost(Observations(p, a), ChannelOf(p, a), claimed, each);
    NextAdjoint(p, resets, a, z, next, each);
  }

  // A linear cost less a constant.
  function Minus(cost: Layered, amount: real): Layered { (c: Cell) => cost(c) - if c.age == 0 then amount else 0.0 }

  function AllMinus(next: Observation -> Layered, amount: real): Observation -> Layered { o => Minus(next(o), amount) }

  lemma DotMinus(p: Problem, z: Layered, cost: Layered, amount: real)
    requires IsPoint(p, z)
    ensures Dot(AllLayers(p), z, Minus(cost, amount)) == Dot(AllLayers(p), z, cost) - amount
  {
    reveal IsPoint();
    Product(amount, 0.0); Product(amount, 1.0);
    DotScale(AllLayers(p), z, amount, OnLayerZero(1.0), OnLayerZero(amount));
    DotAdd(AllLayers(p), z, Minus(cost, amount), OnLayerZero(amount), cost);
  }

  // The induction step: one more slot adds at least `lower` to the cost from each point.
  lemma SlotAddsLower(
    p: Problem, cert: LowerCertificate, k: nat, e: nat, a: nat, guess: Observation -> nat, next: Observation -> Layered,
    amount: real, cost: Layered)
    requires Valid(p) && AcceptsLower(p, cert) && k < cert.points && OnReachable(p, cert, cert.belief(k))
    requires e < p.states && a < p.actions && Allows(cert.held(k), e) && NotNegative(p, next)
    requires AllDominate(p, cert, e, a, guess, AllMinus(next, amount))
    requires forall c :: cost(c) == SlotCost(p, e, a)(c) + NextValue(p, {e}, a, next)(c)
    ensures Dot(AllLayers(p), cert.belief(k), cost) >= amount + cert.lower + Value(p, cert, k)
  {
    hide Value, NotNegative, Observations, Emission, AllDominate;
    var all, z, less := AllLayers(p), cert.belief(k), AllMinus(next, amount);
    var resets := OneSlot(p, cert, k, e, a, guess, less);
    var low, high := NextValue(p, resets, a, less), NextValue(p, {e}, a, next);
    assert k in Below(cert.points);
    forall c | c in all ensures z(c) >= 0.0 && low(c) <= Minus(high, amount)(c) {
      reveal IsPoint();
      NextAtMost(p, resets, a, less, next, c, -amount); ResettingLowersValue(p, e, resets, a, next, c);
    }
    DotAtMost(all, z, low, Minus(high, amount)); DotMinus(p, z, high, amount);
    DotAdd(all, z, SlotCost(p, e, a), high, cost);
  }

  opaque ghost predicate IsCeiling(p: Problem, cert: LowerCertificate, most: real) {
    forall k: nat | k < cert.points :: Value(p, cert, k) <= most
  }

  lemma NextIsAllowed(p: Problem, estimator: Estimator, policy: Policy, t: nat, h: History, o: Observation)
    requires Obeys(p, estimator, policy) && h in Histories(p, policy, t) && o in Observations(p, policy.action(h))
    ensures Next(policy, h, o) in Histories(p, policy, t + 1)
    ensures Allows(Required(p, estimator, Estimate(p, h), policy.action(h), o), policy.estimate(h, o))
  { hide Observations, Required; reveal Obeys(); }

  // The induction on T, for the cost of T slots after history h of slot t and one more observation.
  lemma CostsDominate(
    p: Problem, cert: LowerCertificate, most: real, policy: Policy, T: nat, t: nat, h: History, o: Observation)
    requires Valid(p) && AcceptsLower(p, cert) && IsCeiling(p, cert, most) && ValidPolicy(p, policy)
    requires Obeys(p, cert.estimator, policy) && h in Histories(p, policy, t) && o in Observations(p, policy.action(h))
    ensures Dominates(
      p, cert, policy.estimate(h, o),
      AllMinus(Branches(policy, Costs(p, policy, T), h), Mul(T as real, cert.lower) - most)(o))
  {
    hide Value, Histories, Observations, Required, Allows;
    var now, amount := Next(policy, h, o), Mul(T as real, cert.lower) - most;
    var cost := Costs(p, policy, T)(now);
    forall k: nat | k < cert.points && OnReachable(p, cert, cert.belief(k)) && Allows(cert.held(k), now.estimate)
      ensures Dot(AllLayers(p), cert.belief(k), Minus(cost, amount)) >= Value(p, cert, k)
    {
      assert k in Below(cert.points);
      DotMinus(p, cert.belief(k), cost, amount);
      if T == 0 {
        forall c ensures cost(c) == 0.0 { CostsAt(p, policy, 0, now, c); }
        DotZero(AllLayers(p), cert.belief(k), cost); Product(0.0, cert.lower);
        reveal IsCeiling();
      } else {
        var next, before := Branches(policy, Costs(p, policy, T - 1), now), Mul((T - 1) as real, cert.lower) - most;
        var e, a := Estimate(p, now), policy.action(now);
        var guess := o => policy.estimate(now, o);
        NextIsAllowed(p, cert.estimator, policy, t, h, o);
        forall o | o in Observations(p, a)
          ensures Allows(Required(p, cert.estimator, e, a, o), guess(o))
          ensures Dominates(p, cert, guess(o), AllMinus(next, before)(o))
        {
          NextIsAllowed(p, cert.estimator, policy, t + 1, now, o);
          CostsDominate(p, cert, most, policy, T - 1, t + 1, now, o);
        }
        forall c ensures cost(c) == SlotCost(p, e, a)(c) + NextValue(p, {e}, a, next)(c) {
          CostsAt(p, policy, T, now, c);
        }
        CostsNotNegative(p, policy, T - 1, now);
        SlotAddsLower(p, cert, k, e, a, guess, next, before, cost);
        Distribute(cert.lower, (T - 1) as real, 1.0, T as real); Product(1.0, cert.lower);
      }
    }
    CostsNotNegative(p, policy, T, h);
    assert Branches(policy, Costs(p, policy, T), h)(o) == cost;
    reveal Dominates();
  }

  lemma CostAtLeast(p: Problem, cert: LowerCertificate, least: real, most: real, policy: Policy, T: nat)
    requires Valid(p) && AcceptsLower(p, cert) && IsCeiling(p, cert, most) && ValidPolicy(p, policy) && T > 0
    requires Obeys(p, cert.estimator, policy) && forall i | i in cert.reachable :: least <= cert.corner(i)
    ensures ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - cert.lower - most + least
  {
    hide ExpectedCost, BeforePull, Branches, Observations, Emission, IsCorner;
    var a, start, amount := policy.action(Start), Cell(p.initial, 0), Mul((T - 1) as real, cert.lower) - most;
    var costs := Branches(policy, Costs(p, policy, T - 1), Start);
    forall j: nat | Reaches(p, Zero, p.initial, j) ensures AtMost(p, a, j, ZeroNext, costs, -amount - least) {
      assert j in cert.reachable by { reveal HasCorners(); assert j in States(p); }
      forall o, k: nat | o in Observations(p, a) && k < Depth(p)
        ensures 0.0 <= costs(o)(Cell(j, k)) + IfLayerZero(k, -amount - least)
      {
        CostsDominate(p, cert, most, policy, T - 1, 0, Start, o);
        assert AllMinus(costs, amount)(o) == Minus(costs(o), amount);
        AboveCorners(p, cert, policy.estimate(Start, o), Minus(costs(o), amount), Cell(j, k));
      }
    }
    PullAtMost(p, a, ZeroNext, costs, start, -amount - least); PullOfZero(p, a, start);
    ExpectedCostInLayers(p, policy, T - 1);
    assert p.price(a) >= 0.0 by { reveal ValidSensors(); }
    Distribute(cert.lower, (T - 1) as real, 1.0, T as real); Product(1.0, cert.lower);
  }

  lemma Sound(p: Problem, cert: LowerCertificate) returns (constant: real)
    requires Valid(p) && AcceptsLower(p, cert)
    ensures forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy) ::
      ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - constant
  {
    hide Value, AcceptsLower, ValidPolicy, CostOfSlot;
    var _, most := Range(Below(cert.points), (k: nat) => Value(p, cert, k));
    var least, _ := Range(cert.reachable, cert.corner);
    assert IsCeiling(p, cert, most) by {
      reveal IsCeiling();
      forall k: nat | k < cert.points ensures Value(p, cert, k) <= most { assert k in Below(cert.points); }
    }
    constant := if cert.lower + most - least > 0.0 then cert.lower + most - least else 0.0;
    forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy)
      ensures ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - constant
    {
      if T == 0 { Product(0.0, cert.lower); } else { CostAtLeast(p, cert, least, most, policy, T); }
    }
  }
}
