include "Problems.dfy"

// Probabilities and expected costs, defined directly as sums over every path of the source. No belief appears here.
// These are the definitions that the recursions are proved to agree with.
module Paths {
  import opened Sums
  import opened Problems

  // A sequence of states. `state` is the newest.
  datatype Path = From(state: nat) | Then(before: Path, state: nat)

  // Every sequence of states that starts in the initial one and is as long as the history.
  function AllPaths(p: Problem, h: History): set<Path> {
    if h.Start? then {From(p.initial)}
    else set path, next | path in AllPaths(p, h.before) && next in States(p) :: Then(path, next)
  }

  // The probability of moving from state i to state j, times the likelihood of what the pull then read.
  function Move(p: Problem, action: nat, o: Observation, i: nat, j: nat): real {
    Mul(p.P(i, j), Likelihood(p, action, o, if p.delay.Zero? then j else i))
  }

  // The joint probability of the path and the observations, without the channel's factors, which all paths share.
  function Weight(p: Problem, h: History, path: Path): real {
    if h.Start? || path.From? then 1.0
    else Mul(Weight(p, h.before, path.before), Move(p, h.action, h.observation, path.before.state, path.state))
  }

  // The product of the channel's factors over the history: ρ for each reading, and 1 − ρ for each erasure.
  function Channels(p: Problem, h: History): real {
    if h.Start? then 1.0 else Mul(Channels(p, h.before), Channel(p, h.action, h.observation))
  }

  // The AoII with no cap: the number of slots, up to now, for which the estimate has been wrong on this path.
  function Age(h: History, path: Path): nat {
    if h.Start? || path.From? || path.state == h.estimate then 0 else Age(h.before, path.before) + 1
  }

  // Σ weight · value(state, age) over all paths: a conditional expectation before it is normalised.
  opaque function Total(p: Problem, h: History, value: Cell -> real): real {
    Dot(AllPaths(p, h), path => Weight(p, h, path), (path: Path) => value(Cell(path.state, Age(h, path))))
  }

  // The normalising constant, which is the total weight of the paths.
  function Evidence(p: Problem, h: History): real { Total(p, h, _ => 1.0) }

  // The probability of the history's observations, given its actions.
  function Probability(p: Problem, h: History): real { Mul(Channels(p, h), Evidence(p, h)) }

  // E[value(state, age) | history]. The channel's factors cancel.
  function Mean(p: Problem, h: History, value: Cell -> real): real
    requires Evidence(p, h) != 0.0
  {
    Div(Total(p, h, value), Evidence(p, h))
  }

  // P(state, capped age | history)
  function Posterior(p: Problem, h: History, cell: Cell): real
    requires Evidence(p, h) != 0.0
  {
    Mean(p, h, c => if Capped(p, c) == cell then 1.0 else 0.0)
  }

  // The expected penalty of the newest slot given the history, with the age limited by the cap.
  function CappedPenalty(p: Problem, h: History): real
    requires Evidence(p, h) != 0.0
  {
    Mean(p, h, c => Penalty(p, Capped(p, c), Estimate(p, h)))
  }

  // The same with no cap.
  function UncappedPenalty(p: Problem, h: History): real
    requires Evidence(p, h) != 0.0
  {
    Mean(p, h, c => Penalty(p, c, Estimate(p, h)))
  }
}
