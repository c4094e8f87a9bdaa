include "../Definitions/Policies.dfy"
include "Filtering.dfy"

// The proof of theorem 5. The expected penalty of a slot is a constant less the score of its estimate, so the highest
// score has the least penalty. The claim about the last value is Bayes' rule, with one state that agrees.
module Estimates {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened Policies
  import opened ProductLaws
  import opened DotLaws
  import opened Stages
  import opened Filtering

  function AgePenalties(p: Problem): Cell -> real { (c: Cell) => AgePenalty(p, c.age) }

  lemma CostAndScore(p: Problem, aged: Belief, guess: nat)
    requires Valid(p) && guess < p.states
    ensures Cost(p, Reset(p, aged, guess), guess) + Score(p, aged, guess)
      == if p.weights.Some? then 0.0 else Expect(p, aged, AgePenalties(p))
  {
    var penalty := c => Penalty(p, c, guess);
    var cleared := (c: Cell) => if c.state == guess then AgePenalty(p, c.age) else 0.0;
    assert W(p, guess, guess) == 0.0 by { reveal ValidPenalty(); }
    Products();
    ExpectReset(p, aged, guess, penalty);
    DotSame(Cells(p), aged, Cleared(guess, penalty), penalty);
    if p.weights.None? { DotAdd(Cells(p), aged, penalty, cleared, AgePenalties(p)); }
  }

  lemma Best(p: Problem, aged: Belief, n: nat) returns (best: nat)
    requires n > 0
    ensures best < n && forall other: nat | other < n :: Score(p, aged, other) <= Score(p, aged, best)
  {
    hide Score;
    if n == 1 { return 0; }
    best := Best(p, aged, n - 1);
    if Score(p, aged, n - 1) > Score(p, aged, best) { best := n - 1; }
  }

  lemma FindsATie(p: Problem, aged: Belief, from: nat, best: nat)
    requires from <= best < p.states && TiesWithBest(p, aged, best)
    ensures AgeAware(p, aged, from) < p.states && TiesWithBest(p, aged, AgeAware(p, aged, from))
    decreases best - from
  {
    hide TiesWithBest;
    if !TiesWithBest(p, aged, from) { FindsATie(p, aged, from + 1, best); }
  }

  lemma AgeAwareTies(p: Problem, aged: Belief)
    requires p.states > 0
    ensures AgeAware(p, aged) < p.states && TiesWithBest(p, aged, AgeAware(p, aged))
  {
    hide Score;
    var best := Best(p, aged, p.states);
    FindsATie(p, aged, 0, best);
  }

  lemma PenaltyAndScore(p: Problem, h: History, aged: Belief)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Filter(p, h.before).Some?
    requires Predict(p, Filter(p, h.before).value, h.action, h.observation) == Some(aged)
    ensures Evidence(p, h) != 0.0
    ensures CappedPenalty(p, h) + Score(p, aged, h.estimate)
      == if p.weights.Some? then 0.0 else Expect(p, aged, AgePenalties(p))
  { CostIsPenalty(p, h); CostAndScore(p, aged, h.estimate); }

  lemma PenaltiesDiffer(p: Problem, h: History, aged: Belief, other: nat)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Filter(p, h.before).Some? && other < p.states
    requires Predict(p, Filter(p, h.before).value, h.action, h.observation) == Some(aged)
    ensures Evidence(p, h) != 0.0 && Evidence(p, h.(estimate := other)) != 0.0
    ensures CappedPenalty(p, h) - CappedPenalty(p, h.(estimate := other))
      == Score(p, aged, other) - Score(p, aged, h.estimate)
  {
    hide Score, CappedPenalty, Evidence, Filter, Predict;
    PenaltyAndScore(p, h, aged); PenaltyAndScore(p, h.(estimate := other), aged);
  }

  lemma ReadStateIsCertain(p: Problem, valueOf: (nat, nat) -> nat, prior: Belief, action: nat, r: nat, i: nat)
    requires ReadsTheState(p, valueOf) && action < p.actions && p.success(action) != 0.0
    requires Condition(p, prior, action, Reading(r)).Some?
    ensures Marginal(p, Condition(p, prior, action, Reading(r)).value, i)
      == if i == valueOf(action, r) then 1.0 else 0.0
  {
    var o, right := Reading(r), i == valueOf(action, r);
    var mass, marginal := AgreeingMass(p, prior, action, o), Marginal(p, Condition(p, prior, action, o).value, i);
    var seen, likelihood := Seen(p, action, o, InState(i)), (c: Cell) => Likelihood(p, action, o, c.state);
    forall c | c in Cells(p) ensures seen(c) == if right then likelihood(c) else 0.0 {
      assert action in Below(p.actions) && c.state in States(p);
      Product(likelihood(c), InState(i)(c));
    }
    if right { DotSame(Cells(p), prior, seen, likelihood); } else { DotZero(Cells(p), prior, seen); }
    ExpectConditioned(p, prior, action, o, InState(i));
    Product(mass, marginal); Product(mass, 1.0);
    if right { Cancel(mass, mass, marginal); Cancel(mass, mass, 1.0); }
  }
}
