include "../Definitions/Uncapped.dfy"
include "Filtering.dfy"

// The proof of theorem 4. The recursion on (π, m) and the sum over paths give the same expectation to every value of
// the form u(state) or age · u(state). The uncapped penalty for f(d) = d has the second form.
module NoCap {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Uncapped
  import opened ProductLaws
  import opened DotLaws
  import opened PathSums
  import Filtering

  function OfState(u: Vector): Cell -> real { (c: Cell) => u(c.state) }

  function TimesAge(u: Vector): Cell -> real { (c: Cell) => Mul(c.age as real, u(c.state)) }

  // Takes a function of the state one slot backward, through the move and the likelihood.
  function Pulled(p: Problem, action: nat, o: Observation, u: Vector): Vector {
    (i: nat) => Dot(States(p), Moves(p, action, o, i), u)
  }

  function Without(estimate: nat, u: Vector): Vector { (j: nat) => if j == estimate then 0.0 else u(j) }

  lemma MoveAndWeighAt(p: Problem, action: nat, o: Observation, v: Vector, j: nat, moves: Vector)
    requires forall i: nat :: moves(i) == Move(p, action, o, i, j)
    ensures MoveAndWeigh(p, action, o, v)(j) == Dot(States(p), v, moves)
  {
    reveal MoveAndWeigh();
    var column := Column(p, j);
    if p.delay.Zero? {
      var likelihood := Likelihood(p, action, o, j);
      forall i: nat ensures moves(i) == Mul(likelihood, column(i)) { Product(likelihood, column(i)); }
      DotScale(States(p), v, likelihood, column, moves);
      Product(likelihood, Dot(States(p), v, column));
    } else {
      var weighed := Weigh(p, action, o, v);
      forall i: nat ensures Mul(weighed(i), column(i)) == Mul(v(i), moves(i)) {
        Associate(v(i), Likelihood(p, action, o, i), column(i)); Product(Likelihood(p, action, o, i), column(i));
      }
      DotTermwise(States(p), weighed, column, v, moves);
    }
  }

  lemma DotMoveAndWeigh(p: Problem, action: nat, o: Observation, v: Vector, u: Vector)
    ensures Dot(States(p), MoveAndWeigh(p, action, o, v), u) == Dot(States(p), v, Pulled(p, action, o, u))
  {
    var row, column := (i: nat) => Moves(p, action, o, i), (j: nat) => (i: nat) => Move(p, action, o, i, j);
    forall j: nat ensures MoveAndWeigh(p, action, o, v)(j) == Dot(States(p), v, column(j)) {
      MoveAndWeighAt(p, action, o, v, j, column(j));
    }
    Adjoint<nat, nat>(States(p), v, Pulled(p, action, o, u), row, States(p), MoveAndWeigh(p, action, o, v), u, column);
  }

  lemma StateStep(p: Problem, h: History, u: Vector)
    requires Valid(p) && ValidHistory(p, h) && h.Slot?
    ensures Total(p, h, OfState(u)) == Total(p, h.before, OfState(Pulled(p, h.action, h.observation, u)))
  {
    var back := Back(p, h.action, h.observation, h.estimate, OfState(u));
    var pulled := OfState(Pulled(p, h.action, h.observation, u));
    forall c: Cell ensures back(c) == pulled(c) {
      DotSame(States(p), Moves(p, h.action, h.observation, c.state), Onward(OfState(u), c.age, h.estimate), u);
    }
    TotalStep(p, h, OfState(u)); TotalSame(p, h.before, back, pulled);
  }

