include "Sums.dfy"

// A source, its sensors and the cost of being wrong. States, actions and readings are numbered from 0.
module Problems {
  import opened Sums

  // Whether a reading tells of the slot in which it arrives, or of the slot before, as in the paper.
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

  // What the monitor cannot see: the state of the source, and the age of incorrect information.
  datatype Cell = Cell(state: nat, age: nat)

  // All that the monitor has done and seen: in each slot after slot 0, the action whose observation arrived, that
  // observation, and the estimate that it then gave.
  datatype History = Start | Slot(before: History, action: nat, observation: Observation, estimate: nat)

  function States(p: Problem): set<nat> { Below(p.states) }

  function Observations(p: Problem, action: nat): set<Observation> {
    {Erased} + set r | r in p.readings(action) :: Reading(r)
  }

  // An observation has probability Channel · Likelihood. An erasure is as likely in one state as in any other.
  function Channel(p: Problem, action: nat, o: Observation): real {
    if o.Erased? then 1.0 - p.success(action) else p.success(action)
  }

  function Likelihood(p: Problem, action: nat, o: Observation, state: nat): real {
    if o.Erased? then 1.0 else if o.reading in p.readings(action) then p.L(action, state, o.reading) else 0.0
  }

  // The probability of each observation of a state.
  function Emission(p: Problem, action: nat, state: nat): Observation -> real {
    o => Mul(Channel(p, action, o), Likelihood(p, action, o, state))
  }

  // f(age)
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

  // In slot 0 the state is known.
  function Estimate(p: Problem, h: History): nat { if h.Start? then p.initial else h.estimate }

  function Row(p: Problem, i: nat): nat -> real { (j: nat) => p.P(i, j) }

  function Column(p: Problem, j: nat): nat -> real { (i: nat) => p.P(i, j) }

  function ChannelOf(p: Problem, action: nat): Observation -> real { o => Channel(p, action, o) }

  function Noise(p: Problem, action: nat, i: nat): nat -> real { (r: nat) => p.L(action, i, r) }

  // The premises of the theorems.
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

  // The history names only the problem's actions and states. Its observations and estimates are otherwise free.
  predicate ValidHistory(p: Problem, h: History) {
    h.Slot? ==> h.action < p.actions && h.estimate < p.states && ValidHistory(p, h.before)
  }
}
