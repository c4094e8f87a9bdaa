namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec.General
open AoiiVerified.Conformance.Differences

type internal JudgeSettings = {
    Rule: Rule
    /// Roughly how many operations on fractions a trace may take. Once they are spent, the judge continues in doubles.
    ExactBudget: float
    /// The network with which to check a claim of rl-mpc.
    Network: NetworkFile option
    /// The table with which to check a claim of a controller.
    Controller: Controller option
}

/// Compares a program's answers with the specification's, one slot at a time.
///
/// The judge never adopts the program's belief, so the program's small errors accumulate until they exceed the
/// tolerance. All that it takes from the answers is which of several tied estimates was chosen.
type internal Judge(header: TraceHeader, settings: JudgeSettings) =
    /// The most ways of breaking ties that are followed at once.
    static let mostBeliefs = 200

    let scenario = header.Scenario
    let rule = settings.Rule
    let policy = Option.ofObj header.Policy
    let controller = ClaimedController.claimed header settings.Controller
    let problem = Translate.inDoubles header
    let inDoubles = Reference.inDoubles rule scenario problem

    let claims kind =
        policy |> Option.exists (fun claim -> claim.Kind = kind)

    let budget = BudgetRules.share header
    let idle = scenario.Sensors.Count

    let isSurcharged =
        claims PolicyKind.GainIndex
        || budget.IsSome && policy |> Option.exists (fun claim -> claim.Depth > 0)

    /// After a burn-in, the first pull shows whose turn it is.
    let turnIsUnknown =
        header.FollowsBurnIn && (claims PolicyKind.RoundRobin || claims PolicyKind.ErasureAware)

    /// Charges the coming slot to the budget for exact arithmetic, and switches to doubles if that is not enough. An
    /// operation on fractions of n machine words is taken to cost n^1.5, and a network to need 1e5 operations.
    let spend (state: JudgeState) : JudgeState =
        match state.Beliefs with
        | first :: _ when first.IsExact ->
            let depth = max header.Depth (policy |> Option.map _.Depth |> Option.defaultValue 0)
            let words = 1.0 + float first.Bits.Value / 64.0
            let step = Workload.step scenario + (if settings.Network.IsSome then 1e5 else 0.0)

            let steps =
                max 1.0 (Workload.beliefsAtMost scenario depth - Workload.beliefsAtMost scenario (depth - 1))

            let left = state.ExactBudget - float state.Beliefs.Length * step * steps * words ** 1.5

            {
                state with
                    ExactBudget = left
                    Beliefs = state.Beliefs |> List.map (fun own -> if left < 0.0 then inDoubles own.Known else own)
            }
        | _ -> state

    let among (key: string) (allowed: int list) (actual: string) : Difference option =
        let names = [ for action in allowed -> scenario.Actions[action].Name ]

        if List.contains actual names then
            None
        else
            Some(differs key (oneOf names) (Names.Quote actual))

    /// Judges the answers that depend on the belief before the slot: the sensor pulled, the observation's probability,
    /// the action values and the choice. Gives the key of each one that is present, with its difference if it is wrong.
    let judgeDecision (state: JudgeState) (before: Reference) (chance: float) (slot: Slot) = [
        let values = lazy (before.ActionValues header.Depth None)
        let pulled = scenario.Actions[slot.Pull.Action].Name
        let ofPolicy (found: Difference) = { found with Cell = $"policy {header.Policy}" }

        let allowed =
            match policy with
            | _ when isSurcharged -> None
            | Some claim when claims PolicyKind.Mpc ->
                let own = if claim.Depth = header.Depth then values.Value else before.ActionValues claim.Depth None
                Some(Rule.mayBeLeast rule own)
            | Some claim when claims PolicyKind.RlMpc && settings.Network.IsSome ->
                Some(Rule.mayBeLeast rule (before.ActionValues claim.Depth settings.Network))
            | _ ->
                match Option.map2 (fun (own: ClaimedController) at -> own.Action at) controller state.Node, budget with
                | Some turn, Some _ when header.FollowsBurnIn -> Some [ turn; idle ]
                | Some turn, Some share when not (claims PolicyKind.Controller) ->
                    Some(BudgetRules.paced rule share slot.T state.Pulls (turn, idle))
                // A controller that is far over its budget may wait at its node.
                | Some action, Some share when
                    not (Budget.hasRoom (share * (1.0 - 1e-14)) (int slot.T) (int state.Pulls))
                    ->
                    Some(List.distinct [ action; idle ])
                | action, _ -> Option.map List.singleton action

        if allowed.IsSome then
            "policy", among "sensor" allowed.Value pulled |> Option.map ofPolicy
        elif (claims PolicyKind.Random || turnIsUnknown) && slot.Pull.Action = idle && budget.IsNone then
            "policy",
            Some(ofPolicy (differs "sensor" "any sensor, as a baseline idles only under a budget" (Names.Quote pulled)))
        elif turnIsUnknown then
            "policy", None

        for actual in Option.toList (Option.ofNullable slot.Answers.ObservationProbability) do
            "observationProbability", number rule "observationProbability" (chance, chance) actual

        if header.Depth > 0 then
            for actual in Option.toList (Option.ofObj slot.Answers.ActionValues) do
                "actionValues", actionValues rule header values.Value actual

            for actual in Option.toList (Option.ofObj slot.Answers.Choice) do
                "choice", among "choice" (Rule.mayBeLeast rule values.Value) actual
    ]

    /// Judges the answers that describe the belief after the slot, in the same form.
    let judgeBelief (allowed: int list) (after: Reference) (answers: Answers) = [
        for name in Option.toList (Option.ofObj answers.Estimate) do
            let expected () =
                oneOf [ for state in allowed -> scenario.States[state] ]

            let isRight = name = scenario.States[after.Estimate]
            "estimate", (if isRight then None else Some(differs "estimate" (expected ()) (Names.Quote name)))

        for actual in Option.toList (Option.ofNullable answers.ExpectedAoii) do
            "expectedAoii", number rule "expectedAoii" (after.Cost.Value, after.Cost.Value) actual

        for actual in Option.toList (Option.ofObj answers.Belief) do
            "belief", belief rule scenario after.Belief.Value actual
    ]

    /// Applies the observation. Near the smallest doubles too many digits are lost to divide by its probability.
    let predict (pull: Pull) (before: Reference) : PendingSlot =
        let success = problem.Actions[pull.Action].Success

        match before.Predict pull with
        | Some next when before.IsExact || pull.IsErased || next.Chance / success >= 1e-280 -> next
        | _ -> raise (InputException "this observation is possible, but too unlikely to follow in doubles; use --exact")

    /// Every belief and estimate that the program may have used in this slot, each with the answers judged against it.
    let ways (withDecision: bool) (state: JudgeState) (nextNode: int option) (slot: Slot) = [
        for before in state.Beliefs do
            let next = predict slot.Pull before
            let decision = if withDecision then judgeDecision state before next.Chance slot else []

            let allowed =
                match Option.map2 (fun (own: ClaimedController) at -> own.Estimate at) controller nextNode with
                | Some(Some estimate) -> [ estimate ]
                | _ -> if header.EstimatesGiven then [ 0 .. scenario.States.Count - 1 ] else next.Estimates

            for estimate in Estimates.shown scenario slot.Answers allowed do
                let after = next.Commit estimate
                (before, after), next.Chance, decision @ judgeBelief allowed after slot.Answers
    ]

    /// Merges the beliefs that will give the same answers from here on. Only the last-value estimator depends on the
    /// previous estimate, so under the others the beliefs alone are compared.
    let distinct (beliefs: Reference list) : Reference list =
        let same (a: Reference) (b: Reference) =
            (a.Estimate = b.Estimate || problem.Rule <> EstimateRule.LastValue)
            && Array.forall2 (Array.forall2 (fun x y -> abs (x - y) <= 1e-14 * x)) a.Belief.Value b.Belief.Value

        let add (kept: Reference list) (next: Reference) =
            if kept.Length > mostBeliefs then
                raise (InputException "ties leave too many estimates open to follow; give \"estimate\" as well")

            if List.exists (same next) kept then kept else kept @ [ next ]

        List.fold add [] beliefs

    /// The keys under which a slot is counted, given those of the answers that were judged.
    let counted (state: JudgeState) (slot: Slot) (answered: string list) : string list = [
        CountKeys.slots
        yield! answered
        if slot.State.HasValue then
            "state"
        if slot.Aoii.HasValue then
            "aoii"
        if state.Beliefs.Head.IsExact then
            CountKeys.exact
        if slot.Pull.Action < idle then
            CountKeys.pulls
        if isSurcharged then
            CountKeys.surcharged
        elif policy.IsSome && not (claims PolicyKind.Random) then
            CountKeys.claimed
        if claims PolicyKind.RlMpc then
            CountKeys.learned
        if header.Depth > 0 then
            CountKeys.withDepth
        elif not (isNull slot.Answers.Choice) then
            CountKeys.choiceWithoutDepth
    ]

    let next (withDecision: bool) (previous: JudgeState) (slot: Slot) : Judgement =
        let possible = PossibleStates.after scenario previous.Possible slot.Pull

        if possible.Length = 0 then
            {
                Slot = slot
                Before = previous
                Accepted = None
                Chance = 0.0
                IsCertain = false
                Differences = [ differs "observation" "one that can happen" (scenario.WhyImpossible slot.Pull) ]
                Counted = []
                After = previous
            }
        else
            let state = spend previous
            let shown = if turnIsUnknown && slot.Pull.Action < idle then Some slot.Pull.Action else None

            let node =
                Option.map2
                    (fun (own: ClaimedController) at -> own.Next at slot.Pull)
                    controller
                    (Option.orElse shown state.Node)

            let all = ways withDecision state node slot

            let judged = [
                for (before, after), _, results in all ->
                    let truth = SimulatedTruth.differences scenario state.Truth possible slot after.Estimate
                    let start = if slot.T = 1L then Option.toList (SimulatedTruth.ofStart header) else []

                    // F# makes this record's type public, so a further field would break the released interface.
                    {| Step = before, after; Results = results; Found = start @ List.choose snd results @ truth |}
            ]

            let best = judged |> List.minBy _.Found.Length

            let left = [
                for way in judged do
                    if way.Found.IsEmpty then
                        snd way.Step
            ]

            let fitAnswers = judged |> List.filter (fun way -> List.forall (snd >> Option.isNone) way.Results)
            let estimate = left |> List.map _.Estimate |> List.distinct |> List.tryExactlyOne

            {
                Slot = slot
                Before = previous
                Accepted = Some best.Step
                Chance = all |> List.map (fun (_, chance, _) -> chance) |> List.max
                IsCertain = fitAnswers.Length = 1
                Differences = best.Found
                Counted = counted state slot (List.map fst best.Results)
                After = {
                    state with
                        Beliefs = distinct left
                        Possible = possible
                        Truth = SimulatedTruth.next scenario state.Truth slot estimate
                        Node = node
                        Pulls = state.Pulls + (if slot.Pull.Action < idle then 1L else 0L)
                }
            }

    do
        if claims PolicyKind.RlMpc then
            settings.Network
            |> Option.iter (fun network -> network.RequireFits(scenario, header.Estimator, false))

    member _.Header: TraceHeader = header

    member _.Settings: JudgeSettings = settings

    member _.Problem: GeneralProblem<float> = problem

    /// Whether judging a slot may take a look-ahead.
    member _.LooksAhead: bool = header.Depth > 0 || policy |> Option.exists (fun claim -> claim.Depth > 0)

    member _.Start: JudgeState =
        let known = Translate.start Numbers.ToDouble problem header

        {
            Beliefs = [
                for estimate in Estimates.atStart rule header known ->
                    if settings.ExactBudget > 0.0 then
                        Reference.exact rule header estimate
                    else
                        inDoubles { known with Estimate = estimate }
            ]
            Possible = PossibleStates.atStart header
            Truth = SimulatedTruth.initial header
            Node = if turnIsUnknown then None else controller |> Option.map _.Start
            Pulls = 0L
            ExactBudget = settings.ExactBudget
        }

    /// Judges one slot. It is right if its answers fit any allowed way of breaking the ties so far.
    member _.Next(previous: JudgeState, slot: Slot) : Judgement = next true previous slot

    /// The same, but leaving out the answers that come before the pull, and so every look-ahead.
    member _.WithoutDecision(previous: JudgeState, slot: Slot) : Judgement = next false previous slot
