include "CostToGo.dfy"

// Rewrites a policy's cost-to-go in layers, the form that the certificates use. The coefficient of layer k is the
// increase in the cost-to-go from age k − 1 to age k. These increments follow the backward recursion of Layers
// (CostsMatch), and none is negative (CostsNotNegative).
module Layering {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Layers
  import opened ProductLaws
  import opened DotLaws
  import opened Backward
  import opened CostToGo

  // A policy's expected cost of T slots after a history, as a linear function of the belief in layers.
  opaque ghost function Costs(p: Problem, policy: Policy, T: nat): Values {
    if T == 0 then _ => ZeroValue else Backup(p, policy, Costs(p, policy, T - 1))
  }

  opaque function Backup(p: Problem, policy: Policy, later: Values): Values {
    h => c =>
      SlotCost(p, Estimate(p, h), policy.action(h))(c)
      + NextValue(p, {Estimate(p, h)}, policy.action(h), Branches(policy, later, h))(c)
  }

  lemma CostsAt(p: Problem, policy: Policy, T: nat, h: History, c: Cell)
    ensures Costs(p, policy, T)(h)(c) ==
      if T == 0 then 0.0
      else
        SlotCost(p, Estimate(p, h), policy.action(h))(c)
        + NextValue(p, {Estimate(p, h)}, policy.action(h), Branches(policy, Costs(p, policy, T - 1), h))(c)
  { reveal Costs(), Backup(); }

  lemma CostsNotNegative(p: Problem, policy: Policy, T: nat, h: History)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures NotNegative(p, Branches(policy, Costs(p, policy, T), h))
  {
    forall o, c | c in AllLayers(p) ensures Branches(policy, Costs(p, policy, T), h)(o)(c) >= 0.0 {
      var next := Next(policy, h, o);
      CostsAt(p, policy, T, next, c);
      if T > 0 {
        var estimate, action := Estimate(p, next), policy.action(next);
        CostsNotNegative(p, policy, T - 1, next);
        CostNotNegative(p, estimate, action, c);
        ResettingLowersValue(p, estimate, {estimate}, action, Branches(policy, Costs(p, policy, T - 1), next), c);
      }
    }
  }

  // The layer that holds the increment for this age. With f(d) = d, every age from 1 on has the same increment.
  function LayerOf(p: Problem, age: nat): nat { if p.agePenalty == [] && age > 1 then 1 else age }

  function Younger(age: nat): nat { if age == 0 then 0 else age - 1 }

  // In state i, the value at this age less the value at the age before is the coefficient of the age's layer. At age 0
  // it is the value itself, and beyond the last layer it is 0.
  ghost predicate Matches(p: Problem, value: Cell -> real, layered: Layered, i: nat, age: nat) {
    value(Cell(i, age)) - (if age == 0 then 0.0 else value(Cell(i, Younger(age))))
    == if LayerOf(p, age) < Depth(p) then layered(Cell(i, LayerOf(p, age))) else 0.0
  }

  lemma DotMatches<T>(xs: set<T>, w: T -> real, f: T -> real, g: T -> real, h: T -> real, first: bool, kept: bool)
    requires forall x | x in xs :: f(x) - (if first then 0.0 else g(x)) == if kept then h(x) else 0.0
    ensures Dot(xs, w, f) - (if first then 0.0 else Dot(xs, w, g)) == if kept then Dot(xs, w, h) else 0.0
  {
    var zero := (x: T) => 0.0;
    DotZero(xs, w, zero); DotAdd(xs, w, if first then zero else g, if kept then h else zero, f);
  }

