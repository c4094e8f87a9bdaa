namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Conformance.Differences

type internal JudgeSettings = {
    Rule: Bounds.Rule
    /// Roughly how many operations on fractions a trace may take, before it goes on in doubles.
    ExactBudget: float
    /// Lets a claim of rl-mpc be checked.
    Network: NetworkFile option
}

/// Judges the slots of one trace in order. It carries its own belief throughout and takes nothing from the answers
/// but the choice among tied estimates, so small errors cannot pile up unnoticed.
type internal Judge(header: TraceHeader, settings: JudgeSettings) =
    let scenario = header.Scenario
    let rule = settings.Rule
    let policy = Option.ofObj header.Policy
    let baseline = policy |> Option.bind (Translate.baseline scenario)
    let counts = Dictionary<string, int64>()
    let mutable reference = Reference.exact rule header
    let mutable budget = settings.ExactBudget
    let mutable turn = Option.map fst baseline
    let mutable previous = Some scenario.InitialIndex, Some 0.0

    /// The states that the history allows, which doubles can lose to underflow.
    let mutable possible = [| scenario.InitialIndex |]

    let count key =
        counts[key] <- counts.GetValueOrDefault(key, 0L) + 1L

    /// Counts an answer as checked, if it is there, and compares it.
    let judge key (answer: 'T option) (compare: 'T -> Difference option) : Difference list =
        answer |> Option.iter (fun _ -> count key)
        answer |> Option.bind compare |> Option.toList

    let chooseArithmetic () =
        if reference.IsExact then
            let depth = max header.Depth (policy |> Option.map _.Depth |> Option.defaultValue 0)

            let outcomes = scenario.Actions |> Array.sumBy (fun action -> action.Readings.Length + 1)

            let words = 1.0 + float reference.Bits.Value / 64.0
            let network = if settings.Network.IsSome then 1e5 else 0.0

            budget <- budget - (Reference.stepWork scenario + network) * pown (float outcomes) depth * words ** 1.5

            if budget < 0.0 then
                reference <- Reference.inDoubles rule header reference

    /// The actions that the claimed policy may take now. None if the claim cannot be checked.
    let allowedActions (values: Lazy<(float * float)[]>) (claim: PolicyName) : int list option =
        match claim.Kind, settings.Network with
        | PolicyKind.Mpc, _ when claim.Depth = header.Depth -> Some(Bounds.mayBeLeast rule values.Value)
        | PolicyKind.Mpc, _ -> Some(Bounds.mayBeLeast rule (reference.ActionValues claim.Depth None))
        | PolicyKind.RlMpc, Some _ -> Some(Bounds.mayBeLeast rule (reference.ActionValues claim.Depth settings.Network))
        | _ -> Option.map List.singleton turn

    let judgeDecision (slot: Slot) : Difference list =
        let values = lazy (reference.ActionValues header.Depth None)

        let given = if header.Depth > 0 then Option.ofObj slot.Answers.ActionValues else None

        let name action = scenario.Actions[action].Name

        let wrongSensor expected =
            Some {
                differs "sensor" expected (Names.Quote(name slot.Pull.Action)) with
                    Cell = $"policy {header.Policy}"
            }

        [
            yield!
                judge "policy" (policy |> Option.bind (allowedActions values)) (fun allowed ->
                    if List.contains slot.Pull.Action allowed then
                        None
                    else
                        wrongSensor (oneOf (List.map name allowed)))
            if
                slot.Pull.Action >= scenario.Sensors.Count
                && policy |> Option.exists (fun claim -> claim.Kind = PolicyKind.Random)
            then
                yield! Option.toList (wrongSensor "any sensor, as the baselines never idle")
            yield!
                judge "observationProbability" (Option.ofNullable slot.Answers.ObservationProbability) (fun actual ->
                    let chance = reference.Probability slot.Pull
                    number rule "observationProbability" (chance, chance) actual)
            yield! judge "actionValues" given (fun actual -> actionValues rule scenario values.Value actual)
        ]

    let judgeBelief (slot: Slot) (scores: float[], after: int -> Reference.Reference) : Difference list =
        let allowed = Bounds.mayBeLargest rule scores
        let named = Option.ofObj slot.Answers.Estimate
        let belief = Option.ofObj slot.Answers.Belief

        // With no estimate named, it is the one that the belief has at age 0.
        let atAgeZero state =
            belief |> Option.bind (Array.tryItem state) |> Option.bind Array.tryHead |> Option.defaultValue 0.0

        let estimate =
            match named |> Option.map scenario.IndexOfState with
            | Some state when List.contains state allowed -> state
            | _ -> List.maxBy atAgeZero allowed

        let next = after estimate
        let truth = Differences.truth scenario previous slot estimate
        reference <- next

        [
            yield!
                judge "estimate" named (fun name ->
                    if name = scenario.States[estimate] then
                        None
                    else
                        Some(
                            differs
                                "estimate"
                                (oneOf [ for state in allowed -> scenario.States[state] ])
                                (Names.Quote name)
                        ))
            yield!
                judge "expectedAoii" (Option.ofNullable slot.Answers.ExpectedAoii) (fun actual ->
                    number rule "expectedAoii" (next.Cost.Value, next.Cost.Value) actual)
            yield! judge "belief" belief (fun actual -> Differences.belief rule scenario next.Belief.Value actual)
            yield!
                judge "state" (Option.ofNullable slot.State) (fun state ->
                    if Array.contains state possible || truth |> List.exists (fun found -> found.Key = "state") then
                        None
                    else
                        Some(
                            differs "state" "a state that the observations allow" (Names.Quote scenario.States[state])
                        ))
            yield! judge "aoii" (Option.ofNullable slot.Aoii) (fun _ -> None)
            yield! truth
        ]

    do
        if policy |> Option.exists (fun claim -> claim.Kind = PolicyKind.RlMpc) then
            settings.Network
            |> Option.iter (fun network -> network.RequireFits(scenario, header.Estimator, false))

    /// The specification's belief after the slots judged so far.
    member _.Belief: Lazy<float[][]> = reference.Belief

    /// For each key, the slots in which it was checked; also "slots", "exact" and "claimed".
    member _.Counts: Map<string, int64> = Map [ for entry in counts -> entry.Key, entry.Value ]

    /// The first difference in each answer of the next slot. After any difference the judge is spent.
    member _.Next(slot: Slot) : Difference list =
        let pull = slot.Pull
        let sensor = scenario.Actions[pull.Action]
        let success = scenario.SuccessOf sensor

        let agreeing =
            possible |> Array.filter (fun state -> pull.IsErased || sensor.ReadingOf[state] = pull.Reading)

        count "slots"

        if agreeing.Length = 0 || (if pull.IsErased then success = Fractions.Fraction.One else success.IsZero) then
            [ differs "observation" "one that can happen" (scenario.WhyImpossible pull) ]
        else
            chooseArithmetic ()

            if reference.IsExact then
                count "exact"
            elif agreeing |> Array.sumBy (fun state -> Array.sum reference.Belief.Value[state]) < 1e-280 then
                raise (
                    InputException "this observation is possible, but too unlikely to follow in doubles; use --exact"
                )

            policy |> Option.iter (fun _ -> count "claimed")
            let decision = judgeDecision slot

            possible <-
                agreeing |> Array.collect (fun state -> scenario.Rows[state]) |> Array.map _.To |> Array.distinct

            let found = decision @ judgeBelief slot (Option.get (reference.Advance pull))
            turn <- Option.map2 (fun (_, after) pulled -> after pulled (Translate.observation pull)) baseline turn
            previous <- Option.ofNullable slot.State, Option.ofNullable slot.Aoii
            found
