include "Problems.dfy"

// The finite form of beliefs and values in which both certificates are written.
//
// With no cap a belief has infinitely many ages, but the cost depends on only a few numbers for each state, called its
// layers. In this module Cell(i, k) means layer k of state i, so the field `age` holds a layer. Layer 0 is the
// probability of the state. With f(d) = d, layer 1 is the age moment m(i). With a listed f, layer k is the tail
// probability P(state i, age ≥ k). The state is the one that the last pull read, and the age is taken just before this
// slot's estimate. A value function is linear in the belief, so it has one coefficient for each layer.
//
// This module need not be trusted, because no theorem's conclusion mentions it.
module Layers {
  import opened Sums
  import opened Problems

  // A belief or a value function: a number for each layer of each state.
  type Layered = Cell -> real

  // The number of layers. A list of L penalties needs L, as an age of L − 1 or more always costs f(L) in a wrong slot.
  function Depth(p: Problem): nat { if p.agePenalty == [] then 2 else |p.agePenalty| }

  opaque function AllLayers(p: Problem): (cells: set<Cell>)
    ensures forall c :: c in cells <==> c.state < p.states && c.age < Depth(p)
  {
    set i, k | i in States(p) && k in Below(Depth(p)) :: Cell(i, k)
  }

  // The layer that layer k is added to in a slot with a wrong estimate.
  function OlderLayer(p: Problem, k: nat): nat { if p.agePenalty == [] then 1 else k + 1 }

  // The penalty for each unit of layer k in such a slot, before the weight: f(k + 1) − f(k).
  function Increment(p: Problem, k: nat): real { AgePenalty(p, k + 1) - AgePenalty(p, k) }

  // For amounts that do not depend on the age, such as a price. They count in layer 0 only.
  function IfLayerZero(k: nat, amount: real): real { if k == 0 then amount else 0.0 }

  function InLayer(z: Layered, k: nat): nat -> real { (i: nat) => z(Cell(i, k)) }

  // The functions named Before take a value function backward through one stage of a slot, as a Bellman backup does.
  // The source moves once in a slot: before the estimate with delay One, and before the pull with delay Zero. So
  // BeforeMove is applied at both stages, and has an effect only at the one that matches the problem's delay.
  opaque function BeforeMove(p: Problem, stage: Delay, value: Layered): Layered {
    (c: Cell) => if p.delay == stage then Dot(States(p), Row(p, c.state), InLayer(value, c.age)) else value(c)
  }

  function ByObservation(next: Observation -> Layered, c: Cell): Observation -> real { o => next(o)(c) }

  // The mean of the next value over the observations of an action.
  opaque function BeforeReading(p: Problem, action: nat, next: Observation -> Layered): Layered {
    (c: Cell) => Dot(Observations(p, action), Emission(p, action, c.state), ByObservation(next, c))
  }

  function BeforePull(p: Problem, action: nat, next: Observation -> Layered): Layered {
    BeforeMove(p, Zero, BeforeReading(p, action, next))
  }

  // Probability carries over whatever the estimate is. Age carries over except in the states of `resets`. That set is
  // just the estimate in the real problem, and a whole group of estimates in a lower certificate.
  function BeforeEstimate(p: Problem, resets: set<nat>, value: Layered, c: Cell): real {
    IfLayerZero(c.age, value(Cell(c.state, 0)))
    + if c.state in resets || OlderLayer(p, c.age) >= Depth(p) then 0.0 else value(Cell(c.state, OlderLayer(p, c.age)))
  }

  // The expected value of the next slot, taken backward through the whole of this one.
  opaque function NextValue(p: Problem, resets: set<nat>, action: nat, next: Observation -> Layered): Layered {
    var later := BeforePull(p, action, next);
    BeforeMove(p, One, c => BeforeEstimate(p, resets, later, c))
  }

  // The price and the penalty for one unit in a layer, just before the estimate.
  function Charge(p: Problem, estimate: nat, action: nat, c: Cell): real {
    IfLayerZero(c.age, p.price(action)) + Mul(Increment(p, c.age), W(p, c.state, estimate))
  }

  // This slot's price and expected penalty, as a linear function of the belief.
  opaque function SlotCost(p: Problem, estimate: nat, action: nat): Layered {
    BeforeMove(p, One, c => Charge(p, estimate, action, c))
  }

  // The functions named After take a belief forward through one stage of a slot. They do not normalise it.
  opaque function AfterMove(p: Problem, stage: Delay, z: Layered): Layered {
    if p.delay != stage then z
    else Tabulated(AllLayers(p), (c: Cell) => Dot(States(p), InLayer(z, c.age), Column(p, c.state)))
  }

  opaque function AfterEstimate(p: Problem, resets: set<nat>, z: Layered): Layered {
    (c: Cell) =>
      if c.age == 0 then z(c)
      else if c.state in resets then 0.0
      else z(Cell(c.state, c.age - 1)) + if p.agePenalty == [] then z(c) else 0.0
  }

  // The belief about the state that this slot's pull reads, after the estimate has reset the states in `resets`.
  function Read(p: Problem, resets: set<nat>, z: Layered): Layered {
    AfterMove(p, Zero, AfterEstimate(p, resets, AfterMove(p, One, z)))
  }

  // The successor belief after an observation: `read` times the likelihood. It leaves out the channel's factor.
  function Successor(p: Problem, read: Layered, action: nat, o: Observation): Layered {
    (c: Cell) => Mul(read(c), Likelihood(p, action, o, c.state))
  }
}