  lemma MoveMatches(p: Problem, stage: Delay, value: Cell -> real, layered: Layered, i: nat, age: nat)
    requires i < p.states && forall j: nat | j < p.states :: Matches(p, value, layered, j, age)
    ensures Matches(p, BeforeMove(p, stage, value), BeforeMove(p, stage, layered), i, age)
  {
    var layer := LayerOf(p, age);
    var f, g, h := InLayer(value, age), InLayer(value, Younger(age)), InLayer(layered, layer);
    forall j | j in States(p)
      ensures f(j) - (if age == 0 then 0.0 else g(j)) == if layer < Depth(p) then h(j) else 0.0
    {
      assert Matches(p, value, layered, j, age);
    }
    DotMatches(States(p), Row(p, i), f, g, h, age == 0, layer < Depth(p));
    assert Matches(p, value, layered, i, age);
    MoveAt(p, stage, value, Cell(i, age)); MoveAt(p, stage, value, Cell(i, Younger(age)));
    MoveAt(p, stage, layered, Cell(i, layer));
  }

  lemma ReadingMatches(
    p: Problem, action: nat, next: Observation -> Cell -> real, layered: Observation -> Layered, i: nat, age: nat)
    requires forall o {:trigger next(o)} :: Matches(p, next(o), layered(o), i, age)
    ensures Matches(p, BeforeReading(p, action, next), BeforeReading(p, action, layered), i, age)
  {
    var now, younger, layer := Cell(i, age), Cell(i, Younger(age)), Cell(i, LayerOf(p, age));
    ReadingAt(p, action, next, now); ReadingAt(p, action, next, younger); ReadingAt(p, action, layered, layer);
    DotMatches(
      Observations(p, action), Emission(p, action, i),
      ByObservation(next, now), ByObservation(next, younger), ByObservation(layered, layer),
      age == 0, layer.age < Depth(p));
  }

  lemma EstimateMatches(
    p: Problem, estimate: nat, action: nat, later: Cell -> real, layered: Layered, value: Cell -> real, both: Layered,
    i: nat, age: nat)
    requires W(p, estimate, estimate) == 0.0
    requires Matches(p, later, layered, i, 0) && Matches(p, later, layered, i, age + 1)
    requires forall c :: value(c) == Penalty(p, c, estimate) + p.price(action) + later(c)
    requires forall c :: both(c) == Charge(p, estimate, action, c) + BeforeEstimate(p, {estimate}, layered, c)
    ensures Matches(p, Guessed(estimate, value), both, i, age)
  {
    var weight := W(p, i, estimate);
    Distribute(weight, AgePenalty(p, age), Increment(p, age), AgePenalty(p, age + 1));
    Product(0.0, weight); Product(Increment(p, age), weight);
    assert Increment(p, LayerOf(p, age)) == Increment(p, age)
      && (LayerOf(p, age) >= Depth(p) ==> Increment(p, age) == 0.0);
  }

  lemma PullMatches(p: Problem, policy: Policy, T: nat, h: History, i: nat, age: nat)
    requires Valid(p) && ValidPolicy(p, policy) && i < p.states
    ensures Matches(
      p, BeforePull(p, policy.action(h), AtRead(p, policy, ToGo(p, policy, T), h)),
      BeforePull(p, policy.action(h), Branches(policy, Costs(p, policy, T), h)), i, age)
    decreases T, 1
  {
    hide Matches;
    var next, layered := AtRead(p, policy, ToGo(p, policy, T), h), Branches(policy, Costs(p, policy, T), h);
    var read, readInLayers := BeforeReading(p, policy.action(h), next), BeforeReading(p, policy.action(h), layered);
    forall j: nat | j < p.states ensures Matches(p, read, readInLayers, j, age) {
      forall o {:trigger next(o)} ensures Matches(p, next(o), layered(o), j, age) {
        CostsMatch(p, policy, T, Next(policy, h, o), j, age);
      }
      ReadingMatches(p, policy.action(h), next, layered, j, age);
    }
    MoveMatches(p, Zero, read, readInLayers, i, age);
  }

