/// The score that a fleet's claimed policy gives a source in a slot, and the sensors that it may pull there.
module internal AoiiVerified.Conformance.ClaimedScores

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// One source in one slot. Ties leave some freedom, so its score is a range. So does a start that hides what the score
/// depends on. `Since` counts the slots since a delivery, and is None if some came before the log began.
[<Struct>]
type Scored = { Low: float; High: float; Since: int option; Sensors: int list }

/// Programs compute Whittle indices by truncating or iterating, so each may be off by this share.
let private whittleError = 1e-3

/// Programs place the limit of indexability only roughly, so indices are compared up to this share of it.
let private shareOfLimit = 0.9

/// The most steps to spend on Whittle indices, which is about half a minute.
let private mostWhittleWork = 5e9

/// The most slots that a source went without a delivery.
let private longestWait (slots: Slot seq) : int =
    slots |> Seq.scan (fun since slot -> if slot.Pull.IsErased then since + 1 else 0) 0 |> Seq.max

/// The state that a source starts in, if it starts as it would after a delivery.
let private knownStart (header: TraceHeader) : int option =
    match header.Start with
    | null -> Some header.Scenario.InitialIndex
    | start when header.FollowsBurnIn || start.Cells.Length > 1 -> None
    | start ->
        let struct (state, _, _) = start.Cells[0]
        Some state |> Option.filter ((=) start.EstimateIndex)

/// The arm of a source, with a horizon by which its costs have settled, or None if it has no Whittle index.
let private armOf (header: TraceHeader) : Whittle.Arm option =
    let scenario, problem = header.Scenario, Translate.inDoubles header
    let sensor = scenario.Sensors[0]

    let isSettled (arm: Whittle.Arm) =
        let near (values: float[]) =
            abs (Array.last values - values[values.Length / 2]) <= 1e-9 * (1.0 + Array.last values)

        Array.forall near arm.Costs && arm.States |> Array.forall (Array.transpose >> Array.forall near)

    let readsState = not sensor.IsNoisy && sensor.Readings.Length = scenario.States.Count

    if scenario.Sensors.Count = 1 && readsState && scenario.Delay = 0 && scenario.States.Count <= 64 then
        [ 64; 256; 1024 ]
        |> Seq.map (Whittle.arm problem)
        |> Seq.tryFind isSettled
        |> Option.orElseWith (fun () -> Some(Whittle.arm problem 4096))
    else
        None

