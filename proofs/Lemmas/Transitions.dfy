include "Filtering.dfy"

// The proof of theorem 3, on the probabilities T(o | b, a) of the observations.
module Transitions {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened PathSums
  import opened Stages
  import opened Filtering

  lemma EmissionsSumToOne(p: Problem, action: nat, i: nat)
    requires Valid(p) && action < p.actions && i < p.states
    ensures Sum(Observations(p, action), Emission(p, action, i)) == 1.0
    ensures forall o | o in Observations(p, action) :: Emission(p, action, i)(o) >= 0.0
  {
    var all, emission, success := Observations(p, action), Emission(p, action, i), p.success(action);
    forall o ensures emission(o) == Mul(Channel(p, action, o), Likelihood(p, action, o, i)) >= 0.0 {
      MovesNotNegative(p, action, o, i); Products();
    }
    var ofReading := (r: nat) => emission(Reading(r));
    var reading, number := (r: nat) => Reading(r), (o: Observation) => if o.Reading? then o.reading else 0;
    SumInAnyOrder(all, emission, Erased);
    Product(Channel(p, action, Erased), Likelihood(p, action, Erased, i));
    SumReindex<nat, Observation>(p.readings(action), ofReading, all - {Erased}, emission, reading, number);
    SumScale<nat>(p.readings(action), success, Noise(p, action, i), ofReading);
    assert Sum(p.readings(action), Noise(p, action, i)) == 1.0 by { reveal ValidSensors(); }
    Product(success, 1.0);
  }

  lemma AdvanceKeepsDistribution(p: Problem, b: Belief)
    requires Valid(p) && IsDistribution(p, b)
    ensures IsDistribution(p, Advance(p, b))
  {
    var one := Constant(1.0);
    forall to | to in Cells(p) ensures Advance(p, b)(to) >= 0.0 {
      reveal Advance(), ValidSource();
      DotNotNegative(Cells(p), b, Inflow(p, to));
    }
    forall c | c in Cells(p) ensures Ahead(p, one)(c) == 1.0 { AheadOfOne(p, c); }
    ExpectAdvanced(p, b, one);
    DotConstant(Cells(p), b, Ahead(p, one), 1.0); DotConstant(Cells(p), Advance(p, b), one, 1.0);
  }

  function Likelihoods(p: Problem, action: nat, o: Observation): Cell -> real {
    (c: Cell) => Likelihood(p, action, o, c.state)
  }

  lemma ChanceNotNegative(p: Problem, b: Belief, action: nat, o: Observation)
    requires Valid(p) && IsDistribution(p, b) && action < p.actions
    ensures Chance(p, b, action, o) >= 0.0
    ensures Mass(p, b, action, o) == 0.0 ==>
      forall c | c in Cells(p) :: AtPull(p, b)(c) == 0.0 || Likelihoods(p, action, o)(c) == 0.0
  {
    AdvanceKeepsDistribution(p, b);
    forall c | c in Cells(p) ensures Likelihoods(p, action, o)(c) >= 0.0 { MovesNotNegative(p, action, o, c.state); }
    DotNotNegative(Cells(p), AtPull(p, b), Likelihoods(p, action, o));
    MovesNotNegative(p, action, o, p.initial); Products();
  }

  lemma ChancesSumToOne(p: Problem, b: Belief, action: nat, chance: Observation -> real)
    requires Valid(p) && IsDistribution(p, b) && action < p.actions
    requires forall o :: chance(o) == Chance(p, b, action, o)
    ensures Sum(Observations(p, action), chance) == 1.0
  {
    var all, prior, one := Observations(p, action), AtPull(p, b), Constant(1.0);
    var channel, mass := ChannelOf(p, action), o => Mass(p, b, action, o);
    var row, column := (c: Cell) => o => Likelihood(p, action, o, c.state), o => Likelihoods(p, action, o);
    forall c | c in Cells(p) ensures one(c) == Dot(all, channel, row(c)) {
      EmissionsSumToOne(p, action, c.state);
      DotIsSum(all, channel, row(c), Emission(p, action, c.state));
    }
    DotSwap(Cells(p), prior, one, row, all, channel, mass, column);
    DotIsSum(all, channel, mass, chance);
    AdvanceKeepsDistribution(p, b); DotConstant(Cells(p), prior, one, 1.0);
  }

  // Bayes' rule: P(observation) · posterior(c) = prior(c) · P(observation | c).
  lemma Bayes(p: Problem, b: Belief, action: nat, o: Observation, c: Cell)
    requires Valid(p) && IsDistribution(p, b) && action < p.actions && c in Cells(p)
    ensures WeightedPosterior(p, b, action, o, c) == Mul(AtPull(p, b)(c), Emission(p, action, c.state)(o))
  {
    var prior, channel, likelihood := AtPull(p, b), Channel(p, action, o), Likelihood(p, action, o, c.state);
    Associate(channel, prior(c), likelihood);
    match Condition(p, prior, action, o)
    case None =>
      ExpectConditioned(p, prior, action, o, prior); ChanceNotNegative(p, b, action, o);
      assert prior(c) == 0.0 || Likelihoods(p, action, o)(c) == 0.0;
      Product(prior(c), likelihood); Product(channel, 0.0);
    case Some(posterior) =>
      ConditionedCell(p, prior, action, o, c);
      Associate(channel, Mass(p, b, action, o), posterior(c));
  }

  lemma PosteriorsAverage(p: Problem, b: Belief, action: nat, c: Cell, share: Observation -> real)
    requires Valid(p) && IsDistribution(p, b) && action < p.actions && c in Cells(p)
    requires forall o :: share(o) == WeightedPosterior(p, b, action, o, c)
    ensures Sum(Observations(p, action), share) == AtPull(p, b)(c)
  {
    forall o ensures share(o) == Mul(AtPull(p, b)(c), Emission(p, action, c.state)(o)) { Bayes(p, b, action, o, c); }
    SumScale(Observations(p, action), AtPull(p, b)(c), Emission(p, action, c.state), share);
    EmissionsSumToOne(p, action, c.state); Product(AtPull(p, b)(c), 1.0);
  }

  lemma ChainRule(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Filter(p, h.before).Some?
    ensures Probability(p, h)
      == Mul(Probability(p, h.before), Chance(p, Filter(p, h.before).value, h.action, h.observation))
  {
    var channels, evidence := Channels(p, h.before), Evidence(p, h.before);
    var channel := Channel(p, h.action, h.observation);
    var mass := Mass(p, Filter(p, h.before).value, h.action, h.observation);
    EvidenceStep(p, h);
    Associate(channels, channel, Mul(evidence, mass));
    Associate(channel, evidence, mass);
    Associate(channels, evidence, Mul(channel, mass));
  }
}
