include "../Definitions/Beliefs.dfy"
include "PathSums.dfy"

// Each stage of a slot moves the belief forward. For each, a lemma here gives the adjoint: the change to a value
// function that has the same effect on the expectation. Ahead is the adjoint of Advance, Seen of Condition before it
// normalises, and Cleared of Reset.
module Stages {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened PathSums

  function Aged(p: Problem, value: Cell -> real, age: nat): nat -> real {
    (j: nat) => value(Cell(j, Min(age + 1, p.cap)))
  }

  function Ahead(p: Problem, value: Cell -> real): Cell -> real {
    (c: Cell) => Dot(States(p), Row(p, c.state), Aged(p, value, c.age))
  }

  function Seen(p: Problem, action: nat, o: Observation, value: Cell -> real): Cell -> real {
    (c: Cell) => Mul(Likelihood(p, action, o, c.state), value(c))
  }

  function Cleared(estimate: nat, value: Cell -> real): Cell -> real {
    (c: Cell) => value(if c.state == estimate then Cell(estimate, 0) else c)
  }

  function OfCapped(p: Problem, value: Cell -> real): Cell -> real { c => value(Capped(p, c)) }

  function InState(i: nat): Cell -> real { (c: Cell) => if c.state == i then 1.0 else 0.0 }

  function InCell(cell: Cell): Cell -> real { c => if c == cell then 1.0 else 0.0 }

  lemma ExpectAdvanced(p: Problem, b: Belief, value: Cell -> real)
    ensures Expect(p, Advance(p, b), value) == Expect(p, b, Ahead(p, value))
  {
    var row, column := from => to => Inflow(p, to)(from), to => Inflow(p, to);
    forall from | from in Cells(p) ensures Ahead(p, value)(from) == Dot(Cells(p), row(from), value) {
      var few := Terms(States(p), Row(p, from.state), Aged(p, value, from.age));
      var all := Terms(Cells(p), row(from), value);
      Products();
      SumReindex(States(p), few, Cells(p), all, (j: nat) => Cell(j, Min(from.age + 1, p.cap)), (c: Cell) => c.state);
    }
    forall to | to in Cells(p) ensures Advance(p, b)(to) == Dot(Cells(p), b, column(to)) { reveal Advance(); }
    Adjoint(Cells(p), b, Ahead(p, value), row, Cells(p), Advance(p, b), value, column);
  }

  lemma ExpectConditioned(p: Problem, b: Belief, action: nat, o: Observation, value: Cell -> real)
    ensures AgreeingMass(p, b, action, o) == Expect(p, b, Seen(p, action, o, Constant(1.0)))
    ensures Condition(p, b, action, o).None? <==> AgreeingMass(p, b, action, o) == 0.0
    ensures Condition(p, b, action, o).Some? ==>
      Mul(AgreeingMass(p, b, action, o), Expect(p, Condition(p, b, action, o).value, value))
      == Expect(p, b, Seen(p, action, o, value))
  {
    var mass := AgreeingMass(p, b, action, o);
    assert mass == Expect(p, b, Seen(p, action, o, Constant(1.0))) by {
      Products();
      DotSame(Cells(p), b, (c: Cell) => Likelihood(p, action, o, c.state), Seen(p, action, o, Constant(1.0)));
    }
    assert Condition(p, b, action, o).None? <==> mass == 0.0 by { reveal Condition(); }
    if mass != 0.0 {
      var conditioned, seen := Condition(p, b, action, o).value, Seen(p, action, o, value);
      forall c ensures Mul(b(c), seen(c)) == Mul(mass, Mul(conditioned(c), value(c))) {
        ConditionedCell(p, b, action, o, c);
        Associate(mass, conditioned(c), value(c));
        Associate(b(c), Likelihood(p, action, o, c.state), value(c));
      }
      DotProportional(Cells(p), mass, conditioned, value, b, seen);
    }
  }

  lemma ConditionedCell(p: Problem, b: Belief, action: nat, o: Observation, c: Cell)
    requires Condition(p, b, action, o).Some?
    ensures Mul(AgreeingMass(p, b, action, o), Condition(p, b, action, o).value(c))
      == Mul(b(c), Likelihood(p, action, o, c.state))
  {
    reveal Condition();
    Quotient(Mul(b(c), Likelihood(p, action, o, c.state)), AgreeingMass(p, b, action, o));
  }

