include "Backward.dfy"

// The forward and backward steps of Layers are adjoint: (belief moved forward) · value = belief · (value moved
// backward). The lower checker moves beliefs forward, while a policy's cost is defined backward, so this joins the two.
module Forward {
  import opened Sums
  import opened Problems
  import opened Layers
  import opened ProductLaws
  import opened SumLaws
  import opened DotLaws
  import opened Backward

  // A weighted sum whose terms are 0 outside layer k is a sum over the states.
  lemma OneLayer(p: Problem, k: nat, w: Layered, f: Layered, v: nat -> real, g: nat -> real)
    requires k < Depth(p) && forall c: Cell | c.age != k :: w(c) == 0.0 || f(c) == 0.0
    requires forall i: nat {:trigger Cell(i, k)} :: w(Cell(i, k)) == v(i) && f(Cell(i, k)) == g(i)
    ensures Dot(AllLayers(p), w, f) == Dot(States(p), v, g)
  {
    var all := Terms(AllLayers(p), w, f);
    var few := Terms(States(p), v, g);
    Products();
    SumReindex<nat, Cell>(States(p), few, AllLayers(p), all, (i: nat) => Cell(i, k), (c: Cell) => c.state);
  }

  lemma MovedAt(p: Problem, stage: Delay, z: Layered, c: Cell)
    ensures AfterMove(p, stage, z)(c)
      == if p.delay == stage then Dot(States(p), InLayer(z, c.age), Column(p, c.state)) else z(c)
  { reveal AfterMove(); }

  lemma MoveAdjoint(p: Problem, stage: Delay, z: Layered, value: Layered)
    ensures Dot(AllLayers(p), AfterMove(p, stage, z), value) == Dot(AllLayers(p), z, BeforeMove(p, stage, value))
  {
    var all, after, before := AllLayers(p), AfterMove(p, stage, z), BeforeMove(p, stage, value);
    if p.delay == stage {
      var row := (from: Cell) => (to: Cell) => if from.age == to.age then p.P(from.state, to.state) else 0.0;
      var column := (to: Cell) => (from: Cell) => row(from)(to);
      forall c | c in all ensures before(c) == Dot(all, row(c), value) && after(c) == Dot(all, z, column(c)) {
        MoveAt(p, stage, value, c); OneLayer(p, c.age, row(c), value, Row(p, c.state), InLayer(value, c.age));
        MovedAt(p, stage, z, c); OneLayer(p, c.age, z, column(c), InLayer(z, c.age), Column(p, c.state));
      }
      Adjoint(all, z, before, row, all, after, value, column);
    } else {
      forall c ensures before(c) == value(c) && after(c) == z(c) {
        MoveAt(p, stage, value, c); MovedAt(p, stage, z, c);
      }
      DotTermwise(all, after, value, z, before);
    }
  }

  // The matrix of the estimate's stage. It is 1 if the amount in `from` is added to `to`, and otherwise 0.
  function Feeds(p: Problem, resets: set<nat>, from: Cell, to: Cell): real {
    if from.state != to.state then 0.0
    else if from.age == 0 == to.age || (from.state !in resets && OlderLayer(p, from.age) == to.age) then 1.0
    else 0.0
  }

  lemma FeedsFrom(p: Problem, resets: set<nat>, value: Layered, c: Cell, row: Layered)
    requires c in AllLayers(p) && forall to {:trigger row(to)} :: row(to) == Feeds(p, resets, c, to)
    ensures BeforeEstimate(p, resets, value, c) == Dot(AllLayers(p), row, value)
  {
    var layerZero, older := Cell(c.state, 0), Cell(c.state, OlderLayer(p, c.age));
    DotOfTwo(AllLayers(p), row, value, layerZero, older);
    Product(row(layerZero), value(layerZero)); Product(row(older), value(older));
  }

  lemma FeedsTo(p: Problem, resets: set<nat>, z: Layered, c: Cell, column: Layered)
    requires c in AllLayers(p) && forall from {:trigger column(from)} :: column(from) == Feeds(p, resets, from, c)
    ensures AfterEstimate(p, resets, z)(c) == Dot(AllLayers(p), z, column)
  {
    reveal AfterEstimate();
    if c.age == 0 {
      DotSingle(AllLayers(p), z, column, c);
    } else {
      var younger := Cell(c.state, c.age - 1);
      DotOfTwo(AllLayers(p), z, column, younger, c);
      Product(z(younger), column(younger)); Product(z(c), column(c));
    }
  }

