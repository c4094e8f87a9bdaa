include "../Definitions/Policies.dfy"
include "Forward.dfy"

// Policy evaluation by dynamic programming. A policy's expected cost is defined as a sum over all histories and paths.
// This module shows that it equals the cost-to-go, a backward recursion on the history, the state and the age
// (ExpectedCostIsToGo).
module CostToGo {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Policies
  import opened Layers
  import opened ProductLaws
  import opened DotLaws
  import opened PathSums
  import opened Backward
  import Forward
  import Transitions

  // A value for each history and cell.
  type Values = History -> Cell -> real

  // Takes a value backward through an estimate, which resets the age if it is right and adds 1 if it is wrong.
  function Guessed(estimate: nat, value: Cell -> real): Cell -> real {
    (c: Cell) => value(Cell(c.state, if c.state == estimate then 0 else c.age + 1))
  }

  // The later values after each observation, as functions of the state that was read and the age before the estimate.
  opaque function AtRead(p: Problem, policy: Policy, later: Values, h: History): (next: Observation -> Cell -> real)
    ensures forall o {:trigger next(o)} ::
      next(o) == BeforeMove(p, One, Guessed(policy.estimate(h, o), later(Next(policy, h, o))))
  {
    o => BeforeMove(p, One, Guessed(policy.estimate(h, o), later(Next(policy, h, o))))
  }

  // The cost-to-go: the expected cost of T slots, given the history and the true state and age.
  opaque ghost function ToGo(p: Problem, policy: Policy, T: nat): Values {
    if T == 0 then _ => ZeroValue else Earlier(p, policy, ToGo(p, policy, T - 1))
  }

  // One backward step of that recursion: this slot's cost, plus the expected later value.
  opaque function Earlier(p: Problem, policy: Policy, later: Values): Values {
    h => c => Paid(p, policy, h)(c) + BeforePull(p, policy.action(h), AtRead(p, policy, later, h))(c)
  }

  lemma ToGoAt(p: Problem, policy: Policy, T: nat, h: History, c: Cell)
    ensures ToGo(p, policy, T)(h)(c) ==
      if T == 0 then 0.0
      else Paid(p, policy, h)(c) + BeforePull(p, policy.action(h), AtRead(p, policy, ToGo(p, policy, T - 1), h))(c)
  { reveal ToGo(), Earlier(); }

  // With either delay, moving and reading come to a sum over observations of the weighted moves that Paths uses.
  lemma PullIsMoves(
    p: Problem, action: nat, next: Observation -> Layered, value: Observation -> Layered, c: Cell,
    moved: Observation -> real)
    requires forall o :: next(o) == BeforeMove(p, One, value(o))
    requires forall o :: moved(o) == Dot(States(p), Moves(p, action, o, c.state), InLayer(value(o), c.age))
    ensures BeforePull(p, action, next)(c) == Dot(Observations(p, action), ChannelOf(p, action), moved)
  {
    var chances, read := Row(p, c.state), BeforeReading(p, action, next);
    MoveAt(p, Zero, read, c);
    if p.delay.One? {
      forall o ensures moved(o) == Mul(Likelihood(p, action, o, c.state), ByObservation(next, c)(o)) {
        var likelihood, moves := Likelihood(p, action, o, c.state), Moves(p, action, o, c.state);
        forall j: nat ensures moves(j) == Mul(likelihood, chances(j)) { Product(likelihood, chances(j)); }
        DotScale(States(p), InLayer(value(o), c.age), likelihood, chances, moves);
        MoveAt(p, One, value(o), c);
      }
      ReadingAt(p, action, next, c);
      Forward.FactorEmission(p, action, c.state, ByObservation(next, c), moved);
    } else {
      var observations, channel := Observations(p, action), ChannelOf(p, action);
      var row := (j: nat) => (o: Observation) => Mul(Likelihood(p, action, o, j), next(o)(Cell(j, c.age)));
      var column := (o: Observation) => (j: nat) => row(j)(o);
      forall j: nat ensures InLayer(read, c.age)(j) == Dot(observations, channel, row(j)) {
        ReadingAt(p, action, next, Cell(j, c.age));
        Forward.FactorEmission(p, action, j, ByObservation(next, Cell(j, c.age)), row(j));
      }
      forall o ensures moved(o) == Dot(States(p), chances, column(o)) {
        var moves, there := Moves(p, action, o, c.state), InLayer(value(o), c.age);
        forall j: nat ensures Mul(moves(j), there(j)) == Mul(chances(j), column(o)(j)) {
          MoveAt(p, One, value(o), Cell(j, c.age)); Associate(chances(j), Likelihood(p, action, o, j), there(j));
        }
        DotTermwise(States(p), moves, there, chances, column(o));
      }
      DotSwap<nat, Observation>(States(p), chances, InLayer(read, c.age), row, observations, channel, moved, column);
    }
  }