/// Scores the sources of one run under the claim and the weights of a header, as their slots are judged.
type Scorer(rule: Rule, run: FleetRun, header: FleetHeader) =
    let fleet, claim = header.Fleet, Option.ofObj header.Policy

    /// For each source, the slots since a delivery or the start, and whether any has come.
    let waits, isDelivered = Array.zeroCreate<int> fleet.Size, Array.create fleet.Size false

    let lastValue = Array.map knownStart run.Sources
    let indices = Dictionary<int * int * int, float>()

    let claims kind =
        claim |> Option.exists (fun own -> own.Kind = kind)

    let arms =
        if claims PolicyKind.Whittle then
            let first = Seq.init fleet.Size id |> Seq.distinctBy (Array.get fleet.KindOfSource)

            [|
                for source in first ->
                    armOf (header.Of source)
                    |> Option.defaultWith (fun () ->
                        raise (
                            InputException(
                                $"source {Names.Quote fleet.SourceNames[source]} has no Whittle index, which needs one "
                                + "sensor that reads the state with zero delay, and at most 64 states"
                            )
                        ))
            |]
        else
            [||]

    /// One index takes about 300 evaluations of a policy.
    let whittleWork =
        let longest =
            lazy
                (run.Slots
                 |> Array.map longestWait
                 |> Array.indexed
                 |> Array.groupBy (fst >> Array.get fleet.KindOfSource)
                 |> dict)

        arms
        |> Array.mapi (fun kind arm ->
            let slots = float arm.Costs[0].Length

            300.0
            * float arm.Costs.Length ** 3.0
            * slots
            * min slots (float (Array.max (Array.map snd longest.Value[kind]))))
        |> Array.sum

    let limits = lazy (arms |> Array.map (fun arm -> shareOfLimit * Whittle.limit arm))

    /// Whether, at the lowest score where a source stops being indexable, the sources want over half of the pulls.
    let reachesLimit () =
        let price kind =
            fleet.Kinds[kind].Scenario.Sensors[0].Price

        let score =
            limits.Value
            |> Array.mapi (fun kind own -> fleet.Kinds[kind].Weight * own - price kind)
            |> Array.min

        let wanted () =
            let rates =
                arms
                |> Array.mapi (fun kind arm -> Whittle.pullRate arm ((score + price kind) / fleet.Kinds[kind].Weight))

            Array.sumBy (Array.get rates) fleet.KindOfSource

        score <= 0.0 || score < infinity && fleet.Size > fleet.Pulls && wanted () > float fleet.Pulls / 2.0

    let whyUnchecked =
        if claims PolicyKind.GainIndex then
            Some "its values come from the solver"
        elif whittleWork > mostWhittleWork then
            Some "these sources' indices would take too long to compute"
        elif claims PolicyKind.Whittle && reachesLimit () then
            Some "a source is not indexable at the surcharges that this fleet reaches"
        else
            None

    let whittle (source: int) (value: int) =
        let kind, slots = fleet.KindOfSource[source], waits[source]
        let key = kind, value, min slots (arms[kind].Costs[0].Length - 1)

        if not (indices.ContainsKey key) then
            indices[key] <- Whittle.indexUpTo limits.Value[kind] arms[kind] value slots

        let entry = fleet.Kinds[kind]
        let index = entry.Weight * indices[key]
        let price = entry.Scenario.Sensors[0].Price
        let error = whittleError * abs index

        // Past the limit there is no index, so any higher score is right.
        index - price - error, (if indices[key] < limits.Value[kind] then index - price + error else infinity)

    /// Why the claim cannot be checked, if it cannot.
    member _.WhyUnchecked: string option = whyUnchecked

    /// Scores a source's next slot, which the judge has accepted. Where it follows several beliefs, any of them may be
    /// the program's.
    member _.Next(source: int, judgement: Judgement) : Scored =
        let beliefs, pull, policy = judgement.Before.Beliefs, judgement.Slot.Pull, Option.get claim

        let weight, idle =
            fleet.Kinds[fleet.KindOfSource[source]].Weight, fleet.Alone[fleet.KindOfSource[source]].Sensors.Count

        let values = lazy [ for own in beliefs -> own.ActionValues (max 1 policy.Depth) None ]

        let since =
            Some waits[source]
            |> Option.filter (fun _ -> isDelivered[source] || not run.Sources[source].FollowsBurnIn)

        let gain (own: (float * float)[]) =
            let lows, highs = Array.unzip own[.. idle - 1]
            weight * (fst own[idle] - Array.min highs), weight * (snd own[idle] - Array.min lows)

        let ranges =
            match policy.Kind with
            | PolicyKind.Greedy -> [ for own in beliefs -> weight * own.Cost.Value, weight * own.Cost.Value ]
            | PolicyKind.Mpc -> List.map gain values.Value
            | PolicyKind.Whittle -> [ lastValue[source] |> Option.fold (fun _ -> whittle source) (-infinity, infinity) ]
            | _ -> [ float waits[source], (if since.IsSome then float waits[source] else infinity) ]

        waits[source] <- if pull.IsErased then waits[source] + 1 else 0

        if not pull.IsErased then
            isDelivered[source] <- true
            lastValue[source] <- Some judgement.After.Possible[0]

        {
            Low = List.min (List.map fst ranges)
            High = List.max (List.map snd ranges)
            Since = since
            Sensors =
                if pull.Action = idle || idle = 1 || not header.Estimator.HasValue then
                    [ pull.Action ]
                else
                    values.Value |> List.collect (fun own -> Rule.mayBeLeast rule own[.. idle - 1]) |> List.distinct
        }
