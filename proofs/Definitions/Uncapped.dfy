include "Problems.dfy"

// The recursion with no cap on the age. It keeps two numbers for each state in place of a belief: the probability
// π(i) = Σ_d b(i, d), and the age moment m(i) = Σ_d d · b(i, d).
module Uncapped {
  import opened Sums
  import opened Problems

  type Vector = nat -> real

  datatype Moments = Moments(pi: Vector, m: Vector)

  // Multiplies each entry by the likelihood of the observation in that state.
  function Weigh(p: Problem, action: nat, o: Observation, v: Vector): Vector {
    (i: nat) => Mul(v(i), Likelihood(p, action, o, i))
  }

  // vP, which moves the source one slot on.
  function Flow(p: Problem, v: Vector): Vector { Tabulated(States(p), (j: nat) => Dot(States(p), v, Column(p, j))) }

  // Does both, in the order that the delay sets.
  opaque function MoveAndWeigh(p: Problem, action: nat, o: Observation, v: Vector): Vector {
    if p.delay.Zero? then Weigh(p, action, o, Flow(p, v)) else Flow(p, Weigh(p, action, o, v))
  }

  // m + π, the age moments after every age has grown by 1.
  function Older(z: Moments): Vector { (i: nat) => z.m(i) + z.pi(i) }

  // One slot: π' = πP and m' = (m + π)P, both conditioned on the observation, and then m' is set to 0 at the estimate.
  // None if the observation is impossible.
  function MomentStep(p: Problem, z: Moments, action: nat, o: Observation, estimate: nat): Option<Moments> {
    var pi, m := MoveAndWeigh(p, action, o, z.pi), MoveAndWeigh(p, action, o, Older(z));
    var mass := Sum(States(p), pi);
    if mass == 0.0 then None
    else Some(Moments((j: nat) => Div(pi(j), mass), (j: nat) => if j == estimate then 0.0 else Div(m(j), mass)))
  }

  // (π, m) after a whole history.
  function MomentFilter(p: Problem, h: History): Option<Moments> {
    if h.Start? then Some(Moments((i: nat) => if i == p.initial then 1.0 else 0.0, (i: nat) => 0.0))
    else
      match MomentFilter(p, h.before)
      case None => None
      case Some(z) => MomentStep(p, z, h.action, h.observation, h.estimate)
  }

  // The expected penalty for f(d) = d: r = Σ_i m(i) · W(i, estimate).
  function MomentCost(p: Problem, z: Moments, estimate: nat): real {
    Dot(States(p), z.m, (i: nat) => W(p, i, estimate))
  }
}
