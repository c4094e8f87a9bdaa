/// Generates trials on a user's own scenarios, for `check --scenario`. Only the histories and depths are drawn.
module internal AoiiVerified.Conformance.OwnScenario

open System
open AoiiVerified.Formats

/// The default number of cases for each scenario. A few long ones are enough, as only the history varies.
let defaultCases = 24

let private depths = [ 0; 1; 2; 1; 2; 3 ]

/// The fewest slots in a trial. If a look-ahead is too expensive for this many, its depth is lowered.
let private leastSlots = 4

/// The trial numbered `round` on a scenario. The first is long, and the others are long enough to reach the age cap.
/// Each is cut to at most 3,000 belief updates, 5e7 cell updates and a million printed numbers.
let private trial (random: Random) (features: Generate.Features) (round: int) (scenario: Scenario) : Trial =
    let steps = min 3000.0 (5e7 / Workload.step scenario)
    let printable = int (1e6 / float (scenario.States.Count * (scenario.AgeCap + 1)))
    let wanted = if round = 0 then 3000 else 2 * min scenario.AgeCap 40 + 30
    let known = TraceHeader(scenario, Generate.estimator random features, 0)
    let start = Generate.startOrNone random features scenario.States.Count scenario.AgeCap
    let header = known.WithStart(start |> Option.map _.For(scenario) |> Option.toObj)

    let pulls =
        RandomHistory.draw random header (max leastSlots (List.min [ wanted; printable; int steps ]))

    let supports = List.scan (PossibleStates.after scenario) (PossibleStates.atStart header) pulls

    let affordable (depth: int) =
        supports
        |> Seq.scan (fun spent states -> spent + Workload.beliefs scenario steps depth states) 0.0
        |> Seq.tail
        |> Seq.takeWhile (fun spent -> spent <= steps)
        |> Seq.length

    let depth =
        [ depths[round % depths.Length] .. -1 .. 0 ] |> List.find (fun own -> affordable own >= leastSlots)

    { Header = header; Pulls = pulls; Case = None }
    |> Trial.atDepth depth
    |> Trial.truncate (affordable depth)

let trials (features: Generate.Features) (seed: int) (count: int) (scenarios: Scenario list) : Trial list =
    if { features with AgeAware = false; LastValue = false; Start = false } <> Generate.paperOnly then
        raise (
            InputException
                "with --scenario, only age-aware, last-value and start apply; other features are a scenario's keys"
        )

    let seeds = Random seed

    List.init (max count scenarios.Length) (fun index ->
        trial (Random(seeds.Next())) features (index / scenarios.Length) scenarios[index % scenarios.Length])