  // Gives a name to Costs at the stage just before the slot's estimate.
  lemma CostsAtEstimate(p: Problem, policy: Policy, T: nat, h: History, later: Layered) returns (both: Layered)
    requires later == BeforePull(p, policy.action(h), Branches(policy, Costs(p, policy, T), h))
    ensures forall c {:trigger both(c)} ::
      both(c) == Charge(p, Estimate(p, h), policy.action(h), c) + BeforeEstimate(p, {Estimate(p, h)}, later, c)
    ensures forall c :: Costs(p, policy, T + 1)(h)(c) == BeforeMove(p, One, both)(c)
  {
    hide Charge, BeforeEstimate, BeforePull, Branches;
    var charge := Charges(p, Estimate(p, h), policy.action(h));
    var kept := ValueAtEstimate(p, {Estimate(p, h)}, policy.action(h), Branches(policy, Costs(p, policy, T), h));
    both := c => charge(c) + kept(c);
    forall c ensures Costs(p, policy, T + 1)(h)(c) == BeforeMove(p, One, both)(c) {
      CostsAt(p, policy, T + 1, h, c);
      MoveAt(p, One, charge, c); MoveAt(p, One, kept, c); MoveAt(p, One, both, c);
      DotAdd(States(p), Row(p, c.state), InLayer(charge, c.age), InLayer(kept, c.age), InLayer(both, c.age));
    }
  }

  lemma CostsMatch(p: Problem, policy: Policy, T: nat, h: History, i: nat, age: nat)
    requires Valid(p) && ValidPolicy(p, policy) && Estimate(p, h) < p.states && i < p.states
    ensures Matches(
      p, BeforeMove(p, One, Guessed(Estimate(p, h), ToGo(p, policy, T)(h))), Costs(p, policy, T)(h), i, age)
    decreases T, 0
  {
    hide Charge, BeforeEstimate, BeforePull, Branches, Penalty;
    var estimate, action, value := Estimate(p, h), policy.action(h), ToGo(p, policy, T)(h);
    var guessed := Guessed(estimate, value);
    if T == 0 {
      forall c ensures value(c) == 0.0 { ToGoAt(p, policy, 0, h, c); }
      MoveOfZero(p, One, guessed, Cell(i, age)); MoveOfZero(p, One, guessed, Cell(i, Younger(age)));
      CostsAt(p, policy, 0, h, Cell(i, LayerOf(p, age)));
    } else {
      var later := BeforePull(p, action, AtRead(p, policy, ToGo(p, policy, T - 1), h));
      var layered := BeforePull(p, action, Branches(policy, Costs(p, policy, T - 1), h));
      var both := CostsAtEstimate(p, policy, T - 1, h, layered);
      forall c ensures value(c) == Penalty(p, c, estimate) + p.price(action) + later(c) { ToGoAt(p, policy, T, h, c); }
      assert W(p, estimate, estimate) == 0.0 by { reveal ValidPenalty(); }
      forall j: nat | j < p.states ensures Matches(p, guessed, both, j, age) {
        PullMatches(p, policy, T - 1, h, j, 0); PullMatches(p, policy, T - 1, h, j, age + 1);
        EstimateMatches(p, estimate, action, later, layered, value, both, j, age);
      }
      MoveMatches(p, One, guessed, both, i, age);
    }
  }

  // The result that both bounds use. Slot 0 has no penalty, so it adds only the price of its pull.
  lemma ExpectedCostInLayers(p: Problem, policy: Policy, T: nat)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures ExpectedCost(p, policy, T + 1) == p.price(policy.action(Start))
      + BeforePull(p, policy.action(Start), Branches(policy, Costs(p, policy, T), Start))(Cell(p.initial, 0))
  {
    hide ExpectedCost, BeforePull, Branches;
    ExpectedCostIsToGo(p, policy, T + 1); ToGoAt(p, policy, T + 1, Start, Cell(p.initial, 0));
    PullMatches(p, policy, T, Start, p.initial, 0);
    assert Penalty(p, Cell(p.initial, 0), Estimate(p, Start)) == 0.0 by { Products(); }
    assert Paid(p, policy, Start)(Cell(p.initial, 0)) == p.price(policy.action(Start));
  }
}