  lemma AgeStep(p: Problem, h: History, u: Vector, pulled: Vector)
    requires Valid(p) && ValidHistory(p, h) && h.Slot?
    requires pulled == Pulled(p, h.action, h.observation, Without(h.estimate, u))
    ensures Total(p, h, TimesAge(u)) == Total(p, h.before, TimesAge(pulled)) + Total(p, h.before, OfState(pulled))
  {
    var back := Back(p, h.action, h.observation, h.estimate, TimesAge(u));
    forall c: Cell ensures back(c) == TimesAge(pulled)(c) + OfState(pulled)(c) {
      var older, wrong, onward := (c.age + 1) as real, Without(h.estimate, u), Onward(TimesAge(u), c.age, h.estimate);
      forall j: nat ensures onward(j) == Mul(older, wrong(j)) { Product(0.0, u(j)); Product(older, 0.0); }
      DotScale(States(p), Moves(p, h.action, h.observation, c.state), older, wrong, onward);
      Distribute(pulled(c.state), c.age as real, 1.0, older); Product(1.0, pulled(c.state));
    }
    TotalStep(p, h, TimesAge(u)); TotalAdd(p, h.before, TimesAge(pulled), OfState(pulled), back);
  }

  function Mass(p: Problem, z: Moments, action: nat, o: Observation): real {
    Sum(States(p), MoveAndWeigh(p, action, o, z.pi))
  }

  lemma DotNext(p: Problem, z: Moments, action: nat, o: Observation, estimate: nat, next: Moments, u: Vector)
    requires MomentStep(p, z, action, o, estimate) == Some(next)
    ensures Mul(Mass(p, z, action, o), Dot(States(p), next.pi, u)) == Dot(States(p), z.pi, Pulled(p, action, o, u))
    ensures Mul(Mass(p, z, action, o), Dot(States(p), next.m, u))
      == Dot(States(p), Older(z), Pulled(p, action, o, Without(estimate, u)))
  {
    var pi, m, mass := MoveAndWeigh(p, action, o, z.pi), MoveAndWeigh(p, action, o, Older(z)), Mass(p, z, action, o);
    var wrong := Without(estimate, u);
    forall j: nat ensures pi(j) == Mul(mass, next.pi(j)) { Quotient(pi(j), mass); }
    forall j: nat ensures Mul(m(j), wrong(j)) == Mul(mass, Mul(next.m(j), u(j))) {
      Quotient(m(j), mass); Associate(mass, next.m(j), u(j));
      Product(m(j), 0.0); Product(0.0, u(j)); Product(mass, 0.0);
    }
    DotScale(States(p), u, mass, next.pi, pi); DotProportional(States(p), mass, next.m, u, m, wrong);
    DotMoveAndWeigh(p, action, o, z.pi, u); DotMoveAndWeigh(p, action, o, Older(z), wrong);
  }

