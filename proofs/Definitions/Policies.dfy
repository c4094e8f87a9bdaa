include "Paths.dfy"

// The expected cost of a policy, defined directly as a sum over every history and every path of the source. There is no
// belief here, and no cap on the age.
module Policies {
  import opened Sums
  import opened Problems
  import opened Paths

  // Any deterministic policy. It picks the next action from the history, and the estimate from the history and the new
  // observation.
  datatype Policy = Policy(action: History -> nat, estimate: (History, Observation) -> nat)

  ghost predicate ValidPolicy(p: Problem, policy: Policy) {
    (forall h :: policy.action(h) < p.actions) && (forall h, o :: policy.estimate(h, o) < p.states)
  }

  // The history one slot later, after the policy's action brings observation o.
  function Next(policy: Policy, h: History, o: Observation): History {
    Slot(h, policy.action(h), o, policy.estimate(h, o))
  }

  // Every history that the policy can have in slot t.
  function Histories(p: Problem, policy: Policy, t: nat): set<History> {
    if t == 0 then {Start}
    else set h, o | h in Histories(p, policy, t - 1) && o in Observations(p, policy.action(h)) :: Next(policy, h, o)
  }

  // How a monitor may choose its estimates: freely, or by holding the last value. valueOf(a, r) is the estimate after
  // reading r of action a, and may be any function.
  datatype Estimator = Free | LastValue(valueOf: (nat, nat) -> nat)

  // The estimate that must follow `previous` after an action and an observation, or None if any will do. The last value
  // stays after an erasure. Nothing is asked after a reading of an action whose success is 0, as none arrives.
  function Required(p: Problem, estimator: Estimator, previous: nat, action: nat, o: Observation): Option<nat> {
    if estimator.Free? then None
    else if o.Erased? then Some(previous)
    else if p.success(action) == 0.0 then None
    else Some(estimator.valueOf(action, o.reading))
  }

  predicate Allows(required: Option<nat>, estimate: nat) { required.None? || required.value == estimate }

  // The policy gives the required estimate after each of its own histories. Every policy obeys Free.
  opaque ghost predicate Obeys(p: Problem, estimator: Estimator, policy: Policy)
    ensures estimator.Free? ==> Obeys(p, estimator, policy)
  {
    forall t: nat, h, o {:trigger h in Histories(p, policy, t), policy.estimate(h, o)}
      | h in Histories(p, policy, t) && o in Observations(p, policy.action(h)) ::
      Allows(Required(p, estimator, Estimate(p, h), policy.action(h), o), policy.estimate(h, o))
  }

  // Each reading that can arrive comes only from the state that `valueOf` gives for it.
  predicate ReadsTheState(p: Problem, valueOf: (nat, nat) -> nat) {
    forall a, r, i | a in Below(p.actions) && r in p.readings(a) && i in States(p) ::
      p.success(a) != 0.0 && p.L(a, i, r) != 0.0 ==> i == valueOf(a, r)
  }

  // The penalty of a slot, plus the price of the pull that is made in it.
  function Paid(p: Problem, policy: Policy, h: History): Cell -> real {
    c => Penalty(p, c, Estimate(p, h)) + p.price(policy.action(h))
  }

  // The expected cost of slot t: Σ_history Σ_path probability · paid.
  function CostOfSlot(p: Problem, policy: Policy, t: nat): real {
    Dot(Histories(p, policy, t), h => Channels(p, h), h => Total(p, h, Paid(p, policy, h)))
  }

  // The expected cost of slots 0 to T − 1.
  function ExpectedCost(p: Problem, policy: Policy, T: nat): real {
    if T == 0 then 0.0 else ExpectedCost(p, policy, T - 1) + CostOfSlot(p, policy, T - 1)
  }

  // A node of a finite-state controller. In each slot the controller gives its node's estimate and takes its node's
  // action. The observation then picks the next node.
  datatype Node = Node(estimate: nat, action: nat, onErasure: nat, onReading: seq<nat>)

  datatype Controller = Controller(nodes: nat, node: nat -> Node, start: nat)

  function Follow(node: Node, o: Observation): nat {
    if o.Reading? && o.reading < |node.onReading| then node.onReading[o.reading] else node.onErasure
  }

  function NodeAfter(controller: Controller, h: History): nat {
    if h.Start? then controller.start else Follow(controller.node(NodeAfter(controller, h.before)), h.observation)
  }

  // The policy that a controller carries out.
  function Run(controller: Controller): Policy {
    Policy(
      h => controller.node(NodeAfter(controller, h)).action,
      (h, o) => controller.node(Follow(controller.node(NodeAfter(controller, h)), o)).estimate)
  }
}