  lemma PullIsBack(p: Problem, policy: Policy, later: Values, h: History, c: Cell, back: Observation -> real)
    requires forall o :: back(o) == Back(p, policy.action(h), o, policy.estimate(h, o), later(Next(policy, h, o)))(c)
    ensures BeforePull(p, policy.action(h), AtRead(p, policy, later, h))(c)
      == Dot(Observations(p, policy.action(h)), ChannelOf(p, policy.action(h)), back)
  {
    var action, value := policy.action(h), o => Guessed(policy.estimate(h, o), later(Next(policy, h, o)));
    forall o ensures back(o) == Dot(States(p), Moves(p, action, o, c.state), InLayer(value(o), c.age)) {
      var estimate, next := policy.estimate(h, o), later(Next(policy, h, o));
      var guessed := InLayer(Guessed(estimate, next), c.age);
      DotSame(States(p), Moves(p, action, o, c.state), Onward(next, c.age, estimate), guessed);
    }
    PullIsMoves(p, action, AtRead(p, policy, later, h), value, c, back);
  }

  function Totals(p: Problem, values: Values): History -> real { h => Total(p, h, values(h)) }

  // A function of the history, at each of the histories that can follow h.
  function Branches<T>(policy: Policy, f: History -> T, h: History): Observation -> T { o => f(Next(policy, h, o)) }

  lemma TotalOfPull(p: Problem, policy: Policy, later: Values, h: History)
    requires Valid(p) && ValidPolicy(p, policy) && ValidHistory(p, h)
    ensures Total(p, h, BeforePull(p, policy.action(h), AtRead(p, policy, later, h)))
      == Dot(Observations(p, policy.action(h)), ChannelOf(p, policy.action(h)), Branches(policy, Totals(p, later), h))
  {
    hide Back, BeforePull, AllPaths, Weight, Age, Observations;
    var action, paths, weights := policy.action(h), AllPaths(p, h), Weights(p, h);
    var back := o => Back(p, action, o, policy.estimate(h, o), later(Next(policy, h, o)));
    var row := (path: Path) => (o: Observation) => back(o)(Cell(path.state, Age(h, path)));
    var column, totals := (o: Observation) => (path: Path) => row(path)(o), Branches(policy, Totals(p, later), h);
    var pulled := Unfold(p, h, BeforePull(p, action, AtRead(p, policy, later, h)));
    forall path: Path ensures pulled(path) == Dot(Observations(p, action), ChannelOf(p, action), row(path)) {
      PullIsBack(p, policy, later, h, Cell(path.state, Age(h, path)), row(path));
    }
    forall o ensures totals(o) == Dot(paths, weights, column(o)) {
      TotalStep(p, Next(policy, h, o), later(Next(policy, h, o)));
      var atEnd := Unfold(p, h, back(o));
      DotSame(paths, weights, atEnd, column(o));
    }
    DotSwap(paths, weights, pulled, row, Observations(p, action), ChannelOf(p, action), totals, column);
  }

  function AllChannels(p: Problem): History -> real { h => Channels(p, h) }

  lemma HistoriesStep(p: Problem, policy: Policy, t: nat, f: History -> real, g: History -> real)
    requires forall h | h in Histories(p, policy, t) ::
      g(h) == Dot(Observations(p, policy.action(h)), ChannelOf(p, policy.action(h)), Branches(policy, f, h))
    ensures Dot(Histories(p, policy, t + 1), AllChannels(p), f) == Dot(Histories(p, policy, t), AllChannels(p), g)
  {
    hide Observations, Channel;
    Tower<History, Observation, History>(
      Histories(p, policy, t), AllChannels(p), g,
      h => Observations(p, policy.action(h)), h => ChannelOf(p, policy.action(h)), h => Branches(policy, f, h),
      Histories(p, policy, t + 1), AllChannels(p), f,
      (h, o) => Next(policy, h, o),
      (h: History) => if h.Slot? then h.before else h,
      (h: History) => if h.Slot? then h.observation else Erased);
  }

  lemma HistoriesAreValid(p: Problem, policy: Policy, t: nat, h: History)
    requires ValidPolicy(p, policy) && h in Histories(p, policy, t)
    ensures ValidHistory(p, h)
  { if t > 0 { HistoriesAreValid(p, policy, t - 1, h.before); } }

  lemma PullOfOne(p: Problem, policy: Policy, h: History, c: Cell, ones: Values)
    requires Valid(p) && ValidPolicy(p, policy) && c.state < p.states && forall h, c :: ones(h)(c) == 1.0
    ensures BeforePull(p, policy.action(h), AtRead(p, policy, ones, h))(c) == 1.0
  {
    var action, next := policy.action(h), AtRead(p, policy, ones, h);
    forall c: Cell | c.state < p.states ensures BeforeReading(p, action, next)(c) == 1.0 {
      forall o ensures next(o)(c) == 1.0 {
        MoveOfOne(p, One, Guessed(policy.estimate(h, o), ones(Next(policy, h, o))), c);
      }
      ReadingAt(p, action, next, c); Transitions.EmissionsSumToOne(p, action, c.state);
      DotConstant(Observations(p, action), Emission(p, action, c.state), ByObservation(next, c), 1.0);
    }
    MoveOfOne(p, Zero, BeforeReading(p, action, next), c);
  }

