include "Problems.dfy"

// The terms in which both certificates are written. They concern the state that the last pull read, and the age before
// this slot's estimate, by layers. Cell(i, 0) is the probability of state i. With f(d) = d, Cell(i, 1) is m(i); with a
// listed f, Cell(i, k) is the probability of state i and an age of k or more. A value is the cost to come for 1 there.
// Nothing rests on this reading, as the theorems' conclusions use none of these terms.
module Layers {
  import opened Sums
  import opened Problems

  type Layered = Cell -> real

  // From a list's last age on, growing older costs no more.
  function Depth(p: Problem): nat { if p.agePenalty == [] then 2 else |p.agePenalty| }

  opaque function AllLayers(p: Problem): (cells: set<Cell>)
    ensures forall c :: c in cells <==> c.state < p.states && c.age < Depth(p)
  {
    set i, k | i in States(p) && k in Below(Depth(p)) :: Cell(i, k)
  }

  // The layer that this one adds to in a slot with a wrong estimate.
  function OlderLayer(p: Problem, k: nat): nat { if p.agePenalty == [] then 1 else k + 1 }

  // What 1 in a layer costs in such a slot, before the weight.
  function Increment(p: Problem, k: nat): real { AgePenalty(p, k + 1) - AgePenalty(p, k) }

  // An amount in layer 0 alone.
  function IfLayerZero(k: nat, amount: real): real { if k == 0 then amount else 0.0 }

  function InLayer(z: Layered, k: nat): nat -> real { (i: nat) => z(Cell(i, k)) }

  // Values go backward through a slot. The source moves once in each: with delay One before the estimate, and with
  // delay Zero before the pull.
  opaque function BeforeMove(p: Problem, stage: Delay, value: Layered): Layered {
    (c: Cell) => if p.delay == stage then Dot(States(p), Row(p, c.state), InLayer(value, c.age)) else value(c)
  }

  function ByObservation(next: Observation -> Layered, c: Cell): Observation -> real { o => next(o)(c) }

  opaque function BeforeReading(p: Problem, action: nat, next: Observation -> Layered): Layered {
    (c: Cell) => Dot(Observations(p, action), Emission(p, action, c.state), ByObservation(next, c))
  }

  function BeforePull(p: Problem, action: nat, next: Observation -> Layered): Layered {
    BeforeMove(p, Zero, BeforeReading(p, action, next))
  }

  // Probability goes on whatever the estimate. Age goes on except in the forgiven states, which include the estimate.
  function BeforeEstimate(p: Problem, resets: set<nat>, value: Layered, c: Cell): real {
    IfLayerZero(c.age, value(Cell(c.state, 0)))
    + if c.state in resets || OlderLayer(p, c.age) >= Depth(p) then 0.0 else value(Cell(c.state, OlderLayer(p, c.age)))
  }

  // The mean of the next slot's value.
  opaque function NextValue(p: Problem, resets: set<nat>, action: nat, next: Observation -> Layered): Layered {
    var later := BeforePull(p, action, next);
    BeforeMove(p, One, c => BeforeEstimate(p, resets, later, c))
  }

  function Charge(p: Problem, estimate: nat, action: nat, c: Cell): real {
    IfLayerZero(c.age, p.price(action)) + Mul(Increment(p, c.age), W(p, c.state, estimate))
  }

  // This slot's penalty and price.
  opaque function SlotCost(p: Problem, estimate: nat, action: nat): Layered {
    BeforeMove(p, One, c => Charge(p, estimate, action, c))
  }

  // Beliefs go forward through a slot, and are left unnormalised.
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

  function Read(p: Problem, resets: set<nat>, z: Layered): Layered {
    AfterMove(p, Zero, AfterEstimate(p, resets, AfterMove(p, One, z)))
  }

  // What an observation leaves of the belief that a pull read, before the channel's factor.
  function Successor(p: Problem, read: Layered, action: nat, o: Observation): Layered {
    (c: Cell) => Mul(read(c), Likelihood(p, action, o, c.state))
  }
}
