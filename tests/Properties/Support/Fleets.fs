/// Random fleets, and the specification's policies as one function that chooses every source's action.
module internal Properties.Fleets

open System
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec.General

/// So many different sources with any features of the general model, and with weights.
let drawEntries (adjust: Generate.Shape -> Generate.Shape) (kinds: int) (copies: int) (random: Random) = [
    for kind in 1..kinds ->
        let weight = RandomScenario.pick random [ 1.0; 1.0; 0.25; 3.0 ]
        FleetSource($"s{kind}", (Wide.draw adjust random).Scenario, weight, random.Next(1, copies + 1))
]

/// Each source as the specification has it, with its prices not yet divided by its weight.
let private sourcesBy translate weightOf (fleet: Fleet) (estimator: Estimator) : Fleet.Source<'N>[] = [|
    for entry in fleet.Sources do
        let idling = entry.Scenario.WithActions(Array.ofSeq entry.Scenario.Sensors, true)

        yield!
            Array.replicate entry.Count {
                Fleet.Problem = translate (TraceHeader(idling, estimator, 0))
                Fleet.Weight = weightOf entry
            }
|]

let inDoubles (fleet: Fleet) (estimator: Estimator) : Fleet.Source<float>[] =
    sourcesBy Translate.inDoubles (fun (entry: FleetSource) -> entry.Weight) fleet estimator

let exactly (fleet: Fleet) (estimator: Estimator) : Fleet.Source<AoiiVerified.Spec.Rational>[] =
    sourcesBy
        Translate.exactly
        (fun (entry: FleetSource) -> AoiiVerified.Spec.Rational entry.ExactWeight)
        fleet
        estimator

/// A source's score under oldest, greedy or mpc. None if it may not be pulled.
let score (policy: PolicyName) (source: Fleet.Source<float>) (tracked: Fleet.Tracked<float>) : float option =
    match policy.Kind with
    | PolicyKind.Oldest -> Some(float tracked.SinceDelivery)
    | PolicyKind.Greedy -> Some(Fleet.penalty source tracked)
    | _ -> Some(snd (Fleet.lookAhead source policy.Depth tracked)) |> Option.filter Fleet.isWorthPulling

let ranked (pulls: int) (tracked: Fleet.Tracked<'N>[]) (scores: float option[]) : int list =
    Fleet.top pulls [
        for source, own in Array.indexed scores do
            for value in Option.toList own -> source, value, tracked[source].SinceDelivery
    ]

/// The sources that round-robin, oldest, greedy or mpc pulls in a slot.
let pulled (policy: PolicyName) (pulls: int) (sources: Fleet.Source<float>[]) (slot: int) tracked : int list =
    if policy.Kind = PolicyKind.RoundRobin then
        Fleet.inTurn sources.Length pulls (int64 slot)
    else
        ranked pulls tracked (Array.map2 (score policy) sources tracked)

let sensor (policy: PolicyName) (source: Fleet.Source<float>) (tracked: Fleet.Tracked<float>) : int =
    fst (Fleet.lookAhead source (max 1 policy.Depth) tracked)

/// A source of two states, with one sensor that reads the state.
let flipping (up: float) (down: float) (success: float) : Scenario =
    let rows = [| [| 1.0 - up; up |]; [| down; 1.0 - down |] |]
    Scenario.Create([ "0"; "1" ], rows, [ Sensor("read", [ "0"; "1" ]) ]).WithSuccess success