  lemma EstimateAdjoint(p: Problem, resets: set<nat>, z: Layered, value: Layered, before: Layered)
    requires forall c :: before(c) == BeforeEstimate(p, resets, value, c)
    ensures Dot(AllLayers(p), AfterEstimate(p, resets, z), value) == Dot(AllLayers(p), z, before)
  {
    hide Feeds, BeforeEstimate;
    var all, after := AllLayers(p), AfterEstimate(p, resets, z);
    var row := (from: Cell) => (to: Cell) => Feeds(p, resets, from, to);
    var column := (to: Cell) => (from: Cell) => Feeds(p, resets, from, to);
    forall c | c in all ensures before(c) == Dot(all, row(c), value) && after(c) == Dot(all, z, column(c)) {
      FeedsFrom(p, resets, value, c, row(c)); FeedsTo(p, resets, z, c, column(c));
    }
    Adjoint(all, z, before, row, all, after, value, column);
  }

  lemma ReadingAdjoint(p: Problem, action: nat, read: Layered, next: Observation -> Layered, each: Observation -> real)
    requires forall o :: each(o) == Dot(AllLayers(p), Successor(p, read, action, o), next(o))
    ensures Dot(AllLayers(p), read, BeforeReading(p, action, next))
      == Dot(Observations(p, action), ChannelOf(p, action), each)
  {
    var all, observations, channel := AllLayers(p), Observations(p, action), ChannelOf(p, action);
    var row := (c: Cell) => (o: Observation) => Mul(Likelihood(p, action, o, c.state), next(o)(c));
    var column := (o: Observation) => (c: Cell) => row(c)(o);
    forall c ensures BeforeReading(p, action, next)(c) == Dot(observations, channel, row(c)) {
      ReadingAt(p, action, next, c);
      FactorEmission(p, action, c.state, ByObservation(next, c), row(c));
    }
    forall o ensures each(o) == Dot(all, read, column(o)) {
      var successor := Successor(p, read, action, o);
      forall c ensures Mul(successor(c), next(o)(c)) == Mul(read(c), column(o)(c)) {
        Associate(read(c), Likelihood(p, action, o, c.state), next(o)(c));
      }
      DotTermwise(all, successor, next(o), read, column(o));
    }
    DotSwap(all, read, BeforeReading(p, action, next), row, observations, channel, each, column);
  }

  lemma FactorEmission(p: Problem, action: nat, i: nat, f: Observation -> real, weighed: Observation -> real)
    requires forall o :: weighed(o) == Mul(Likelihood(p, action, o, i), f(o))
    ensures Dot(Observations(p, action), Emission(p, action, i), f)
      == Dot(Observations(p, action), ChannelOf(p, action), weighed)
  {
    forall o ensures Mul(Emission(p, action, i)(o), f(o)) == Mul(ChannelOf(p, action)(o), weighed(o)) {
      Associate(Channel(p, action, o), Likelihood(p, action, o, i), f(o));
    }
    DotTermwise(Observations(p, action), Emission(p, action, i), f, ChannelOf(p, action), weighed);
  }

  // The adjoint of a whole slot, from those of its stages.
  lemma NextAdjoint(
    p: Problem, resets: set<nat>, action: nat, z: Layered, next: Observation -> Layered, each: Observation -> real)
    requires forall o :: each(o) == Dot(AllLayers(p), Successor(p, Read(p, resets, z), action, o), next(o))
    ensures Dot(AllLayers(p), z, NextValue(p, resets, action, next))
      == Dot(Observations(p, action), ChannelOf(p, action), each)
  {
    hide BeforeEstimate, Successor;
    var kept := ValueAtEstimate(p, resets, action, next);
    var now := AfterMove(p, One, z);
    MoveAdjoint(p, One, z, kept);
    EstimateAdjoint(p, resets, now, BeforePull(p, action, next), kept);
    MoveAdjoint(p, Zero, AfterEstimate(p, resets, now), BeforeReading(p, action, next));
    ReadingAdjoint(p, action, Read(p, resets, z), next, each);
  }
}
