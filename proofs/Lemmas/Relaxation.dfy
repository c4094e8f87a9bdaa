include "LowerBound.dfy"
include "Surcharges.dfy"

// The Lagrangian relaxation. A lower certificate under a surcharge bounds cost + λ · pulls for each policy. That bound
// is linear, so it holds for mixtures and adds up over a fleet. Only then is the limit on pulls used (Spend).
module Relaxation {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Certificates
  import opened Budgets
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened Surcharges
  import LowerBound

  // Over T slots, every obeying policy's weighted cost plus its surcharges is at least T · rate − constant.
  ghost predicate Bounds(s: Source, estimator: Estimator, lambda: real, rate: real, constant: real) {
    forall policy, T: nat | ValidPolicy(s.problem, policy) && Obeys(s.problem, estimator, policy) ::
      WeightedCost(s, policy, T) + Mul(lambda, ExpectedPulls(s.problem, s.pulls, policy, T))
      >= Mul(T as real, rate) - constant
  }

  lemma SourceBound(q: Problem, s: Source, lambda: real, cert: LowerCertificate) returns (constant: real)
    requires Relaxes(q, s, lambda) && s.weight > 0.0 && AcceptsLower(q, cert)
    ensures Bounds(s, cert.estimator, lambda, Mul(s.weight, cert.lower), constant)
  {
    hide AcceptsLower, ExpectedCost, WeightedCost, ExpectedPulls, Valid, SurchargedPrice;
    var relaxed := LowerBound.Sound(q, cert);
    constant := Mul(s.weight, relaxed);
    forall policy, T: nat | ValidPolicy(s.problem, policy) && Obeys(s.problem, cert.estimator, policy)
      ensures WeightedCost(s, policy, T) + Mul(lambda, ExpectedPulls(s.problem, s.pulls, policy, T))
        >= Mul(T as real, Mul(s.weight, cert.lower)) - constant
    {
      var cost := ExpectedCost(q, policy, T);
      assert ValidPolicy(q, policy);
      StillObeys(s.problem, q, cert.estimator, policy); CostSplits(q, s, lambda, policy, T);
      Monotone(s.weight, Mul(T as real, cert.lower), cost + relaxed);
      Distribute(s.weight, cost, relaxed, cost + relaxed); Associate(s.weight, T as real, cert.lower);
    }
  }

  lemma MixtureBound(s: Source, estimator: Estimator, lambda: real, rate: real, constant: real, mix: Mixture, T: nat)
    requires Bounds(s, estimator, lambda, rate, constant) && ValidMixture(s.problem, estimator, mix)
    ensures WeightedMixtureCost(s, mix, T) + Mul(lambda, MixturePulls(s.problem, s.pulls, mix, T))
      >= Mul(T as real, rate) - constant
  {
    hide WeightedCost, ExpectedPulls, ValidPolicy;
    var p, pulls, bound := s.problem, s.pulls, Mul(T as real, rate) - constant;
    var cost := (k: nat) => WeightedCost(s, mix.policy(k), T);
    var pulled := (k: nat) => ExpectedPulls(p, pulls, mix.policy(k), T);
    var extra := (k: nat) => Mul(lambda, pulled(k));
    var both, floor := (k: nat) => cost(k) + extra(k), (k: nat) => bound;
    DotScale(mix.draws, mix.chance, lambda, pulled, extra); DotAdd(mix.draws, mix.chance, cost, extra, both);
    DotConstant(mix.draws, mix.chance, floor, bound); DotAtMost(mix.draws, mix.chance, floor, both);
  }

  // Within the limit, the surcharges come to at most λ · (R · T + slack).
  lemma Spend(lambda: real, pulled: real, T: real, R: real, slack: real, rate: real)
    requires lambda >= 0.0 && pulled <= Mul(R, T) + slack
    ensures Mul(T, rate) - Mul(lambda, pulled) >= Mul(T, rate - Mul(lambda, R)) - Mul(lambda, slack)
  {
    Monotone(lambda, pulled, Mul(R, T) + slack); Distribute(lambda, Mul(R, T), slack, Mul(R, T) + slack);
    Distribute(T, rate - Mul(lambda, R), Mul(lambda, R), rate);
    Associate(lambda, R, T); Product(T, Mul(lambda, R));
  }

