include "../Definitions/Layers.dfy"
include "Transitions.dfy"

// The two standard properties of a Bellman backup, for each stage of a slot. It is monotone, and a constant that is
// added to the next value comes out unchanged. In layers, a constant is an amount in layer 0.
module Backward {
  import opened Sums
  import opened Problems
  import opened Layers
  import opened ProductLaws
  import opened DotLaws
  import Transitions

  const ZeroValue: Layered := (c: Cell) => 0.0
  const ZeroNext: Observation -> Layered := (o: Observation) => ZeroValue

  lemma MoveAt(p: Problem, stage: Delay, value: Layered, c: Cell)
    ensures BeforeMove(p, stage, value)(c)
      == if p.delay == stage then Dot(States(p), Row(p, c.state), InLayer(value, c.age)) else value(c)
  { reveal BeforeMove(); }

  lemma ReadingAt(p: Problem, action: nat, next: Observation -> Layered, c: Cell)
    ensures BeforeReading(p, action, next)(c)
      == Dot(Observations(p, action), Emission(p, action, c.state), ByObservation(next, c))
  { reveal BeforeReading(); }

  // Gives a name to the next slot's value, taken backward to just before this slot's estimate.
  lemma ValueAtEstimate(p: Problem, resets: set<nat>, action: nat, next: Observation -> Layered) returns (kept: Layered)
    ensures NextValue(p, resets, action, next) == BeforeMove(p, One, kept)
    ensures forall c {:trigger kept(c)} :: kept(c) == BeforeEstimate(p, resets, BeforePull(p, action, next), c)
  {
    reveal NextValue();
    var later := BeforePull(p, action, next);
    kept := c => BeforeEstimate(p, resets, later, c);
  }

  // Gives a name to this slot's cost, at the same stage.
  lemma Charges(p: Problem, estimate: nat, action: nat) returns (charge: Layered)
    ensures SlotCost(p, estimate, action) == BeforeMove(p, One, charge)
    ensures forall c {:trigger charge(c)} :: charge(c) == Charge(p, estimate, action, c)
  { reveal SlotCost(); charge := c => Charge(p, estimate, action, c); }

  // State i can become state j at this stage of the slot.
  ghost predicate Reaches(p: Problem, stage: Delay, i: nat, j: nat) {
    j < p.states && if p.delay == stage then p.P(i, j) != 0.0 else j == i
  }

  lemma MoveAtMost(p: Problem, stage: Delay, f: Layered, g: Layered, c: Cell, k: real)
    requires Valid(p) && c.state < p.states
    requires forall j: nat | Reaches(p, stage, c.state, j) :: f(Cell(j, c.age)) <= g(Cell(j, c.age)) + k
    ensures BeforeMove(p, stage, f)(c) <= BeforeMove(p, stage, g)(c) + k
  {
    MoveAt(p, stage, f, c); MoveAt(p, stage, g, c);
    if p.delay == stage {
      var row := Row(p, c.state);
      reveal ValidSource();
      forall j | j in States(p) && row(j) != 0.0 ensures InLayer(f, c.age)(j) <= InLayer(g, c.age)(j) + k {
        assert Reaches(p, stage, c.state, j);
      }
      MeanAtMost(States(p), row, InLayer(f, c.age), InLayer(g, c.age), k);
    } else {
      assert Reaches(p, stage, c.state, c.state);
    }
  }

  lemma MoveOfZero(p: Problem, stage: Delay, value: Layered, c: Cell)
    requires forall j: nat :: value(Cell(j, c.age)) == 0.0
    ensures BeforeMove(p, stage, value)(c) == 0.0
  {
    MoveAt(p, stage, value, c); DotZero(States(p), Row(p, c.state), InLayer(value, c.age));
    assert c == Cell(c.state, c.age);
  }

  lemma MoveOfOne(p: Problem, stage: Delay, value: Layered, c: Cell)
    requires Valid(p) && c.state < p.states && forall c: Cell | c.state < p.states :: value(c) == 1.0
    ensures BeforeMove(p, stage, value)(c) == 1.0
  {
    reveal ValidSource();
    MoveAt(p, stage, value, c); DotConstant(States(p), Row(p, c.state), InLayer(value, c.age), 1.0);
  }

  lemma PullOfZero(p: Problem, action: nat, c: Cell)
    ensures BeforePull(p, action, ZeroNext)(c) == 0.0
  {
    forall c: Cell ensures BeforeReading(p, action, ZeroNext)(c) == 0.0 {
      ReadingAt(p, action, ZeroNext, c);
      DotZero(Observations(p, action), Emission(p, action, c.state), ByObservation(ZeroNext, c));
    }
    MoveOfZero(p, Zero, BeforeReading(p, action, ZeroNext), c);
  }

  lemma NextOfZero(p: Problem, resets: set<nat>, action: nat, c: Cell)
    ensures NextValue(p, resets, action, ZeroNext)(c) == 0.0
  {
    hide BeforePull;
    var kept := ValueAtEstimate(p, resets, action, ZeroNext);
    forall c { PullOfZero(p, action, c); }
    MoveOfZero(p, One, kept, c);
  }