  lemma HistoriesSumToOne(p: Problem, policy: Policy, t: nat, ones: Values)
    requires Valid(p) && ValidPolicy(p, policy) && forall h, c :: ones(h)(c) == 1.0
    ensures Dot(Histories(p, policy, t), AllChannels(p), Totals(p, ones)) == 1.0
  {
    hide BeforePull, Observations, ChannelOf, Branches;
    if t == 0 {
      DotSingle(Histories(p, policy, 0), AllChannels(p), Totals(p, ones), Start); TotalAtStart(p, ones(Start));
    } else {
      forall h | h in Histories(p, policy, t - 1)
        ensures Totals(p, ones)(h) ==
          Dot(Observations(p, policy.action(h)), ChannelOf(p, policy.action(h)), Branches(policy, Totals(p, ones), h))
      {
        HistoriesAreValid(p, policy, t - 1, h); TotalOfPull(p, policy, ones, h);
        forall c: Cell | c.state < p.states { PullOfOne(p, policy, h, c, ones); }
        TotalSame(p, h, ones(h), BeforePull(p, policy.action(h), AtRead(p, policy, ones, h)));
      }
      HistoriesStep(p, policy, t - 1, Totals(p, ones), Totals(p, ones)); HistoriesSumToOne(p, policy, t - 1, ones);
    }
  }

  lemma ProbabilitiesSumToOne(p: Problem, policy: Policy, t: nat, probability: History -> real)
    requires Valid(p) && ValidPolicy(p, policy) && forall h :: probability(h) == Probability(p, h)
    ensures Sum(Histories(p, policy, t), probability) == 1.0
  {
    hide Histories, Channels, Evidence;
    var histories, ones: Values := Histories(p, policy, t), (h: History) => (c: Cell) => 1.0;
    forall h | h in histories ensures probability(h) == Mul(AllChannels(p)(h), Totals(p, ones)(h)) {
      HistoriesAreValid(p, policy, t, h); EvidenceIsTotal(p, h, ones(h));
    }
    DotIsSum(histories, AllChannels(p), Totals(p, ones), probability); HistoriesSumToOne(p, policy, t, ones);
  }

  // The expected cost of T slots from slot t on.
  opaque ghost function Remaining(p: Problem, policy: Policy, t: nat, T: nat): real {
    Dot(Histories(p, policy, t), AllChannels(p), Totals(p, ToGo(p, policy, T)))
  }

  lemma RemainingStep(p: Problem, policy: Policy, t: nat, T: nat)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures Remaining(p, policy, t, T + 1) == CostOfSlot(p, policy, t) + Remaining(p, policy, t + 1, T)
  {
    hide Histories, Paid, BeforePull, Observations, Channels, ChannelOf, Branches;
    var histories, later, all := Histories(p, policy, t), ToGo(p, policy, T), Totals(p, ToGo(p, policy, T + 1));
    var paid := h => Total(p, h, Paid(p, policy, h));
    var rest := h => Total(p, h, BeforePull(p, policy.action(h), AtRead(p, policy, later, h)));
    forall h | h in histories ensures ValidHistory(p, h) && all(h) == paid(h) + rest(h) {
      HistoriesAreValid(p, policy, t, h);
      forall c { ToGoAt(p, policy, T + 1, h, c); }
      var pulled := BeforePull(p, policy.action(h), AtRead(p, policy, later, h));
      TotalAdd(p, h, Paid(p, policy, h), pulled, ToGo(p, policy, T + 1)(h));
    }
    forall h | h in histories { TotalOfPull(p, policy, later, h); }
    DotAdd(histories, AllChannels(p), paid, rest, all);
    HistoriesStep(p, policy, t, Totals(p, later), rest);
    reveal Remaining();
  }

  lemma PaidAndRemaining(p: Problem, policy: Policy, t: nat, T: nat)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures ExpectedCost(p, policy, t) + Remaining(p, policy, t, T) == Remaining(p, policy, 0, t + T)
  {
    hide CostOfSlot;
    if t > 0 { PaidAndRemaining(p, policy, t - 1, T + 1); RemainingStep(p, policy, t - 1, T); }
  }

  lemma ExpectedCostIsToGo(p: Problem, policy: Policy, T: nat)
    requires Valid(p) && ValidPolicy(p, policy)
    ensures ExpectedCost(p, policy, T) == ToGo(p, policy, T)(Start)(Cell(p.initial, 0))
  {
    hide ExpectedCost, AllPaths, Weights;
    var none, all := ToGo(p, policy, 0), ToGo(p, policy, T);
    forall h | h in Histories(p, policy, T) ensures Totals(p, none)(h) == 0.0 {
      HistoriesAreValid(p, policy, T, h);
      forall c { ToGoAt(p, policy, 0, h, c); }
      TotalAdd(p, h, none(h), none(h), none(h));
    }
    DotZero(Histories(p, policy, T), AllChannels(p), Totals(p, none));
    DotSingle(Histories(p, policy, 0), AllChannels(p), Totals(p, all), Start); TotalAtStart(p, all(Start));
    PaidAndRemaining(p, policy, T, 0);
    reveal Remaining();
  }
}