  lemma Unweighted(p: Problem, pulls: set<nat>, lambda: real, cert: LowerCertificate) returns (constant: real)
    requires Valid(p) && lambda >= 0.0 && AcceptsLower(Surcharged(p, pulls, lambda), cert)
    ensures Bounds(Source(p, pulls, 1.0), cert.estimator, lambda, cert.lower, constant)
  {
    hide *;
    SurchargedRelaxes(p, pulls, lambda); Product(1.0, cert.lower);
    constant := SourceBound(Surcharged(p, pulls, lambda), Source(p, pulls, 1.0), lambda, cert);
  }

  lemma PolicyBound(
    p: Problem, pulls: set<nat>, estimator: Estimator, lambda: real, rate: real, constant: real, policy: Policy, T: nat)
    requires Valid(p) && Bounds(Source(p, pulls, 1.0), estimator, lambda, rate, constant)
    requires ValidPolicy(p, policy) && Obeys(p, estimator, policy)
    ensures ExpectedCost(p, policy, T) + Mul(lambda, ExpectedPulls(p, pulls, policy, T))
      >= Mul(T as real, rate) - constant
  {
    hide ExpectedCost, WeightedCost, ExpectedPulls, Valid, ValidPolicy;
    WeightOfOne(Source(p, pulls, 1.0), policy, T);
  }

  lemma MixtureOfWeightOne(p: Problem, pulls: set<nat>, estimator: Estimator, mix: Mixture, T: nat)
    requires Valid(p) && ValidMixture(p, estimator, mix)
    ensures WeightedMixtureCost(Source(p, pulls, 1.0), mix, T) == MixtureCost(p, mix, T)
  {
    hide ExpectedCost, WeightedCost, Valid, ValidPolicy;
    var s := Source(p, pulls, 1.0);
    var weighted, plain := (k: nat) => WeightedCost(s, mix.policy(k), T), (k: nat) => ExpectedCost(p, mix.policy(k), T);
    forall k | k in mix.draws ensures weighted(k) == plain(k) { WeightOfOne(s, mix.policy(k), T); }
    DotSame(mix.draws, mix.chance, weighted, plain);
  }