  lemma EvidenceStep(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && MomentFilter(p, h.before).Some?
    ensures Evidence(p, h)
      == Mul(Evidence(p, h.before), Mass(p, MomentFilter(p, h.before).value, h.action, h.observation))
    decreases h, 0
  {
    var pi, one: Vector := MomentFilter(p, h.before).value.pi, (i: nat) => 1.0;
    EvidenceIsTotal(p, h, OfState(one)); StateStep(p, h, one);
    MomentsAgree(p, h.before, Pulled(p, h.action, h.observation, one));
    DotMoveAndWeigh(p, h.action, h.observation, pi, one);
    DotConstant(States(p), MoveAndWeigh(p, h.action, h.observation, pi), one, 1.0);
  }

  // The main induction on the history: total over paths = evidence · (π · u), and likewise for m.
  lemma MomentsAgree(p: Problem, h: History, u: Vector)
    requires Valid(p) && ValidHistory(p, h) && MomentFilter(p, h).Some?
    ensures Total(p, h, OfState(u)) == Mul(Evidence(p, h), Dot(States(p), MomentFilter(p, h).value.pi, u))
    ensures Total(p, h, TimesAge(u)) == Mul(Evidence(p, h), Dot(States(p), MomentFilter(p, h).value.m, u))
    decreases h, 1
  {
    var next := MomentFilter(p, h).value;
    if h.Start? {
      TotalAtStart(p, OfState(u)); TotalAtStart(p, TimesAge(u)); TotalAtStart(p, _ => 1.0);
      DotSingle(States(p), next.pi, u, p.initial); DotZero(States(p), next.m, u);
      Products();
    } else {
      var z, evidence := MomentFilter(p, h.before).value, Evidence(p, h.before);
      var wrong := Pulled(p, h.action, h.observation, Without(h.estimate, u));
      var mass := Mass(p, z, h.action, h.observation);
      EvidenceStep(p, h); DotNext(p, z, h.action, h.observation, h.estimate, next, u);

      StateStep(p, h, u); MomentsAgree(p, h.before, Pulled(p, h.action, h.observation, u));
      Associate(evidence, mass, Dot(States(p), next.pi, u));

      AgeStep(p, h, u, wrong); MomentsAgree(p, h.before, wrong);
      DotAdd(States(p), wrong, z.m, z.pi, Older(z));
      Distribute(evidence, Dot(States(p), z.m, wrong), Dot(States(p), z.pi, wrong), Dot(States(p), Older(z), wrong));
      Associate(evidence, mass, Dot(States(p), next.m, u));
    }
  }

  lemma MomentsFail(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h)
    ensures MomentFilter(p, h).None? <==> Evidence(p, h) == 0.0
  {
    if h.Start? {
      TotalAtStart(p, _ => 1.0);
    } else {
      MomentsFail(p, h.before);
      match MomentFilter(p, h.before)
      case None => Filtering.NoEvidenceLater(p, h);
      case Some(z) => EvidenceStep(p, h); Product(Evidence(p, h.before), Mass(p, z, h.action, h.observation));
    }
  }

  lemma MomentsAreMeans(p: Problem, h: History, i: nat, there: Cell -> real, age: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && MomentFilter(p, h).Some? && i < p.states
    requires forall c: Cell :: there(c) == if c.state == i then 1.0 else 0.0
    requires forall c: Cell :: age(c) == if c.state == i then c.age as real else 0.0
    ensures Evidence(p, h) != 0.0
    ensures MomentFilter(p, h).value.pi(i) == Mean(p, h, there) && MomentFilter(p, h).value.m(i) == Mean(p, h, age)
  {
    var z, u: Vector := MomentFilter(p, h).value, (j: nat) => if j == i then 1.0 else 0.0;
    MomentsFail(p, h); MomentsAgree(p, h, u);
    forall c: Cell ensures age(c) == TimesAge(u)(c) { Product(c.age as real, u(c.state)); }
    TotalSame(p, h, there, OfState(u)); TotalSame(p, h, age, TimesAge(u));
    DotSingle(States(p), z.pi, u, i); DotSingle(States(p), z.m, u, i);
    Cancel(Total(p, h, there), Evidence(p, h), z.pi(i)); Cancel(Total(p, h, age), Evidence(p, h), z.m(i));
  }

  lemma MomentCostIsPenalty(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && MomentFilter(p, h).Some? && p.agePenalty == []
    ensures Evidence(p, h) != 0.0 && MomentCost(p, MomentFilter(p, h).value, Estimate(p, h)) == UncappedPenalty(p, h)
  {
    var estimate := Estimate(p, h);
    var u: Vector, penalty := (i: nat) => W(p, i, estimate), c => Penalty(p, c, Estimate(p, h));
    MomentsFail(p, h); MomentsAgree(p, h, u);
    TotalSame(p, h, penalty, TimesAge(u));
    Cancel(Total(p, h, penalty), Evidence(p, h), MomentCost(p, MomentFilter(p, h).value, estimate));
  }

  lemma CapCoversListedPenalty(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && Evidence(p, h) != 0.0 && 0 < |p.agePenalty| <= p.cap
    ensures CappedPenalty(p, h) == UncappedPenalty(p, h)
  {
    TotalSame(p, h, c => Penalty(p, Capped(p, c), Estimate(p, h)), c => Penalty(p, c, Estimate(p, h)));
  }
}
