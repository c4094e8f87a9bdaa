include "Problems.dfy"

// The belief recursion. A slot conditions on the observation and advances the source, in the order that the delay sets.
// It then takes an estimate and resets that state's age. Numbers in brackets are the paper's equations.
module Beliefs {
  import opened Sums
  import opened Problems

  type Belief = Cell -> real

  // Every state, at every age up to the cap.
  opaque function Cells(p: Problem): (cells: set<Cell>)
    ensures forall c :: c in cells <==> c.state < p.states && c.age <= p.cap
  {
    set i, d | i in States(p) && d in Below(p.cap + 1) :: Cell(i, d)
  }

  ghost predicate IsDistribution(p: Problem, b: Belief) {
    (forall c | c in Cells(p) :: b(c) >= 0.0) && Sum(Cells(p), b) == 1.0
  }

  // The expectation of a value under a belief: Σ_i Σ_d b(i, d) · value(i, d).
  function Expect(p: Problem, b: Belief, value: Cell -> real): real { Dot(Cells(p), b, value) }

  // π(i), the probability of state i.
  function Marginal(p: Problem, b: Belief, i: nat): real {
    Expect(p, b, (c: Cell) => if c.state == i then 1.0 else 0.0)
  }

  // r(b), the expected penalty (16).
  function Cost(p: Problem, b: Belief, estimate: nat): real { Expect(p, b, c => Penalty(p, c, estimate)) }

  function Initial(p: Problem): Belief { c => if c == Cell(p.initial, 0) then 1.0 else 0.0 }

  // The normalising constant of Bayes' rule: Σ_i π(i) · L(i, o).
  function AgreeingMass(p: Problem, b: Belief, action: nat, o: Observation): real {
    Expect(p, b, (c: Cell) => Likelihood(p, action, o, c.state))
  }

  // Bayes' rule (7), with the divisor corrected to AgreeingMass. None if the belief rules the observation out.
  opaque function Condition(p: Problem, b: Belief, action: nat, o: Observation): Option<Belief> {
    var mass := AgreeingMass(p, b, action, o);
    if mass == 0.0 then None
    else Some((c: Cell) => Div(Mul(b(c), Likelihood(p, action, o, c.state)), mass))
  }

  // The source moves and every age grows, as in (9). Mass at the cap stays at the cap.
  opaque function Advance(p: Problem, b: Belief): Belief {
    Tabulated(Cells(p), to => Expect(p, b, Inflow(p, to)))
  }

  // The probability of moving from each cell to the cell `to`, before any reset.
  function Inflow(p: Problem, to: Cell): Cell -> real {
    (from: Cell) => if Min(from.age + 1, p.cap) == to.age then p.P(from.state, to.state) else 0.0
  }

  // Moves all the probability of the estimated state to age 0, as in (9).
  opaque function Reset(p: Problem, aged: Belief, estimate: nat): Belief {
    var right := Marginal(p, aged, estimate);
    (c: Cell) => if c.state != estimate then aged(c) else if c.age == 0 then right else 0.0
  }

  // The prior: the belief about the slot that the sensor reads, before the observation is taken into account.
  function AtPull(p: Problem, b: Belief): Belief { if p.delay.Zero? then Advance(p, b) else b }

  // T(o | b, a), the probability of the observation, from (13) and (14).
  function Chance(p: Problem, b: Belief, action: nat, o: Observation): real {
    Mul(Channel(p, action, o), AgreeingMass(p, AtPull(p, b), action, o))
  }

  // T(o | b, a) times the posterior probability of cell c after o. It is 0 if o is impossible.
  function WeightedPosterior(p: Problem, b: Belief, action: nat, o: Observation, c: Cell): real {
    match Condition(p, AtPull(p, b), action, o)
    case None => 0.0
    case Some(posterior) => Mul(Chance(p, b, action, o), posterior(c))
  }

  // The belief about the new slot, with every age as it would be if the estimate were wrong.
  function Predict(p: Problem, b: Belief, action: nat, o: Observation): Option<Belief> {
    match Condition(p, AtPull(p, b), action, o)
    case None => None
    case Some(conditioned) => Some(if p.delay.Zero? then conditioned else Advance(p, conditioned))
  }

  // One slot (10), with a given estimate.
  function Step(p: Problem, b: Belief, action: nat, o: Observation, estimate: nat): Option<Belief> {
    match Predict(p, b, action, o)
    case None => None
    case Some(aged) => Some(Reset(p, aged, estimate))
  }

  // The belief after a whole history. None if one of its observations is impossible.
  function Filter(p: Problem, h: History): Option<Belief> {
    if h.Start? then Some(Initial(p))
    else
      match Filter(p, h.before)
      case None => None
      case Some(b) => Step(p, b, h.action, h.observation, h.estimate)
  }

  // What the age-aware estimate maximises: minus the expected penalty. With equal weights it is the guessed state's
  // share of the penalty, which differs from that only by a constant.
  function Score(p: Problem, aged: Belief, guess: nat): real {
    if p.weights.Some? then -Cost(p, aged, guess)
    else Expect(p, aged, (c: Cell) => if c.state == guess then AgePenalty(p, c.age) else 0.0)
  }

  // Scores this close to the best are tied.
  const Tolerance: real := 0.000000001

  predicate TiesWithBest(p: Problem, aged: Belief, guess: nat) {
    forall other | other in States(p) :: Score(p, aged, guess) >= Score(p, aged, other) - Tolerance
  }

  // The age-aware estimate: the first state, counting from `from`, whose score ties with the best.
  function AgeAware(p: Problem, aged: Belief, from: nat := 0): nat
    decreases p.states - from
  {
    if from + 1 >= p.states || TiesWithBest(p, aged, from) then from else AgeAware(p, aged, from + 1)
  }
}
