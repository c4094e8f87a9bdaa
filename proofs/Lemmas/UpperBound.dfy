include "../Definitions/Certificates.dfy"
include "Layering.dfy"

// The proof that an accepted upper certificate is sound. By induction on T, the controller's cost of T slots is at most
// its node's value plus T · upper, less the least value of any node and state.
module UpperBound {
  import opened Sums
  import opened Problems
  import opened Policies
  import opened Layers
  import opened Certificates
  import opened ProductLaws
  import opened SumLaws
  import opened Backward
  import opened CostToGo
  import opened Layering

  lemma StaysInTable(p: Problem, cert: UpperCertificate, h: History)
    requires AcceptsUpper(p, cert)
    ensures var n := NodeAfter(cert.controller, h); var node := cert.controller.node(n);
      n < cert.controller.nodes && node.action < p.actions && node.estimate < p.states
  {
    reveal IsNode();
    if h.Slot? {
      StaysInTable(p, cert, h.before);
      var node, n := cert.controller.node(NodeAfter(cert.controller, h.before)), NodeAfter(cert.controller, h);
      assert NodeAfter(cert.controller, h.before) in Below(cert.controller.nodes);
      assert n == node.onErasure || n in node.onReading;
    }
    assert NodeAfter(cert.controller, h) in Below(cert.controller.nodes);
  }

  lemma RunAt(controller: Controller, h: History, o: Observation)
    ensures var node, next := controller.node(NodeAfter(controller, h)), Next(Run(controller), h, o);
      && next.action == node.action
      && NodeAfter(controller, next) == Follow(node, o)
      && next.estimate == controller.node(Follow(node, o)).estimate
  {}

  lemma RunIsValid(p: Problem, cert: UpperCertificate)
    requires AcceptsUpper(p, cert)
    ensures ValidPolicy(p, Run(cert.controller))
  {
    hide AcceptsUpper;
    var policy := Run(cert.controller);
    forall h ensures policy.action(h) < p.actions { StaysInTable(p, cert, h); }
    forall h, o ensures policy.estimate(h, o) < p.states {
      RunAt(cert.controller, h, o); StaysInTable(p, cert, Next(policy, h, o));
    }
  }

  // The estimate of each of the controller's own histories is that of its node, so the links decide the next one.
  lemma RunObeys(p: Problem, cert: UpperCertificate)
    requires AcceptsUpper(p, cert)
    ensures Obeys(p, cert.estimator, Run(cert.controller))
  {
    hide Observations, Required, Follow, CoversMoves;
    var controller, policy := cert.controller, Run(cert.controller);
    if cert.estimator.LastValue? {
      forall t: nat, h, o | h in Histories(p, policy, t) && o in Observations(p, policy.action(h))
        ensures Allows(Required(p, cert.estimator, Estimate(p, h), policy.action(h), o), policy.estimate(h, o))
      {
        reveal LinksHold();
        StaysInTable(p, cert, h);
        assert NodeAfter(controller, h) in Below(controller.nodes);
        assert Estimate(p, h) == controller.node(NodeAfter(controller, h)).estimate;
      }
      reveal Obeys();
    }
  }

  opaque ghost predicate IsFloor(p: Problem, cert: UpperCertificate, least: real) {
    forall n: nat, i: nat | n < cert.controller.nodes && i < p.states :: least <= cert.value(n)(Cell(i, 0))
  }

  lemma Floor(p: Problem, cert: UpperCertificate) returns (least: real)
    ensures IsFloor(p, cert, least)
  {
    var pairs: set<(nat, nat)> := set n, i | n in Below(cert.controller.nodes) && i in States(p) :: (n, i);
    var most;
    least, most := Range(pairs, (pair: (nat, nat)) => cert.value(pair.0)(Cell(pair.1, 0)));
    forall n: nat, i: nat | n < cert.controller.nodes && i < p.states ensures least <= cert.value(n)(Cell(i, 0)) {
      assert n in Below(cert.controller.nodes) && i in States(p);
      assert (n, i) in pairs;
    }
    reveal IsFloor();
  }

  lemma BranchesAtMost(p: Problem, cert: UpperCertificate, least: real, T: nat, h: History, node: Node, j: nat)
    requires Valid(p) && AcceptsUpper(p, cert) && IsFloor(p, cert, least)
    requires node == cert.controller.node(NodeAfter(cert.controller, h)) && j < p.states && Covers(p, cert, node, j)
    ensures var policy := Run(cert.controller);
      AtMost(p, node.action, j, Branches(policy, Costs(p, policy, T), h), NextValues(cert, node),
             Mul(T as real, cert.upper) - least)
    decreases T, 1
  {
    hide AcceptsUpper, Run, Observations, Emission, Follow, NodeAfter;
    var policy, shift := Run(cert.controller), Mul(T as real, cert.upper) - least;
    var costs, values := Branches(policy, Costs(p, policy, T), h), NextValues(cert, node);
    forall o, k: nat | o in Observations(p, node.action) && Emission(p, node.action, j)(o) != 0.0 && k < Depth(p)
      ensures costs(o)(Cell(j, k)) <= values(o)(Cell(j, k)) + IfLayerZero(k, shift)
    {
      RunAt(cert.controller, h, o);
      assert j in cert.states(Follow(node, o)) by { reveal Covers(); }
      LayerCostsAtMost(p, cert, least, T, Next(policy, h, o), Follow(node, o), Cell(j, k));
    }
  }

