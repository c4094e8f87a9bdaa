include "../Definitions/Certificates.dfy"
include "Layering.dfy"

// By induction on T, any policy's cost of T slots from a point is at least the point's value plus T · lower, less the
// greatest value. A policy's cost is linear in the belief and has no negative coefficient, so splits keep that.
module LowerBound {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Layers
  import opened Certificates
  import opened Algebra
  import opened Backward
  import opened Forward
  import opened CostToGo
  import opened Layering
  import PathSums

  // The belief has probability only on states that have corners.
  opaque ghost predicate Cornered(p: Problem, cert: LowerCertificate, z: Layered) {
    forall i: nat {:trigger z(Cell(i, 0))} | i < p.states && i !in cert.cornered :: z(Cell(i, 0)) == 0.0
  }

  lemma MoveStaysCornered(p: Problem, cert: LowerCertificate, stage: Delay, z: Layered)
    requires HasCorners(p, cert) && Cornered(p, cert, z)
    ensures Cornered(p, cert, AfterMove(p, stage, z))
  {
    hide IsCorner;
    reveal Cornered(), HasCorners();
    forall j: nat | j < p.states && j !in cert.cornered ensures AfterMove(p, stage, z)(Cell(j, 0)) == 0.0 {
      MovedAt(p, stage, z, Cell(j, 0)); DotZero(States(p), InLayer(z, 0), Column(p, j));
    }
  }

  lemma SuccessorIsCornered(p: Problem, cert: LowerCertificate, forgiven: set<nat>, z: Layered, a: nat, o: Observation)
    requires HasCorners(p, cert) && Cornered(p, cert, z)
    ensures Cornered(p, cert, Successor(p, Read(p, forgiven, z), a, o))
  {
    var aged := AfterEstimate(p, forgiven, AfterMove(p, One, z));
    MoveStaysCornered(p, cert, One, z);
    assert Cornered(p, cert, aged) by { reveal Cornered(), AfterEstimate(); }
    MoveStaysCornered(p, cert, Zero, aged);
    reveal Cornered(); Products();
  }

  // A linear cost that charges no negative amount for age, and gives each point at least its value.
  opaque ghost predicate Dominates(p: Problem, cert: LowerCertificate, cost: Layered) {
    && (forall c | c in AllLayers(p) && c.age > 0 :: cost(c) >= 0.0)
    && (forall k: nat {:trigger cert.known(k)} | k < cert.points && Cornered(p, cert, cert.known(k)) ::
          Dot(AllLayers(p), cert.known(k), cost) >= Value(p, cert, k))
  }

  lemma AboveCorners(p: Problem, cert: LowerCertificate, cost: Layered, c: Cell)
    requires HasCorners(p, cert) && Dominates(p, cert, cost)
    requires c in AllLayers(p) && (c.age > 0 || c.state in cert.cornered)
    ensures cost(c) >= Corners(cert)(c)
  {
    reveal Dominates();
    if c.age == 0 {
      assert exists k | k in Below(cert.points) :: IsCorner(p, cert, k, c.state) by { reveal HasCorners(); }
      var k :| k in Below(cert.points) && IsCorner(p, cert, k, c.state);
      assert Cornered(p, cert, cert.known(k)) by { reveal Cornered(); }
      DotSingle(AllLayers(p), cert.known(k), cost, c); DotSingle(AllLayers(p), cert.known(k), Corners(cert), c);
    }
  }

  lemma Taken(p: Problem, cert: LowerCertificate, split: Split, successor: Layered, c: Cell)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && c in AllLayers(p)
    ensures 0.0 <= Dot(split.parts, split.weight, ByPoint(cert, c)) <= successor(c)
    ensures successor(c) == 0.0 ==> forall k | k in split.parts :: split.weight(k) == 0.0 || cert.known(k)(c) == 0.0
  {
    reveal Fits();
    forall k | k in split.parts ensures ByPoint(cert, c)(k) >= 0.0 { assert k in Below(cert.points); reveal IsPoint(); }
    DotNotNegative(split.parts, split.weight, ByPoint(cert, c));
  }

