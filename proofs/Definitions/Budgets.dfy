include "Certificates.dfy"

// A limit on pulls, for one source and for a fleet, and the problems that put a surcharge in its place. Pulls and costs
// are defined directly as sums over histories. The functions are ghost, because the comparison does not run them.
module Budgets {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Policies
  import opened Certificates

  // The price of an action, plus λ if it is a pull. `pulls` holds the actions that count: all but idling.
  ghost function SurchargedPrice(p: Problem, pulls: set<nat>, lambda: real, action: nat): real {
    p.price(action) + if action in pulls then lambda else 0.0
  }

  ghost function Surcharged(p: Problem, pulls: set<nat>, lambda: real): Problem {
    p.(price := (a: nat) => SurchargedPrice(p, pulls, lambda, a))
  }

  // The probability that the policy pulls in slot t.
  ghost function PullsOfSlot(p: Problem, pulls: set<nat>, policy: Policy, t: nat): real {
    Sum(Histories(p, policy, t), h => if policy.action(h) in pulls then Probability(p, h) else 0.0)
  }

  // The expected number of pulls in slots 0 to T − 1.
  ghost function ExpectedPulls(p: Problem, pulls: set<nat>, policy: Policy, T: nat): real {
    if T == 0 then 0.0 else ExpectedPulls(p, pulls, policy, T - 1) + PullsOfSlot(p, pulls, policy, T - 1)
  }

  // A randomised policy. Before slot 0 it draws k with probability chance(k), and then follows policy(k).
  datatype Mixture = Mixture(draws: set<nat>, chance: nat -> real, policy: nat -> Policy)

  // The chances are a distribution, and each member is a policy that obeys the estimator.
  ghost predicate ValidMixture(p: Problem, estimator: Estimator, mix: Mixture) {
    && Sum(mix.draws, mix.chance) == 1.0
    && forall k | k in mix.draws ::
         mix.chance(k) >= 0.0 && ValidPolicy(p, mix.policy(k)) && Obeys(p, estimator, mix.policy(k))
  }

  ghost function MixtureCost(p: Problem, mix: Mixture, T: nat): real {
    Dot(mix.draws, mix.chance, (k: nat) => ExpectedCost(p, mix.policy(k), T))
  }

  ghost function MixturePulls(p: Problem, pulls: set<nat>, mix: Mixture, T: nat): real {
    Dot(mix.draws, mix.chance, (k: nat) => ExpectedPulls(p, pulls, mix.policy(k), T))
  }

  // A source of a fleet. Its weight multiplies its penalty, but not its prices.
  datatype Source = Source(problem: Problem, pulls: set<nat>, weight: real)

  datatype Fleet = Fleet(sources: nat, source: nat -> Source)

  ghost predicate ValidFleet(fleet: Fleet) {
    forall k | k in Below(fleet.sources) :: Valid(fleet.source(k).problem) && fleet.source(k).weight > 0.0
  }

  // The problem that a source's certificate is checked against: a pull costs (price + λ) / weight.
  ghost function Relaxed(s: Source, lambda: real): Problem
    requires s.weight > 0.0
  {
    s.problem.(price := (a: nat) => Div(SurchargedPrice(s.problem, s.pulls, lambda, a), s.weight))
  }

  // Paid, CostOfSlot, ExpectedCost and MixtureCost, for a slot that costs weight · penalty + price.
  ghost function WeightedPaid(s: Source, policy: Policy, h: History): Cell -> real {
    c => Mul(s.weight, Penalty(s.problem, c, Estimate(s.problem, h))) + s.problem.price(policy.action(h))
  }

  ghost function WeightedCostOfSlot(s: Source, policy: Policy, t: nat): real {
    var p := s.problem;
    Dot(Histories(p, policy, t), h => Channels(p, h), h => Total(p, h, WeightedPaid(s, policy, h)))
  }

  ghost function WeightedCost(s: Source, policy: Policy, T: nat): real {
    if T == 0 then 0.0 else WeightedCost(s, policy, T - 1) + WeightedCostOfSlot(s, policy, T - 1)
  }

  ghost function WeightedMixtureCost(s: Source, mix: Mixture, T: nat): real {
    Dot(mix.draws, mix.chance, (k: nat) => WeightedCost(s, mix.policy(k), T))
  }

  // In the next three, source k is run by the mixture mixes(k). It obeys the estimator of that source's certificate.
  ghost predicate ValidMixtures(fleet: Fleet, certs: nat -> LowerCertificate, mixes: nat -> Mixture) {
    forall k | k in Below(fleet.sources) :: ValidMixture(fleet.source(k).problem, certs(k).estimator, mixes(k))
  }

  ghost function FleetCost(fleet: Fleet, mixes: nat -> Mixture, T: nat): real {
    Sum(Below(fleet.sources), (k: nat) => WeightedMixtureCost(fleet.source(k), mixes(k), T))
  }

  ghost function FleetPulls(fleet: Fleet, mixes: nat -> Mixture, T: nat): real {
    Sum(Below(fleet.sources), (k: nat) => MixturePulls(fleet.source(k).problem, fleet.source(k).pulls, mixes(k), T))
  }

  // The checker accepts each source's certificate for its relaxed problem.
  ghost predicate AcceptsFleet(fleet: Fleet, lambda: real, certs: nat -> LowerCertificate)
    requires ValidFleet(fleet)
  {
    forall k | k in Below(fleet.sources) :: AcceptsLower(Relaxed(fleet.source(k), lambda), certs(k))
  }

  // The bound that the certificates claim for M pulls a slot: Σ_k weight_k · lower_k − λ · M.
  ghost function FleetBound(fleet: Fleet, lambda: real, certs: nat -> LowerCertificate, M: real): real {
    Sum(Below(fleet.sources), (k: nat) => Mul(fleet.source(k).weight, certs(k).lower)) - Mul(lambda, M)
  }
}
