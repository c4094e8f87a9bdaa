include "Sums.dfy"

// A Markov source, its sensors and the cost of being wrong. States, actions and readings are numbered from 0.
module Problems {
  import opened Sums

  // With Zero, a reading describes the slot in which it arrives. With One, as in the paper, it describes the one
  // before.
  datatype Delay = Zero | One

  datatype Problem = Problem(
    states: nat,
    initial: nat,
    P: (nat, nat) -> real,                // P(i, j), the probability of moving from state i to state j
    actions: nat,                         // one for each sensor; idling is an action whose success is 0
    readings: nat -> set<nat>,            // what each action can read
    L: (nat, nat, nat) -> real,           // L(a, i, r), the probability that action a reads r in state i
    success: nat -> real,                 // ρ, the probability that an action's reading arrives
    price: nat -> real,
    delay: Delay,
    cap: nat,
    agePenalty: seq<real>,                // f(1), f(2) and so on, the last holding for older ages; [] is f(d) = d
    weights: Option<(nat, nat) -> real>)  // W(state, estimate); None is 1 off the diagonal

  datatype Observation = Erased | Reading(reading: nat)

  // The hidden state of the POMDP: the state of the source, and the age of incorrect information.
  datatype Cell = Cell(state: nat, age: nat)

  // All that the monitor has done and seen. Each slot after slot 0 adds an action, the observation that it brought, and
  // the estimate that the monitor then gave.
  datatype History = Start | Slot(before: History, action: nat, observation: Observation, estimate: nat)

  function States(p: Problem): set<nat> { Below(p.states) }

  function Observations(p: Problem, action: nat): set<Observation> {
    {Erased} + set r | r in p.readings(action) :: Reading(r)
  }

  // The probability of an observation in a state is Channel · Likelihood. Channel is ρ, or 1 − ρ for an erasure.
  function Channel(p: Problem, action: nat, o: Observation): real {
    if o.Erased? then 1.0 - p.success(action) else p.success(action)
  }

  // An erasure says nothing about the state, so its likelihood is 1 in every state.
  function Likelihood(p: Problem, action: nat, o: Observation, state: nat): real {
    if o.Erased? then 1.0 else if o.reading in p.readings(action) then p.L(action, state, o.reading) else 0.0
  }

  // The probability of each observation, when an action reads the given state.
  function Emission(p: Problem, action: nat, state: nat): Observation -> real {
    o => Mul(Channel(p, action, o), Likelihood(p, action, o, state))
  }

  // f(age), the penalty for an age before it is weighted.
  function AgePenalty(p: Problem, age: nat): real {
    if age == 0 || p.agePenalty == [] then age as real else p.agePenalty[Min(age, |p.agePenalty|) - 1]
  }

  function W(p: Problem, state: nat, estimate: nat): real {
    if p.weights.Some? then p.weights.value(state, estimate) else if state == estimate then 0.0 else 1.0
  }

  // f(age) · W(state, estimate), what a slot costs apart from the price of its pull.
  function Penalty(p: Problem, c: Cell, estimate: nat): real {
    Mul(AgePenalty(p, c.age), W(p, c.state, estimate))
  }

  function Capped(p: Problem, c: Cell): Cell { Cell(c.state, Min(c.age, p.cap)) }

  // The newest estimate of a history. In slot 0 it is the initial state, which the monitor knows.
  function Estimate(p: Problem, h: History): nat { if h.Start? then p.initial else h.estimate }

  // The next four give names to functions of one argument, so that they can be passed to Sum and Dot.
  function Row(p: Problem, i: nat): nat -> real { (j: nat) => p.P(i, j) }

  function Column(p: Problem, j: nat): nat -> real { (i: nat) => p.P(i, j) }

  function ChannelOf(p: Problem, action: nat): Observation -> real { o => Channel(p, action, o) }

  function Noise(p: Problem, action: nat, i: nat): nat -> real { (r: nat) => p.L(action, i, r) }

  // The premises of the theorems: probabilities form distributions, no cost is negative, the penalty never falls with
  // age, and a right estimate has weight 0.
  predicate Valid(p: Problem) {
    p.initial < p.states && p.cap >= 1 && ValidSource(p) && ValidSensors(p) && ValidPenalty(p)
  }

  opaque predicate ValidSource(p: Problem) {
    && (forall i: nat, j: nat | i < p.states && j < p.states :: p.P(i, j) >= 0.0)
    && (forall i: nat | i < p.states :: Sum(States(p), Row(p, i)) == 1.0)
  }

  opaque predicate ValidSensors(p: Problem) {
    && (forall a: nat | a < p.actions :: 0.0 <= p.success(a) <= 1.0 && p.price(a) >= 0.0)
    && (forall a: nat, i: nat, r | a < p.actions && i < p.states && r in p.readings(a) :: p.L(a, i, r) >= 0.0)
    && (forall a: nat, i: nat | a < p.actions && i < p.states :: Sum(p.readings(a), Noise(p, a, i)) == 1.0)
  }

  opaque predicate ValidPenalty(p: Problem) {
    && (forall d, e | 0 <= d <= e < |p.agePenalty| :: 0.0 <= p.agePenalty[d] <= p.agePenalty[e])
    && (forall i: nat, j: nat | i < p.states && j < p.states :: W(p, i, j) >= 0.0 && (i == j ==> W(p, i, j) == 0.0))
  }

  // The history names only actions and states that the problem has. Its observations need not be possible, and its
  // estimates need not follow any rule.
  predicate ValidHistory(p: Problem, h: History) {
    h.Slot? ==> h.action < p.actions && h.estimate < p.states && ValidHistory(p, h.before)
  }
}
