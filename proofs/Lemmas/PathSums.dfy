include "../Definitions/Paths.dfy"
include "DotLaws.dfy"

// The laws of Total, the sum over paths. It is linear in the value. Also, the total of a value after one more slot is
// the total, before that slot, of the value taken one slot backward (TotalStep).
module PathSums {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened ProductLaws
  import opened DotLaws

  function Moves(p: Problem, action: nat, o: Observation, i: nat): nat -> real { (j: nat) => Move(p, action, o, i, j) }

  // The value of each possible next state, at the age that it would then have.
  function Onward(value: Cell -> real, age: nat, estimate: nat): nat -> real {
    (j: nat) => value(Cell(j, if j == estimate then 0 else age + 1))
  }

  // Takes a value one slot backward: its sum over the next states, each weighted by its move and its likelihood.
  function Back(p: Problem, action: nat, o: Observation, estimate: nat, value: Cell -> real): Cell -> real {
    (c: Cell) => Dot(States(p), Moves(p, action, o, c.state), Onward(value, c.age, estimate))
  }

  function Constant(k: real): Cell -> real { _ => k }

  lemma MovesNotNegative(p: Problem, action: nat, o: Observation, i: nat)
    requires Valid(p) && action < p.actions && i < p.states
    ensures forall j | j in States(p) :: Moves(p, action, o, i)(j) >= 0.0
    ensures Channel(p, action, o) >= 0.0 && Likelihood(p, action, o, i) >= 0.0
  { reveal ValidSource(), ValidSensors(); Products(); }

  // Every path ends in a state of the problem and has a weight that is not negative. Its age is 0 exactly when the
  // estimate is right.
  lemma PathExists(p: Problem, h: History, path: Path)
    requires Valid(p) && ValidHistory(p, h) && path in AllPaths(p, h)
    ensures path.state < p.states && Weight(p, h, path) >= 0.0
    ensures Age(h, path) == 0 <==> path.state == Estimate(p, h)
  {
    if h.Slot? {
      PathExists(p, h.before, path.before);
      MovesNotNegative(p, h.action, h.observation, path.before.state);
      assert Moves(p, h.action, h.observation, path.before.state)(path.state) >= 0.0;
      Products();
    }
  }

  function Weights(p: Problem, h: History): Path -> real { path => Weight(p, h, path) }

  // Writes a Total as a weighted sum over paths, so that the laws of Dot apply to it.
  lemma Unfold(p: Problem, h: History, value: Cell -> real) returns (atEnd: Path -> real)
    requires Valid(p) && ValidHistory(p, h)
    ensures Total(p, h, value) == Dot(AllPaths(p, h), Weights(p, h), atEnd)
    ensures forall path {:trigger atEnd(path)} :: atEnd(path) == value(Cell(path.state, Age(h, path)))
    ensures forall path | path in AllPaths(p, h) :: path.state < p.states && Weights(p, h)(path) >= 0.0
  {
    reveal Total();
    atEnd := (path: Path) => value(Cell(path.state, Age(h, path)));
    forall path | path in AllPaths(p, h) ensures path.state < p.states && Weights(p, h)(path) >= 0.0 {
      PathExists(p, h, path);
    }
  }

  lemma TotalSame(p: Problem, h: History, f: Cell -> real, g: Cell -> real)
    requires Valid(p) && ValidHistory(p, h)
    requires forall c: Cell | c.state < p.states :: f(c) == g(c)
    ensures Total(p, h, f) == Total(p, h, g)
  {
    var first := Unfold(p, h, f);
    var second := Unfold(p, h, g);
    DotSame(AllPaths(p, h), Weights(p, h), first, second);
  }

  lemma TotalAdd(p: Problem, h: History, f: Cell -> real, g: Cell -> real, both: Cell -> real)
    requires Valid(p) && ValidHistory(p, h)
    requires forall c: Cell | c.state < p.states :: both(c) == f(c) + g(c)
    ensures Total(p, h, both) == Total(p, h, f) + Total(p, h, g)
  {
    var first := Unfold(p, h, f);
    var second := Unfold(p, h, g);
    var sum := Unfold(p, h, both);
    DotAdd(AllPaths(p, h), Weights(p, h), first, second, sum);
  }

  lemma TotalNotNegative(p: Problem, h: History, value: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && forall c :: value(c) >= 0.0
    ensures Total(p, h, value) >= 0.0
  {
    var atEnd := Unfold(p, h, value);
    DotNotNegative(AllPaths(p, h), Weights(p, h), atEnd);
  }

  lemma EvidenceIsTotal(p: Problem, h: History, one: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && forall c: Cell | c.state < p.states :: one(c) == 1.0
    ensures Evidence(p, h) == Total(p, h, one) >= 0.0
  { TotalSame(p, h, _ => 1.0, one); TotalNotNegative(p, h, _ => 1.0); }

  // The evidence is 0 exactly when every path has weight 0, and then every total is 0.
  lemma NoEvidence(p: Problem, h: History, value: Cell -> real)
    requires Valid(p) && ValidHistory(p, h)
    ensures Evidence(p, h) == 0.0 <==> forall path | path in AllPaths(p, h) :: Weight(p, h, path) == 0.0
    ensures Evidence(p, h) == 0.0 ==> Total(p, h, value) == 0.0
  {
    var paths, weights := AllPaths(p, h), Weights(p, h);
    var ones := Unfold(p, h, Constant(1.0));
    var atEnd := Unfold(p, h, value);
    EvidenceIsTotal(p, h, Constant(1.0));
    DotNotNegative(paths, weights, ones);
    if forall path | path in paths :: Weight(p, h, path) == 0.0 {
      DotZero(paths, weights, ones); DotZero(paths, weights, atEnd);
    }
  }

  lemma TotalAtStart(p: Problem, value: Cell -> real)
    requires Valid(p)
    ensures Total(p, Start, value) == value(Cell(p.initial, 0))
  {
    var atEnd := Unfold(p, Start, value);
    DotSingle(AllPaths(p, Start), Weights(p, Start), atEnd, From(p.initial));
  }

  // The backward step, by the law of total expectation over the newest state of the path.
  lemma TotalStep(p: Problem, h: History, value: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && h.Slot?
    ensures Total(p, h, value) == Total(p, h.before, Back(p, h.action, h.observation, h.estimate, value))
  {
    var now := Unfold(p, h, value);
    var earlier := Unfold(p, h.before, Back(p, h.action, h.observation, h.estimate, value));
    Tower<Path, nat, Path>(
      AllPaths(p, h.before), Weights(p, h.before), earlier,
      _ => States(p),
      (path: Path) => Moves(p, h.action, h.observation, path.state),
      (path: Path) => Onward(value, Age(h.before, path), h.estimate),
      AllPaths(p, h), Weights(p, h), now,
      (path: Path, j: nat) => Then(path, j),
      (path: Path) => if path.Then? then path.before else path,
      (path: Path) => path.state);
  }
}