  lemma PartsDominate(
    p: Problem, cert: LowerCertificate, split: Split, successor: Layered, cost: Layered, above: Layered, k: nat)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && Cornered(p, cert, successor)
    requires Dominates(p, cert, cost) && forall c :: above(c) == cost(c) - Corners(cert)(c)
    requires k in split.parts && split.weight(k) != 0.0
    ensures split.weight(k) > 0.0 && Dot(AllLayers(p), cert.known(k), above) >= cert.excess(k)
  {
    hide AcceptsLower, Corners;
    assert k < cert.points && split.weight(k) > 0.0 by { reveal Fits(); }
    assert Cornered(p, cert, cert.known(k)) by {
      reveal Cornered();
      forall i: nat | i < p.states && i !in cert.cornered ensures cert.known(k)(Cell(i, 0)) == 0.0 {
        Taken(p, cert, split, successor, Cell(i, 0));
      }
    }
    DotAdd(AllLayers(p), cert.known(k), above, Corners(cert), cost);
    reveal Dominates();
  }

  lemma SplitCannotHurt(p: Problem, cert: LowerCertificate, split: Split, successor: Layered, cost: Layered)
    requires AcceptsLower(p, cert) && Fits(p, cert, split, successor) && Cornered(p, cert, successor)
    requires Dominates(p, cert, cost)
    ensures Dot(AllLayers(p), successor, cost) >= SplitValue(p, cert, split, successor)
  {
    var all, above := AllLayers(p), c => cost(c) - Corners(cert)(c);
    var taken := c => Dot(split.parts, split.weight, ByPoint(cert, c));
    var left, ofPoint := c => successor(c) - taken(c), (k: nat) => Dot(all, cert.known(k), above);
    assert Dot(all, left, above) >= 0.0 by {
      forall c | c in all ensures left(c) == 0.0 || (left(c) > 0.0 && 0.0 <= above(c)) {
        Taken(p, cert, split, successor, c);
        if c.age > 0 || c.state in cert.cornered { AboveCorners(p, cert, cost, c); }
        else { reveal Cornered(); assert successor(Cell(c.state, 0)) == 0.0; }
      }
      DotAtMost(all, left, Nothing, above); DotZero(all, left, Nothing);
    }
    assert Dot(all, taken, above) >= Dot(split.parts, split.weight, cert.excess) by {
      forall k | k in split.parts && split.weight(k) != 0.0
        ensures split.weight(k) > 0.0 && cert.excess(k) <= ofPoint(k)
      {
        PartsDominate(p, cert, split, successor, cost, above, k);
      }
      DotAtMost(split.parts, split.weight, cert.excess, ofPoint);
      Adjoint<nat, Cell>(split.parts, split.weight, ofPoint, cert.known, all, taken, above, c => ByPoint(cert, c));
    }
    DotAdd(all, above, taken, left, successor);
    DotAdd(all, successor, above, Corners(cert), cost);
  }

  // The checker's inequality, with any costs that dominate in place of the values of the splits.
  lemma OneSlot(p: Problem, cert: LowerCertificate, k: nat, e: nat, a: nat, next: Observation -> Layered)
    returns (forgiven: set<nat>)
    requires Valid(p) && AcceptsLower(p, cert) && k < cert.points && Cornered(p, cert, cert.known(k))
    requires e < p.states && a < p.actions && forall o :: Dominates(p, cert, next(o))
    ensures e in forgiven
    ensures Dot(AllLayers(p), cert.known(k), SlotCost(p, e, a))
      + Dot(AllLayers(p), cert.known(k), NextValue(p, forgiven, a, next)) >= cert.lower + Value(p, cert, k)
  {
    hide Value, SplitValue, Successor, Read, Observations;
    var z, cases := cert.known(k), cert.cases(k);
    assert exists c | 0 <= c < |cases| :: e in cases[c].estimates && ActionHolds(p, cert, k, cases[c], a) by {
      reveal PointHolds();
      assert k in Below(cert.points) && e in States(p) && a in Below(p.actions);
    }
    var c :| 0 <= c < |cases| && e in cases[c].estimates && ActionHolds(p, cert, k, cases[c], a);
    forgiven := cases[c].estimates;
    var read := Read(p, forgiven, z);
    var claimed := SplitValues(p, cert, cases[c], read, a);
    var each := o => Dot(AllLayers(p), Successor(p, read, a, o), next(o));
    reveal ActionHolds();
    forall o | o in Observations(p, a) ensures ChannelOf(p, a)(o) >= 0.0 && claimed(o) <= each(o) {
      PathSums.MovesNotNegative(p, a, o, e);
      SuccessorIsCornered(p, cert, forgiven, z, a, o);
      SplitCannotHurt(p, cert, cases[c].split(a, o), Successor(p, read, a, o), next(o));
    }
    DotAtMost(Observations(p, a), ChannelOf(p, a), claimed, each);
    NextAdjoint(p, forgiven, a, z, next, each);
  }