  lemma ExpectReset(p: Problem, b: Belief, estimate: nat, value: Cell -> real)
    requires estimate < p.states
    ensures Expect(p, Reset(p, b, estimate), value) == Expect(p, b, Cleared(estimate, value))
  {
    var target := (c: Cell) => if c.state == estimate then Cell(estimate, 0) else c;
    var row := (from: Cell) => (to: Cell) => if to == target(from) then 1.0 else 0.0;
    var column := (to: Cell) => (from: Cell) => row(from)(to);
    forall from | from in Cells(p) ensures Cleared(estimate, value)(from) == Dot(Cells(p), row(from), value) {
      DotSingle(Cells(p), row(from), value, target(from));
    }
    forall to | to in Cells(p) ensures Reset(p, b, estimate)(to) == Dot(Cells(p), b, column(to)) {
      reveal Reset();
      if to.state != estimate { DotSingle(Cells(p), b, column(to), to); }
      else if to.age == 0 { DotSame(Cells(p), b, InState(estimate), column(to)); }
      else { DotZero(Cells(p), b, column(to)); }
    }
    Adjoint(Cells(p), b, Cleared(estimate, value), row, Cells(p), Reset(p, b, estimate), value, column);
  }

  lemma AheadOfOne(p: Problem, c: Cell)
    requires Valid(p) && c.state < p.states
    ensures Ahead(p, Constant(1.0))(c) == 1.0
  { reveal ValidSource(); DotConstant(States(p), Row(p, c.state), Aged(p, Constant(1.0), c.age), 1.0); }

  // Ahead and Seen together. EitherOrder shows that this one form serves both delays.
  function Moved(p: Problem, action: nat, o: Observation, value: Cell -> real): Cell -> real {
    (c: Cell) => Dot(States(p), Moves(p, action, o, c.state), Aged(p, value, c.age))
  }

  lemma EitherOrder(p: Problem, action: nat, o: Observation, value: Cell -> real, c: Cell)
    ensures Moved(p, action, o, value)(c)
      == if p.delay.Zero? then Ahead(p, Seen(p, action, o, value))(c) else Seen(p, action, o, Ahead(p, value))(c)
  {
    var row, moves, aged := Row(p, c.state), Moves(p, action, o, c.state), Aged(p, value, c.age);
    if p.delay.Zero? {
      var seen := Aged(p, Seen(p, action, o, value), c.age);
      forall j: nat ensures Mul(moves(j), aged(j)) == Mul(row(j), seen(j)) {
        Associate(row(j), Likelihood(p, action, o, j), aged(j));
      }
      DotTermwise(States(p), moves, aged, row, seen);
    } else {
      var likelihood := Likelihood(p, action, o, c.state);
      forall j: nat ensures moves(j) == Mul(likelihood, row(j)) { Product(likelihood, row(j)); }
      DotScale(States(p), aged, likelihood, row, moves);
    }
  }

  // The normalising constant of the slot: the probability of the observation, without the channel's factor.
  function Mass(p: Problem, b: Belief, action: nat, o: Observation): real { AgreeingMass(p, AtPull(p, b), action, o) }

  lemma ExpectPredicted(p: Problem, b: Belief, action: nat, o: Observation, value: Cell -> real)
    requires Predict(p, b, action, o).Some?
    ensures Mul(Mass(p, b, action, o), Expect(p, Predict(p, b, action, o).value, value))
      == Expect(p, b, Moved(p, action, o, value))
  {
    forall c { EitherOrder(p, action, o, value, c); }
    if p.delay.Zero? {
      ExpectConditioned(p, Advance(p, b), action, o, value);
      ExpectAdvanced(p, b, Seen(p, action, o, value));
      DotSame(Cells(p), b, Moved(p, action, o, value), Ahead(p, Seen(p, action, o, value)));
    } else {
      ExpectAdvanced(p, Condition(p, b, action, o).value, value);
      ExpectConditioned(p, b, action, o, Ahead(p, value));
      DotSame(Cells(p), b, Moved(p, action, o, value), Seen(p, action, o, Ahead(p, value)));
    }
  }

  lemma MassOfMove(p: Problem, b: Belief, action: nat, o: Observation)
    requires Valid(p)
    ensures Mass(p, b, action, o) == Expect(p, b, Moved(p, action, o, Constant(1.0)))
    ensures Predict(p, b, action, o).None? <==> Mass(p, b, action, o) == 0.0
  {
    var one := Constant(1.0);
    var moved, seen := Moved(p, action, o, one), Seen(p, action, o, one);
    ExpectConditioned(p, AtPull(p, b), action, o, one);
    if p.delay.Zero? {
      forall c ensures moved(c) == Ahead(p, seen)(c) { EitherOrder(p, action, o, one, c); }
      ExpectAdvanced(p, b, seen);
      DotSame(Cells(p), b, moved, Ahead(p, seen));
    } else {
      forall c | c in Cells(p) ensures moved(c) == seen(c) { EitherOrder(p, action, o, one, c); AheadOfOne(p, c); }
      DotSame(Cells(p), b, moved, seen);
    }
  }
}
