include "Stages.dfy"

// The belief recursion and the sum over paths give every value function the same expectation (FilterAgrees). Theorems 1
// and 2 follow by choosing the value function.
module Filtering {
  import opened Sums
  import opened Problems
  import opened Paths
  import opened Beliefs
  import opened ProductLaws
  import opened DotLaws
  import opened PathSums
  import opened Stages

  // Capping the age in every slot is the same as capping it at the end.
  lemma CapCommutes(p: Problem, h: History, value: Cell -> real, moved: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && h.Slot?
    requires forall c :: moved(c) == Cleared(h.estimate, value)(c)
    ensures Total(p, h, OfCapped(p, value)) == Total(p, h.before, OfCapped(p, Moved(p, h.action, h.observation, moved)))
  {
    var back := Back(p, h.action, h.observation, h.estimate, OfCapped(p, value));
    var capped := OfCapped(p, Moved(p, h.action, h.observation, moved));
    forall c: Cell ensures back(c) == capped(c) {
      var onward, aged := Onward(OfCapped(p, value), c.age, h.estimate), Aged(p, moved, Min(c.age, p.cap));
      var age := Min(c.age, p.cap);
      assert Capped(p, c) == Cell(c.state, age) && Min(age + 1, p.cap) == Min(c.age + 1, p.cap);
      forall j: nat ensures onward(j) == aged(j) {
        var next := Cell(j, if j == h.estimate then 0 else c.age + 1);
        assert onward(j) == value(Capped(p, next));
      }
      DotSame(States(p), Moves(p, h.action, h.observation, c.state), onward, aged);
    }
    TotalStep(p, h, OfCapped(p, value));
    TotalSame(p, h.before, back, capped);
  }

  // Each slot multiplies the evidence by the recursion's normalising constant.
  lemma EvidenceStep(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Filter(p, h.before).Some?
    ensures Evidence(p, h) == Mul(Evidence(p, h.before), Mass(p, Filter(p, h.before).value, h.action, h.observation))
    decreases h, 0
  {
    var one := Constant(1.0);
    EvidenceIsTotal(p, h, OfCapped(p, one));
    CapCommutes(p, h, one, one);
    FilterAgrees(p, h.before, Moved(p, h.action, h.observation, one));
    MassOfMove(p, Filter(p, h.before).value, h.action, h.observation);
  }

  // The main induction on the history: total over paths = evidence · expectation under the belief.
  lemma FilterAgrees(p: Problem, h: History, value: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some?
    ensures Total(p, h, OfCapped(p, value)) == Mul(Evidence(p, h), Expect(p, Filter(p, h).value, value))
    decreases h, 1
  {
    if h.Start? {
      assert Capped(p, Cell(p.initial, 0)) == Cell(p.initial, 0);
      TotalAtStart(p, OfCapped(p, value)); TotalAtStart(p, _ => 1.0);
      DotSingle(Cells(p), Initial(p), value, Cell(p.initial, 0));
      Product(Evidence(p, h), Expect(p, Initial(p), value));
    } else {
      var b, cleared := Filter(p, h.before).value, Cleared(h.estimate, value);
      CapCommutes(p, h, value, cleared);
      FilterAgrees(p, h.before, Moved(p, h.action, h.observation, cleared));
      ExpectPredicted(p, b, h.action, h.observation, cleared);
      ExpectReset(p, Predict(p, b, h.action, h.observation).value, h.estimate, value);
      EvidenceStep(p, h);
      Associate(Evidence(p, h.before), Mass(p, b, h.action, h.observation), Expect(p, Filter(p, h).value, value));
    }
  }

  lemma NoEvidenceLater(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && h.Slot? && Evidence(p, h.before) == 0.0
    ensures Evidence(p, h) == 0.0
  {
    EvidenceIsTotal(p, h, Constant(1.0));
    TotalStep(p, h, Constant(1.0));
    NoEvidence(p, h.before, Back(p, h.action, h.observation, h.estimate, Constant(1.0)));
  }

  lemma FilterFails(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h)
    ensures Filter(p, h).None? <==> Evidence(p, h) == 0.0
  {
    if h.Start? {
      TotalAtStart(p, _ => 1.0);
    } else {
      FilterFails(p, h.before);
      match Filter(p, h.before)
      case None => NoEvidenceLater(p, h);
      case Some(b) =>
        EvidenceStep(p, h);
        MassOfMove(p, b, h.action, h.observation);
        Product(Evidence(p, h.before), Mass(p, b, h.action, h.observation));
    }
  }

  lemma FilterIsMean(p: Problem, h: History, value: Cell -> real, capped: Cell -> real)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some?
    requires forall c :: capped(c) == value(Capped(p, c))
    ensures Evidence(p, h) != 0.0 && Mean(p, h, capped) == Expect(p, Filter(p, h).value, value)
  {
    FilterFails(p, h); FilterAgrees(p, h, value);
    TotalSame(p, h, capped, OfCapped(p, value));
    Cancel(Total(p, h, capped), Evidence(p, h), Expect(p, Filter(p, h).value, value));
  }

  lemma FilterIsPosterior(p: Problem, h: History, cell: Cell)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some? && cell in Cells(p)
    ensures Evidence(p, h) != 0.0 && Filter(p, h).value(cell) == Posterior(p, h, cell)
  {
    FilterIsMean(p, h, InCell(cell), c => if Capped(p, c) == cell then 1.0 else 0.0);
    DotSingle(Cells(p), Filter(p, h).value, InCell(cell), cell);
  }

  lemma CostIsPenalty(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some?
    ensures Evidence(p, h) != 0.0 && Cost(p, Filter(p, h).value, Estimate(p, h)) == CappedPenalty(p, h)
  {
    var estimate := Estimate(p, h);
    FilterIsMean(p, h, c => Penalty(p, c, estimate), c => Penalty(p, Capped(p, c), estimate));
  }

  lemma CellOfFilter(p: Problem, h: History, cell: Cell)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some? && cell in Cells(p)
    ensures Filter(p, h).value(cell) >= 0.0
    ensures Filter(p, h).value(cell) != 0.0 ==> (cell.age == 0 <==> cell.state == Estimate(p, h))
  {
    var b, there := Filter(p, h).value, OfCapped(p, InCell(cell));
    assert Total(p, h, there) == Mul(Evidence(p, h), b(cell)) && Evidence(p, h) > 0.0 by {
      FilterAgrees(p, h, InCell(cell)); DotSingle(Cells(p), b, InCell(cell), cell);
      FilterFails(p, h); EvidenceIsTotal(p, h, Constant(1.0));
    }
    TotalNotNegative(p, h, there);
    Product(Evidence(p, h), b(cell));
    if b(cell) < 0.0 { Monotone(Evidence(p, h), b(cell), 0.0); Product(Evidence(p, h), 0.0); }
    if !(cell.age == 0 <==> cell.state == Estimate(p, h)) {
      var atEnd := Unfold(p, h, there);
      forall path | path in AllPaths(p, h) ensures atEnd(path) == 0.0 {
        PathExists(p, h, path);
        assert Capped(p, Cell(path.state, Age(h, path))) != cell;
      }
      DotZero(AllPaths(p, h), Weights(p, h), atEnd);
    }
  }

  lemma FilterIsDistribution(p: Problem, h: History)
    requires Valid(p) && ValidHistory(p, h) && Filter(p, h).Some?
    ensures IsDistribution(p, Filter(p, h).value)
  {
    var b, one := Filter(p, h).value, Constant(1.0);
    forall c | c in Cells(p) ensures b(c) >= 0.0 { CellOfFilter(p, h, c); }
    FilterIsMean(p, h, one, one); EvidenceIsTotal(p, h, one);
    Product(Evidence(p, h), 1.0); Cancel(Evidence(p, h), Evidence(p, h), 1.0);
    DotConstant(Cells(p), b, one, 1.0);
  }
}