  // f ≤ g + k in state j, after every observation that a pull which reads j can bring. k counts in layer 0 only.
  ghost predicate AtMost(
    p: Problem, action: nat, j: nat, f: Observation -> Layered, g: Observation -> Layered, k: real)
  {
    forall o, layer: nat {:trigger f(o)(Cell(j, layer))}
      | o in Observations(p, action) && Emission(p, action, j)(o) != 0.0 && layer < Depth(p) ::
      f(o)(Cell(j, layer)) <= g(o)(Cell(j, layer)) + IfLayerZero(layer, k)
  }

  lemma PullAtMost(p: Problem, action: nat, f: Observation -> Layered, g: Observation -> Layered, c: Cell, k: real)
    requires Valid(p) && action < p.actions && c in AllLayers(p)
    requires forall j: nat | Reaches(p, Zero, c.state, j) :: AtMost(p, action, j, f, g, k)
    ensures BeforePull(p, action, f)(c) <= BeforePull(p, action, g)(c) + IfLayerZero(c.age, k)
  {
    var low, high, shift := BeforeReading(p, action, f), BeforeReading(p, action, g), IfLayerZero(c.age, k);
    forall j: nat | Reaches(p, Zero, c.state, j) ensures low(Cell(j, c.age)) <= high(Cell(j, c.age)) + shift {
      var read, emission := Cell(j, c.age), Emission(p, action, j);
      ReadingAt(p, action, f, read); ReadingAt(p, action, g, read);
      Transitions.EmissionsSumToOne(p, action, j);
      MeanAtMost(Observations(p, action), emission, ByObservation(f, read), ByObservation(g, read), shift);
    }
    MoveAtMost(p, Zero, low, high, c, shift);
  }

  lemma NextAtMost(
    p: Problem, resets: set<nat>, action: nat, f: Observation -> Layered, g: Observation -> Layered, c: Cell, k: real)
    requires Valid(p) && action < p.actions && c in AllLayers(p)
    requires forall j: nat | j < p.states && p.P(c.state, j) != 0.0 :: AtMost(p, action, j, f, g, k)
    ensures NextValue(p, resets, action, f)(c) <= NextValue(p, resets, action, g)(c) + IfLayerZero(c.age, k)
  {
    hide AtMost, BeforePull;
    var low := ValueAtEstimate(p, resets, action, f);
    var high := ValueAtEstimate(p, resets, action, g);
    forall j: nat | Reaches(p, One, c.state, j)
      ensures low(Cell(j, c.age)) <= high(Cell(j, c.age)) + IfLayerZero(c.age, k)
    {
      PullAtMost(p, action, f, g, Cell(j, 0), k);
      if OlderLayer(p, c.age) < Depth(p) { PullAtMost(p, action, f, g, Cell(j, OlderLayer(p, c.age)), k); }
    }
    MoveAtMost(p, One, low, high, c, IfLayerZero(c.age, k));
  }

  ghost predicate NotNegative(p: Problem, next: Observation -> Layered) {
    forall o, c {:trigger next(o)(c)} | c in AllLayers(p) :: next(o)(c) >= 0.0
  }

  lemma PullNotNegative(p: Problem, action: nat, next: Observation -> Layered)
    requires Valid(p) && action < p.actions && NotNegative(p, next)
    ensures forall c | c in AllLayers(p) :: BeforePull(p, action, next)(c) >= 0.0
  {
    forall c | c in AllLayers(p) ensures BeforePull(p, action, next)(c) >= 0.0 {
      PullAtMost(p, action, ZeroNext, next, c, 0.0); PullOfZero(p, action, c);
    }
  }

  // Resetting the age in more states than the estimate can only lower the next value. This is why a lower certificate
  // may bound a group of estimates together.
  lemma ResettingLowersValue(
    p: Problem, estimate: nat, resets: set<nat>, action: nat, next: Observation -> Layered, c: Cell)
    requires Valid(p) && action < p.actions && NotNegative(p, next) && estimate in resets && c in AllLayers(p)
    ensures 0.0 <= NextValue(p, resets, action, next)(c) <= NextValue(p, {estimate}, action, next)(c)
  {
    hide NotNegative, BeforePull;
    var low := ValueAtEstimate(p, resets, action, next);
    var high := ValueAtEstimate(p, {estimate}, action, next);
    PullNotNegative(p, action, next);
    MoveAtMost(p, One, low, high, c, 0.0);
    MoveAtMost(p, One, ZeroValue, low, c, 0.0); MoveOfZero(p, One, ZeroValue, c);
  }

  lemma CostNotNegative(p: Problem, estimate: nat, action: nat, c: Cell)
    requires Valid(p) && estimate < p.states && action < p.actions && c.state < p.states
    ensures SlotCost(p, estimate, action)(c) >= 0.0
  {
    var charge := Charges(p, estimate, action);
    forall j: nat | j < p.states ensures charge(Cell(j, c.age)) >= 0.0 {
      assert Increment(p, c.age) >= 0.0 && W(p, j, estimate) >= 0.0 by { reveal ValidPenalty(); }
      assert p.price(action) >= 0.0 by { reveal ValidSensors(); }
      Products();
    }
    MoveAtMost(p, One, ZeroValue, charge, c, 0.0); MoveOfZero(p, One, ZeroValue, c);
  }
}