  function Less(cost: Layered, amount: real): Layered { (c: Cell) => cost(c) - if c.age == 0 then amount else 0.0 }

  function AllLess(next: Observation -> Layered, amount: real): Observation -> Layered { o => Less(next(o), amount) }

  lemma DotLess(p: Problem, z: Layered, cost: Layered, amount: real)
    requires IsPoint(p, z)
    ensures Dot(AllLayers(p), z, Less(cost, amount)) == Dot(AllLayers(p), z, cost) - amount
  {
    reveal IsPoint();
    Product(amount, 0.0); Product(amount, 1.0);
    DotScale(AllLayers(p), z, amount, Ground(1.0), Ground(amount));
    DotAdd(AllLayers(p), z, Less(cost, amount), Ground(amount), cost);
  }

  // One more slot adds at least `lower`.
  lemma PointGains(
    p: Problem, cert: LowerCertificate, k: nat, e: nat, a: nat, next: Observation -> Layered, amount: real,
    cost: Layered)
    requires Valid(p) && AcceptsLower(p, cert) && k < cert.points && Cornered(p, cert, cert.known(k))
    requires e < p.states && a < p.actions && NotNegative(p, next)
    requires forall o :: Dominates(p, cert, AllLess(next, amount)(o))
    requires forall c :: cost(c) == SlotCost(p, e, a)(c) + NextValue(p, {e}, a, next)(c)
    ensures Dot(AllLayers(p), cert.known(k), cost) >= amount + cert.lower + Value(p, cert, k)
  {
    hide Value, NotNegative, Observations, Emission;
    var all, z, less := AllLayers(p), cert.known(k), AllLess(next, amount);
    var forgiven := OneSlot(p, cert, k, e, a, less);
    var low, high := NextValue(p, forgiven, a, less), NextValue(p, {e}, a, next);
    assert k in Below(cert.points);
    forall c | c in all ensures z(c) >= 0.0 && low(c) <= Less(high, amount)(c) {
      reveal IsPoint();
      NextAtMost(p, forgiven, a, less, next, c, -amount); Forgiving(p, e, forgiven, a, next, c);
    }
    DotAtMost(all, z, low, Less(high, amount)); DotLess(p, z, high, amount);
    DotAdd(all, z, SlotCost(p, e, a), high, cost);
  }

  opaque ghost predicate IsCeiling(p: Problem, cert: LowerCertificate, most: real) {
    forall k: nat | k < cert.points :: Value(p, cert, k) <= most
  }