  lemma SurchargeSound(p: Problem, pulls: set<nat>, lambda: real, cert: LowerCertificate) returns (constant: real)
    requires Valid(p) && lambda >= 0.0 && AcceptsLower(Surcharged(p, pulls, lambda), cert)
    ensures forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy) ::
      ExpectedCost(p, policy, T) + Mul(lambda, ExpectedPulls(p, pulls, policy, T))
      >= Mul(T as real, cert.lower) - constant
  {
    hide *;
    constant := Unweighted(p, pulls, lambda, cert);
    forall policy, T: nat | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy) {
      PolicyBound(p, pulls, cert.estimator, lambda, cert.lower, constant, policy, T);
    }
  }

  lemma BudgetSound(p: Problem, pulls: set<nat>, lambda: real, cert: LowerCertificate, R: real)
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
    var s := Source(p, pulls, 1.0);
    constant := Unweighted(p, pulls, lambda, cert);
    forall policy, T: nat, slack
      | ValidPolicy(p, policy) && Obeys(p, cert.estimator, policy)
        && ExpectedPulls(p, pulls, policy, T) <= Mul(R, T as real) + slack
      ensures ExpectedCost(p, policy, T) >= Mul(T as real, cert.lower - Mul(lambda, R)) - Mul(lambda, slack) - constant
    {
      PolicyBound(p, pulls, cert.estimator, lambda, cert.lower, constant, policy, T);
      Spend(lambda, ExpectedPulls(p, pulls, policy, T), T as real, R, slack, cert.lower);
    }
    forall mix, T: nat, slack
      | ValidMixture(p, cert.estimator, mix) && MixturePulls(p, pulls, mix, T) <= Mul(R, T as real) + slack
      ensures MixtureCost(p, mix, T) >= Mul(T as real, cert.lower - Mul(lambda, R)) - Mul(lambda, slack) - constant
    {
      MixtureBound(s, cert.estimator, lambda, cert.lower, constant, mix, T);
      MixtureOfWeightOne(p, pulls, cert.estimator, mix, T);
      Spend(lambda, MixturePulls(p, pulls, mix, T), T as real, R, slack, cert.lower);
    }
  }

  // The first n sources' constants.
  lemma Constants(fleet: Fleet, lambda: real, certs: nat -> LowerCertificate, n: nat) returns (constants: nat -> real)
    requires ValidFleet(fleet) && lambda >= 0.0 && AcceptsFleet(fleet, lambda, certs) && n <= fleet.sources
    ensures forall k: nat | k < n ::
      Bounds(fleet.source(k), certs(k).estimator, lambda, Mul(fleet.source(k).weight, certs(k).lower), constants(k))
  {
    hide Bounds, AcceptsLower, Valid, Relaxed, Relaxes;
    if n == 0 {
      constants := (k: nat) => 0.0;
    } else {
      var s := fleet.source(n - 1);
      var earlier := Constants(fleet, lambda, certs, n - 1);
      assert n - 1 in Below(fleet.sources);
      RelaxedRelaxes(s, lambda);
      var last := SourceBound(Relaxed(s, lambda), s, lambda, certs(n - 1));
      constants := (k: nat) => if k == n - 1 then last else earlier(k);
    }
  }

  lemma FleetSum(
    fleet: Fleet, lambda: real, certs: nat -> LowerCertificate, rates: nat -> real, constants: nat -> real,
    mixes: nat -> Mixture, T: nat)
    requires forall k | k in Below(fleet.sources) ::
      Bounds(fleet.source(k), certs(k).estimator, lambda, rates(k), constants(k))
    requires ValidMixtures(fleet, certs, mixes)
    ensures FleetCost(fleet, mixes, T) + Mul(lambda, FleetPulls(fleet, mixes, T))
      >= Mul(T as real, Sum(Below(fleet.sources), rates)) - Sum(Below(fleet.sources), constants)
  {
    hide Bounds, ValidMixture, WeightedMixtureCost, MixturePulls;
    var all := Below(fleet.sources);
    var cost := (k: nat) => WeightedMixtureCost(fleet.source(k), mixes(k), T);
    var pulled := (k: nat) => MixturePulls(fleet.source(k).problem, fleet.source(k).pulls, mixes(k), T);
    var extra, floor := (k: nat) => Mul(lambda, pulled(k)), (k: nat) => Mul(T as real, rates(k));
    var both := (k: nat) => cost(k) + extra(k);
    var raised := (k: nat) => both(k) + constants(k);
    forall k | k in all ensures floor(k) <= raised(k) {
      MixtureBound(fleet.source(k), certs(k).estimator, lambda, rates(k), constants(k), mixes(k), T);
    }
    SumScale(all, lambda, pulled, extra); SumScale(all, T as real, rates, floor);
    SumAdd(all, cost, extra, both); SumAdd(all, both, constants, raised); SumAtMost(all, floor, raised);
  }

  lemma FleetSound(fleet: Fleet, lambda: real, certs: nat -> LowerCertificate, M: real) returns (constant: real)
    requires ValidFleet(fleet) && lambda >= 0.0 && AcceptsFleet(fleet, lambda, certs)
    ensures forall mixes, T: nat
      | ValidMixtures(fleet, certs, mixes) && FleetPulls(fleet, mixes, T) <= Mul(M, T as real) ::
      FleetCost(fleet, mixes, T) >= Mul(T as real, FleetBound(fleet, lambda, certs, M)) - constant
  {
    hide Bounds, ValidFleet, AcceptsFleet, ValidMixtures, FleetCost, FleetPulls;
    var all, rates := Below(fleet.sources), (k: nat) => Mul(fleet.source(k).weight, certs(k).lower);
    var constants := Constants(fleet, lambda, certs, fleet.sources);
    constant := Sum(all, constants);
    forall mixes, T: nat | ValidMixtures(fleet, certs, mixes) && FleetPulls(fleet, mixes, T) <= Mul(M, T as real)
      ensures FleetCost(fleet, mixes, T) >= Mul(T as real, FleetBound(fleet, lambda, certs, M)) - constant
    {
      FleetSum(fleet, lambda, certs, rates, constants, mixes, T);
      Spend(lambda, FleetPulls(fleet, mixes, T), T as real, M, 0.0, Sum(all, rates)); Product(lambda, 0.0);
    }
  }
}
