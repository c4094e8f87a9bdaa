include "Lemmas/Estimates.dfy"
include "Lemmas/LowerBound.dfy"
include "Lemmas/NoCap.dfy"
include "Lemmas/Relaxation.dfy"
include "Lemmas/UpperBound.dfy"

// The statements of everything that is proved. They use only the terms in Definitions/, and their bodies only call
// lemmas in Lemmas/. They hold for any numbers of states, actions and readings, any likelihoods, either delay, any cap
// and any history.
module Theorems {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened Uncapped
  import opened Policies
  import opened Certificates
  import opened Budgets
  import DotLaws
  import CostToGo
  import Estimates
  import Filtering
  import LowerBound
  import NoCap
  import PathSums
  import Relaxation
  import Transitions
  import UpperBound

  // 1. The belief is a probability distribution. The estimated state has age 0, and no other state does.
  lemma Normalisation(p: Problem, h: History, b: Belief)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h) == Some(b)
    ensures IsDistribution(p, b)
    ensures forall c | c in Cells(p) && b(c) != 0.0 :: c.age == 0 <==> c.state == Estimate(p, h)
  {
    Filtering.FilterIsDistribution(p, h);
    forall c | c in Cells(p) { Filtering.CellOfFilter(p, h, c); }
  }

  // 2a. The recursion gives P(state, age | history), and its cost is the expected penalty.
  lemma Sufficiency(p: Problem, h: History, b: Belief)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h) == Some(b)
    ensures Evidence(p, h) != 0.0
    ensures forall c | c in Cells(p) :: b(c) == Posterior(p, h, c)
    ensures Cost(p, b, Estimate(p, h)) == CappedPenalty(p, h)
  {
    Filtering.CostIsPenalty(p, h);
    forall c | c in Cells(p) { Filtering.FilterIsPosterior(p, h, c); }
  }

  // 2b. The recursion reports an impossible history exactly when no path of the source could have given it.
  lemma Impossibility(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h)
    ensures Filter(p, h).None? <==> forall path | path in AllPaths(p, h) :: Weight(p, h, path) == 0.0
  {
    Filtering.FilterFails(p, h); PathSums.NoEvidence(p, h, _ => 1.0);
  }

  // 3a. The probabilities of the observations are not negative and sum to 1, and the posteriors average to the prior.
  lemma TransitionProbabilities(p: Problem, b: Belief, action: nat, c: Cell)
    requires Valid(p) && IsDistribution(p, b) && action < p.actions && c in Cells(p)
    ensures forall o :: Chance(p, b, action, o) >= 0.0
    ensures Sum(Observations(p, action), o => Chance(p, b, action, o)) == 1.0
    ensures Sum(Observations(p, action), o => WeightedPosterior(p, b, action, o, c)) == AtPull(p, b)(c)
  {
    hide Chance, WeightedPosterior;
    forall o { Transitions.ChanceNotNegative(p, b, action, o); }
    Transitions.ChancesSumToOne(p, b, action, o => Chance(p, b, action, o));
    Transitions.PosteriorsAverage(p, b, action, c, o => WeightedPosterior(p, b, action, o, c));
  }

  // 3b. T(o | b, a) is the probability of the observation given the history before it.
  lemma ChainRule(p: Problem, h: History, b: Belief)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Filter(p, h.before) == Some(b)
    ensures Probability(p, h) == Mul(Probability(p, h.before), Chance(p, b, h.action, h.observation))
  {
    Transitions.ChainRule(p, h);
  }

  // 4a. With no cap, the recursion on (π, m) gives each state's probability and its share of the expected age.
  lemma MomentsWithNoCap(p: Problem, h: History, z: Moments, i: nat)
    requires Valid(p) && ValidHistory(p, h) && MomentFilter(p, h) == Some(z) && i < p.states
    ensures Evidence(p, h) != 0.0
    ensures z.pi(i) == Mean(p, h, (c: Cell) => if c.state == i then 1.0 else 0.0)
    ensures z.m(i) == Mean(p, h, (c: Cell) => if c.state == i then c.age as real else 0.0)
  {
    var there := (c: Cell) => if c.state == i then 1.0 else 0.0;
    NoCap.MomentsAreMeans(p, h, i, there, (c: Cell) => if c.state == i then c.age as real else 0.0);
  }

  // 4b. The recursion on (π, m) finds the same histories impossible as the belief does. For f(d) = d and any weights,
  // it gives the expected penalty with no cap. For a listed f the belief gives that, if the cap is at least the list's
  // length.
  lemma PenaltyWithNoCap(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h)
    ensures MomentFilter(p, h).None? <==> Filter(p, h).None?
    ensures MomentFilter(p, h).Some? && p.agePenalty == [] ==>
      Evidence(p, h) != 0.0 && MomentCost(p, MomentFilter(p, h).value, Estimate(p, h)) == UncappedPenalty(p, h)
    ensures Filter(p, h).Some? && 0 < |p.agePenalty| <= p.cap ==>
      Evidence(p, h) != 0.0 && Cost(p, Filter(p, h).value, Estimate(p, h)) == UncappedPenalty(p, h)
  {
    NoCap.MomentsFail(p, h); Filtering.FilterFails(p, h);
    if Evidence(p, h) != 0.0 {
      if p.agePenalty == [] { NoCap.MomentCostIsPenalty(p, h); }
      if 0 < |p.agePenalty| <= p.cap { Filtering.CostIsPenalty(p, h); NoCap.CapCoversListedPenalty(p, h); }
    }
  }

  // 5a. The age-aware estimate has the least expected penalty in its slot, to within the tolerance of ties. So has any
  // estimate that ties with it. This holds for any penalty and weights.
  lemma AgeAwareCostsLeast(p: Problem, h: History, b: Belief, aged: Belief, other: nat)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && other < p.states
    requires Filter(p, h.before) == Some(b) && Predict(p, b, h.action, h.observation) == Some(aged)
    requires h.estimate == AgeAware(p, aged) || TiesWithBest(p, aged, h.estimate)
    ensures AgeAware(p, aged) < p.states && Evidence(p, h) != 0.0 && Evidence(p, h.(estimate := other)) != 0.0
    ensures CappedPenalty(p, h) <= CappedPenalty(p, h.(estimate := other)) + Tolerance
  {
    hide Score, CappedPenalty, Evidence, Filter, Predict, AgeAware;
    Estimates.AgeAwareTies(p, aged); Estimates.PenaltiesDiffer(p, h, aged, other);
    assert other in States(p);
  }

  // 5b. If each reading comes from one state, then after a reading that state has probability 1 at the time of the
  // pull, and every other state has 0. So LastValue gives the most probable state, as docs/model.md defines it to.
  lemma LastValueIsCertain(p: Problem, valueOf: (nat, nat) -> nat, b: Belief, action: nat, r: nat, posterior: Belief)
    requires ReadsTheState(p, valueOf) && action < p.actions && p.success(action) != 0.0
    requires Condition(p, AtPull(p, b), action, Reading(r)) == Some(posterior)
    ensures forall i: nat :: Marginal(p, posterior, i) == if i == valueOf(action, r) then 1.0 else 0.0
  {
    hide *;
    forall i: nat { Estimates.ReadStateIsCertain(p, valueOf, AtPull(p, b), action, r, i); }
  }

  // 6a. In each slot, the probabilities of a policy's histories sum to 1. So ExpectedCost really is an expectation.
  lemma HistoriesSumToOne(p: Problem, policy: Policy, t: nat)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures Sum(Histories(p, policy, t), h => Probability(p, h)) == 1.0
  {
    CostToGo.ProbabilitiesSumToOne(p, policy, t, h => Probability(p, h));
  }

  // 6b. If the checker accepts a lower certificate, every policy pays at least T · lower over T slots, less a constant
  // that depends on neither the policy nor T. Here and in theorem 7, the policies are those that obey the certificate's
  // estimator. With Free that is all of them, and with LastValue it is those that hold the last value.
  lemma LowerBoundIsSound(p: Problem, cert: LowerCertificate) returns (constant: real)
    requires Valid(p) && AcceptsLower(p, cert)
    ensures forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy) ::
      ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower) - constant
  {
    constant := LowerBound.Sound(p, cert);
  }

  // 6c. Randomising does not help. Over T slots, a randomised policy is a mixture of finitely many deterministic ones,
  // and a mixture pays at least any bound that all its members do.
  lemma MixturesPayNoLess(p: Problem, T: nat, bound: real, draws: set<nat>, chance: nat -> real, policy: nat -> Policy)
    requires Sum(draws, chance) == 1.0
    requires forall k | k in draws :: chance(k) >= 0.0 && ExpectedCost(p, policy(k), T) >= bound
    ensures Dot(draws, chance, (k: nat) => ExpectedCost(p, policy(k), T)) >= bound
  {
    hide ExpectedCost;
    DotLaws.DotConstant(draws, chance, (k: nat) => bound, bound);
    DotLaws.DotAtMost(draws, chance, (k: nat) => bound, (k: nat) => ExpectedCost(p, policy(k), T));
  }

  // 6d. If the checker accepts an upper certificate, its controller is a policy that obeys the certificate's
  // estimator, and pays at most T · upper over T slots, plus a constant.
  lemma UpperBoundIsSound(p: Problem, cert: UpperCertificate) returns (constant: real)
    requires Valid(p) && AcceptsUpper(p, cert)
    ensures ValidPolicy(p, Run(cert.controller)) && Obeys(p, cert.estimator, Run(cert.controller))
    ensures forall T: nat :: ExpectedCost(p, Run(cert.controller), T) <= Mul(T as real, cert.upper) + constant
  {
    UpperBound.RunIsValid(p, cert); UpperBound.RunObeys(p, cert);
    constant := UpperBound.Sound(p, cert);
  }

  // 7a. If the checker accepts a lower certificate for the problem with a surcharge of λ on each pull, then every
  // policy's cost plus λ times its expected pulls is at least T · lower, less a constant.
  lemma SurchargeBoundIsSound(p: Problem, pulls: set<nat>, lambda: real, cert: LowerCertificate)
    returns (constant: real)
    requires Valid(p) && lambda >= 0.0 && AcceptsLower(Surcharged(p, pulls, lambda), cert)
    ensures forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy) ::
      ExpectedCost(p, policy, T) + Mul(lambda, ExpectedPulls(p, pulls, policy, T))
      >= Mul(T as real, cert.lower) - constant
  {
    hide *;
    constant := Relaxation.SurchargeSound(p, pulls, lambda, cert);
  }

  // 7b. So a policy that keeps to a budget of R pulls a slot, plus a slack in all, pays at least lower − λ · R a slot.
  // So does a mixture that keeps to the budget only on average: its members may overspend.
  lemma BudgetBoundIsSound(p: Problem, pulls: set<nat>, lambda: real, cert: LowerCertificate, R: real)
    returns (constant: real)
    requires Valid(p) && lambda >= 0.0 && AcceptsLower(Surcharged(p, pulls, lambda), cert)
    ensures forall policy, T: nat, slack
      | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy)
        && ExpectedPulls(p, pulls, policy, T) <= Mul(R, T as real) + slack ::
      ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower - Mul(lambda, R)) - Mul(lambda, slack) - constant
    ensures forall mix, T: nat, slack
      | ValidMixture(p, cert.estimator, mix) && MixturePulls(p, pulls, mix, T) <= Mul(R, T as real) + slack ::
      MixtureCost(p, mix, T) >= Mul(T as real, cert.lower - Mul(lambda, R)) - Mul(lambda, slack) - constant
  {
    hide *;
    constant := Relaxation.BudgetSound(p, pulls, lambda, cert, R);
  }

  // 7c. If the checker accepts a certificate for each source of a fleet, and mixtures run the sources with at most
  // M · T expected pulls between them, the fleet pays at least T · (Σ weight · lower − λ · M), less a constant.
  lemma FleetBoundIsSound(fleet: Fleet, lambda: real, certs: nat -> LowerCertificate, M: real) returns (constant: real)
    requires ValidFleet(fleet) && lambda >= 0.0 && AcceptsFleet(fleet, lambda, certs)
    ensures forall mixes, T: nat
      | ValidMixtures(fleet, certs, mixes) && FleetPulls(fleet, mixes, T) <= Mul(M, T as real) ::
      FleetCost(fleet, mixes, T) >= Mul(T as real, FleetBound(fleet, lambda, certs, M)) - constant
  {
    hide *;
    constant := Relaxation.FleetSound(fleet, lambda, certs, M);
  }
}
