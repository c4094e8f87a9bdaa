include "Problems.dfy"

// With no cap, π(i) = Σ_d b(i, d) and m(i) = Σ_d d · b(i, d) follow a recursion of their own.
module Uncapped {
  import opened Sums
  import opened Problems

  type Vector = nat -> real

  datatype Moments = Moments(pi: Vector, m: Vector)

  function Weigh(p: Problem, action: nat, o: Observation, v: Vector): Vector {
    (i: nat) => Mul(v(i), Likelihood(p, action, o, i))
  }

  // vP
  function Flow(p: Problem, v: Vector): Vector { Tabulated(States(p), (j: nat) => Dot(States(p), v, Column(p, j))) }

  opaque function MoveAndWeigh(p: Problem, action: nat, o: Observation, v: Vector): Vector {
    if p.delay.Zero? then Weigh(p, action, o, Flow(p, v)) else Flow(p, Weigh(p, action, o, v))
  }

  // m + π: every age grows by one.
  function Older(z: Moments): Vector { (i: nat) => z.m(i) + z.pi(i) }

  // π' = πP and m' = (m + π)P, both weighed by the likelihood and divided by the mass, and m' is 0 at the estimate.
  function MomentStep(p: Problem, z: Moments, action: nat, o: Observation, estimate: nat): Option<Moments> {
    var pi, m := MoveAndWeigh(p, action, o, z.pi), MoveAndWeigh(p, action, o, Older(z));
    var mass := Sum(States(p), pi);
    if mass == 0.0 then None
    else Some(Moments((j: nat) => Div(pi(j), mass), (j: nat) => if j == estimate then 0.0 else Div(m(j), mass)))
  }

  function MomentFilter(p: Problem, h: History): Option<Moments> {
    if h.Start? then Some(Moments((i: nat) => if i == p.initial then 1.0 else 0.0, (i: nat) => 0.0))
    else
      match MomentFilter(p, h.before)
      case None => None
      case Some(z) => MomentStep(p, z, h.action, h.observation, h.estimate)
  }

  // r = Σ_i m(i) · W(i, estimate)
  function MomentCost(p: Problem, z: Moments, estimate: nat): real {
    Dot(States(p), z.m, (i: nat) => W(p, i, estimate))
  }
}