  lemma CostsDominate(
    p: Problem, cert: LowerCertificate, most: real, policy: Policy, T: nat, h: History, o: Observation)
    requires Valid(p) && AcceptsLower(p, cert) && IsCeiling(p, cert, most) && ValidPolicy(p, policy)
    ensures Dominates(p, cert, AllLess(Branches(policy, Costs(p, policy, T), h), Mul(T as real, cert.lower) - most)(o))
  {
    hide Value;
    var now, amount := Next(policy, h, o), Mul(T as real, cert.lower) - most;
    var cost := Costs(p, policy, T)(now);
    forall k: nat | k < cert.points && Cornered(p, cert, cert.known(k))
      ensures Dot(AllLayers(p), cert.known(k), Less(cost, amount)) >= Value(p, cert, k)
    {
      assert k in Below(cert.points);
      DotLess(p, cert.known(k), cost, amount);
      if T == 0 {
        forall c ensures cost(c) == 0.0 { CostsAt(p, policy, 0, now, c); }
        DotZero(AllLayers(p), cert.known(k), cost); Product(0.0, cert.lower);
        reveal IsCeiling();
      } else {
        var next, before := Branches(policy, Costs(p, policy, T - 1), now), Mul((T - 1) as real, cert.lower) - most;
        var e, a := Estimate(p, now), policy.action(now);
        forall o ensures Dominates(p, cert, AllLess(next, before)(o)) {
          CostsDominate(p, cert, most, policy, T - 1, now, o);
        }
        forall c ensures cost(c) == SlotCost(p, e, a)(c) + NextValue(p, {e}, a, next)(c) {
          CostsAt(p, policy, T, now, c);
        }
        CostsNotNegative(p, policy, T - 1, now);
        PointGains(p, cert, k, e, a, next, before, cost);
        Distribute(cert.lower, (T - 1) as real, 1.0, T as real); Product(1.0, cert.lower);
      }
    }
    CostsNotNegative(p, policy, T, h);
    assert Branches(policy, Costs(p, policy, T), h)(o) == cost;
    reveal Dominates();
  }

  lemma CostAtLeast(p: Problem, cert: LowerCertificate, least: real, most: real, policy: Policy, T: nat)
    requires Valid(p) && AcceptsLower(p, cert) && IsCeiling(p, cert, most) && ValidPolicy(p, policy) && T > 0
    requires forall i | i in cert.cornered :: least <= cert.corner(i)
    ensures ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - cert.lower - most + least
  {
    hide ExpectedCost, BeforePull, Branches, Observations, Emission, IsCorner;
    var a, start, amount := policy.action(Start), Cell(p.initial, 0), Mul((T - 1) as real, cert.lower) - most;
    var costs := Branches(policy, Costs(p, policy, T - 1), Start);
    forall j: nat | Reaches(p, Zero, p.initial, j) ensures AtMost(p, a, j, NothingNext, costs, -amount - least) {
      assert j in cert.cornered by { reveal HasCorners(); assert j in States(p); }
      forall o, k: nat | k < Depth(p) ensures 0.0 <= costs(o)(Cell(j, k)) + Once(k, -amount - least) {
        CostsDominate(p, cert, most, policy, T - 1, Start, o);
        assert AllLess(costs, amount)(o) == Less(costs(o), amount);
        AboveCorners(p, cert, Less(costs(o), amount), Cell(j, k));
      }
    }
    PullAtMost(p, a, NothingNext, costs, start, -amount - least); PullOfNothing(p, a, start);
    ExpectedCostInLayers(p, policy, T - 1);
    assert p.price(a) >= 0.0 by { reveal ValidSensors(); }
    Distribute(cert.lower, (T - 1) as real, 1.0, T as real); Product(1.0, cert.lower);
  }

  lemma Sound(p: Problem, cert: LowerCertificate) returns (constant: real)
    requires Valid(p) && AcceptsLower(p, cert)
    ensures forall policy, T: nat | ValidPolicy(p, policy) ::
      ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - constant
  {
    hide Value, AcceptsLower, ValidPolicy, CostOfSlot;
    var _, most := Range(Below(cert.points), (k: nat) => Value(p, cert, k));
    var least, _ := Range(cert.cornered, cert.corner);
    assert IsCeiling(p, cert, most) by {
      reveal IsCeiling();
      forall k: nat | k < cert.points ensures Value(p, cert, k) <= most { assert k in Below(cert.points); }
    }
    constant := if cert.lower + most - least > 0.0 then cert.lower + most - least else 0.0;
    forall policy, T: nat | ValidPolicy(p, policy)
      ensures ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - constant
    {
      if T == 0 { Product(0.0, cert.lower); } else { CostAtLeast(p, cert, least, most, policy, T); }
    }
  }
}