  // The induction on T, for one layer of one state. It and BranchesAtMost call each other.
  lemma LayerCostsAtMost(p: Problem, cert: UpperCertificate, least: real, T: nat, h: History, n: nat, c: Cell)
    requires Valid(p) && AcceptsUpper(p, cert) && IsFloor(p, cert, least)
    requires n == NodeAfter(cert.controller, h) && Estimate(p, h) == cert.controller.node(n).estimate
    requires c in AllLayers(p) && c.state in cert.states(n)
    ensures Costs(p, Run(cert.controller), T)(h)(c)
      <= cert.value(n)(c) + IfLayerZero(c.age, Mul(T as real, cert.upper) - least)
    decreases T, 0
  {
    hide AtMost, Branches, NextValues, NodeAfter;
    var policy, node := Run(cert.controller), cert.controller.node(n);
    StaysInTable(p, cert, h); CostsAt(p, policy, T, h, c);
    assert n in Below(cert.controller.nodes);
    reveal NodeHolds();
    if T == 0 {
      reveal IsFloor(); Product(0.0, cert.upper);
      assert c == Cell(c.state, c.age);
    } else {
      var costs, shift := Branches(policy, Costs(p, policy, T - 1), h), Mul((T - 1) as real, cert.upper) - least;
      forall j: nat | j < p.states && p.P(c.state, j) != 0.0
        ensures AtMost(p, node.action, j, costs, NextValues(cert, node), shift)
      { BranchesAtMost(p, cert, least, T - 1, h, node, j); }
      NextAtMost(p, {node.estimate}, node.action, costs, NextValues(cert, node), c, shift);
      Distribute(cert.upper, (T - 1) as real, 1.0, T as real); Product(1.0, cert.upper);
    }
  }

  // The price of slot 0, plus the expected value that the certificate gives to slot 1.
  ghost function ValueAtStart(p: Problem, cert: UpperCertificate): real {
    var node := cert.controller.node(cert.controller.start);
    p.price(node.action) + BeforePull(p, node.action, NextValues(cert, node))(Cell(p.initial, 0))
  }

  lemma CostAtMost(p: Problem, cert: UpperCertificate, least: real, T: nat)
    requires Valid(p) && AcceptsUpper(p, cert) && IsFloor(p, cert, least) && T > 0
    ensures ExpectedCost(p, Run(cert.controller), T)
      <= Mul(T as real, cert.upper) + ValueAtStart(p, cert) - cert.upper - least
  {
    hide AtMost, Branches, NextValues, ExpectedCost, BeforePull, ValidPolicy;
    var policy, node := Run(cert.controller), cert.controller.node(cert.controller.start);
    var costs, shift := Branches(policy, Costs(p, policy, T - 1), Start), Mul((T - 1) as real, cert.upper) - least;
    RunIsValid(p, cert); StaysInTable(p, cert, Start); ExpectedCostInLayers(p, policy, T - 1);
    forall j: nat | Reaches(p, Zero, p.initial, j)
      ensures AtMost(p, node.action, j, costs, NextValues(cert, node), shift)
    {
      BranchesAtMost(p, cert, least, T - 1, Start, node, j);
    }
    PullAtMost(p, node.action, costs, NextValues(cert, node), Cell(p.initial, 0), shift);
    Distribute(cert.upper, (T - 1) as real, 1.0, T as real); Product(1.0, cert.upper);
  }

  lemma Sound(p: Problem, cert: UpperCertificate) returns (constant: real)
    requires Valid(p) && AcceptsUpper(p, cert)
    ensures forall T: nat :: ExpectedCost(p, Run(cert.controller), T) <= Mul(T as real, cert.upper) + constant
  {
    hide ValueAtStart, AcceptsUpper, Run, CostOfSlot;
    var least := Floor(p, cert);
    constant :=
      if ValueAtStart(p, cert) - cert.upper - least > 0.0 then ValueAtStart(p, cert) - cert.upper - least else 0.0;
    forall T: nat ensures ExpectedCost(p, Run(cert.controller), T) <= Mul(T as real, cert.upper) + constant {
      if T == 0 { Product(0.0, cert.upper); } else { CostAtMost(p, cert, least, T); }
    }
  }
}
