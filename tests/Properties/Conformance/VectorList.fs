/// Defines the reference traces in vectors/. Once an id is published, its scenario and history never change.
module internal Properties.VectorList

open AoiiVerified.Conformance
open AoiiVerified.Formats

type Vector = {
    Id: string
    Exercises: string
    Scenario: Scenario
    Estimator: Estimator
    Depth: int
    /// Claimed in the header, unless it is random.
    Policy: string
    Slots: int
    /// Pulls to make first, before the policy takes over.
    Opening: (string * string option) list
    WithFractions: bool
    /// Whether it is one of the large cases of `check`. Those are computed in doubles, and list no known mistakes.
    IsLarge: bool
}

let jsonQuote (text: string) : string =
    JsonText.OneLine(fun json -> json.WriteStringValue text)

let jsonArray (items: string list) : string = "[" + String.concat ", " items + "]"

let private vector id exercises scenario depth policy slots = {
    Id = id
    Exercises = exercises
    Scenario = scenario
    Estimator = Estimator.Map
    Depth = depth
    Policy = policy
    Slots = slots
    Opening = []
    WithFractions = false
    IsLarge = false
}

let private inFractions (own: Vector) = { own with WithFractions = true }

let private chain (rows: string list) (sensors: string list) (rest: string) =
    let states = jsonArray [ for i in 1 .. rows.Length -> $"\"s{i}\"" ]

    let sensor k (reads: string) =
        $$"""{"name": "sensor{{k + 1}}", "reads": {{jsonArray [ for letter in reads -> $"\"{letter}\"" ]}}}"""

    let matrix = jsonArray [ for row in rows -> $"[{row}]" ]

    Scenario.Parse
        $$"""{"format": "aoii-scenario/1", "states": {{states}}, "transitions": {{matrix}},
              "sensors": {{jsonArray (List.mapi sensor sensors)}}, {{rest}}}"""

let private uneven (rest: string) =
    chain
        [
            "0.61, 0.23, 0.09, 0.07"
            "0.11, 0.53, 0.31, 0.05"
            "0.03, 0.17, 0.47, 0.33"
            "0.29, 0.02, 0.13, 0.56"
        ]
        [ "aabb"; "cddc" ]
        rest

let private priced = Scenario.Load(repository "examples/scenarios/priced.json")

let private deadChannel =
    let sensors = [| Sensor("sensor1", [ "a"; "a"; "b"; "b" ], 0.9); Sensor("sensor2", [ "c"; "d"; "d"; "c" ], 0.0) |]
    (uneven "\"success\": 0.7, \"ageCap\": 3").WithActions(sensors, false)

let private noisy =
    """[{"name": "sensor1", "reads": [{"a": 0.9, "b": 0.1}, {"a": 0.7, "b": 0.3}, {"a": 0.2, "b": 0.8}, "b"]},
        {"name": "sensor2", "reads": [{"c": 0.6, "d": 0.2, "e": 0.1, "f": 0.1}, {"c": 0.3, "d": 0.5, "f": 0.2},
                                      {"d": 0.15, "e": 0.85}, {"c": 0.05, "e": 0.3, "f": 0.65}]}]"""

let private withNoise (scenario: Scenario) =
    let root = nonNull (System.Text.Json.Nodes.JsonNode.Parse(scenario.ToJson()))
    root["sensors"] <- System.Text.Json.Nodes.JsonNode.Parse noisy
    Scenario.Parse(root.ToJsonString())

let private usual = "\"success\": 0.7, \"ageCap\": 5"
let private ages = "\"age\": [1, 4, 9]"
let private weights = "\"weights\": [[0, 1, 5, 2], [1, 0, 1, 3], [20, 1, 0, 1], [0.5, 2, 4, 0]]"

let private general: Vector list = [
    vector "zero-delay" "A reading of the present state" (uneven $"{usual}, \"delay\": 0") 2 "mpc:2" 25
    vector "noise" "Noisy sensors, one of them with a square matrix" (withNoise (uneven usual)) 2 "round-robin" 25
    vector
        "age-penalty"
        "A listed penalty, shorter than the cap"
        (uneven $"{usual}, \"penalty\": {{{ages}}}")
        2
        "random"
        25
    {
        vector
            "weights"
            "Lopsided weights, and the estimate that they favour"
            (uneven $"{usual}, \"penalty\": {{{weights}}}")
            2
            "random"
            25 with
            Estimator = Estimator.AgeAware
    }
    {
        vector "last-value" "The last-value estimator" (Scenario.FireFreeze.WithSuccess 0.5) 2 "round-robin" 40 with
            Estimator = Estimator.LastValue
    }
    {
        vector
            "general"
            "Zero delay, noise, ages and weights together"
            (withNoise (uneven $"{usual}, \"delay\": 0, \"penalty\": {{{ages}, {weights}}}"))
            2
            "mpc:2"
            15 with
            Estimator = Estimator.AgeAware
            WithFractions = true
    }
]

/// The large cases of `check` at seed 1.
let private large: Vector list = [
    for kind in LargeSuite.kinds Generate.paperOnly 1 |> List.filter (fun own -> own.Id <> "") do
        let case = LargeSuite.case kind
        let scenario = case.Scenario

        {
            vector kind.Id $"A large case: {kind.Label}" scenario case.Depth "random" case.Pulls.Length with
                Opening = [ for action, seen in case.Pulls -> scenario.Actions[action].Name, seen ]
                IsLarge = true
        }
]

let private firstExample = "The paper's four-state example: an erasure, then a reading"

let all: Vector list = [
    {
        vector "paper-example" firstExample Cases.example 2 "random" 2 with
            Opening = [ "first", None; "first", Some "b" ]
            WithFractions = true
    }
    vector "four-states" "The same scenario for longer, with mass at the cap" Cases.example 2 "mpc:2" 20
    |> inFractions
    vector
        "uneven-belief"
        "The recursion alone, on a matrix with no symmetry"
        (uneven "\"success\": 0.7, \"ageCap\": 6")
        0
        "random"
        30
    |> inFractions
    vector
        "uneven-depth-1"
        "One slot of look-ahead, from a later initial state"
        (uneven "\"success\": 0.7, \"ageCap\": 4, \"initial\": \"s3\"")
        1
        "round-robin"
        20
    |> inFractions
    vector "uneven-depth-2" "Closed-loop look-ahead" (uneven "\"success\": 0.7, \"ageCap\": 5") 2 "erasure-aware" 20
    vector "uneven-depth-3" "A look-ahead deeper than the cap" (uneven "\"success\": 0.6, \"ageCap\": 2") 3 "random" 12
    vector "long-history" "Drift over 500 slots" (uneven "\"success\": 0.4") 0 "random" 500
    vector "all-erased" "Success 0, with the ages filling the cap" (uneven "\"success\": 0") 1 "random" 30
    vector "none-erased" "Success 1 and a cap of 1" (uneven "\"success\": 1, \"ageCap\": 1") 2 "random" 15
    |> inFractions
    vector "one-state" "The smallest scenario" (chain [ "1" ] [ "a" ] "\"success\": 0.6, \"ageCap\": 1") 1 "random" 4
    vector
        "shared-readings"
        "Two sensors that use one reading for different states"
        (chain
            [ "0.5, 0.3, 0.2"; "0.15, 0.6, 0.25"; "0.35, 0.1, 0.55" ]
            [ "aab"; "abb" ]
            "\"success\": 0.9, \"ageCap\": 3")
        1
        "round-robin"
        20
    vector
        "absorbing"
        "An absorbing state, and outcomes of probability 0"
        (chain [ "0.85, 0.15, 0"; "0.2, 0.7, 0.1"; "0, 0, 1" ] [ "abb"; "ccd" ] "\"success\": 0.7, \"ageCap\": 4")
        2
        "random"
        40
    vector
        "periodic"
        "A chain of period 2"
        (chain
            [ "0, 0.7, 0, 0.3"; "0.45, 0, 0.55, 0"; "0, 0.2, 0, 0.8"; "0.9, 0, 0.1, 0" ]
            [ "aabb" ]
            "\"success\": 0.6, \"ageCap\": 3")
        2
        "random"
        20
    vector
        "exact-ties"
        "Ties in every slot, broken towards the first state"
        (chain [ "0.4, 0.4, 0.2"; "0.2, 0.4, 0.4"; "0.4, 0.2, 0.4" ] [ "abc"; "dde" ] "\"success\": 0.7, \"ageCap\": 3")
        2
        "mpc:2"
        15
    |> inFractions
    vector
        "near-ties"
        "Gaps of 1e-7, which are not ties"
        (chain [ "0.49999995, 0.50000005"; "0.50000005, 0.49999995" ] [ "ab" ] "\"success\": 1, \"ageCap\": 3")
        1
        "random"
        12
    {
        vector
            "rare-reading"
            "A reading of probability 1e-8"
            (chain
                [ "0.69999999, 0.3, 1e-8"; "0.2, 0.8, 0"; "0.1, 0.3, 0.6" ]
                [ "aab" ]
                "\"success\": 0.8, \"ageCap\": 3")
            1
            "random"
            10 with
            Opening = [ "sensor1", Some "a"; "sensor1", Some "b" ]
    }
    vector "fire-freeze-mpc" "The paper's first scenario under MPC" Scenario.FireFreeze 2 "mpc:2" 100
    vector
        "fire-freeze-lossy"
        "The same at success 0.2, under a baseline"
        (Scenario.FireFreeze.WithSuccess 0.2)
        1
        "erasure-aware"
        100
    vector "grid-3x3" "The paper's second scenario under MPC" (Scenario.Grid(3, 3)) 2 "mpc:2" 60
    vector "grid-5x4" "Twenty states, on a grid that is not square" (Scenario.Grid(5, 4)) 1 "mpc:1" 60
    {
        vector "age-aware" "The age-aware estimator" (uneven "\"success\": 0.4, \"ageCap\": 6") 2 "random" 25 with
            Estimator = Estimator.AgeAware
            WithFractions = true
    }
    {
        vector
            "age-aware-fire-freeze"
            "The age-aware estimator under MPC"
            (Scenario.FireFreeze.WithSuccess 0.2)
            1
            "mpc:1"
            60 with
            Estimator = Estimator.AgeAware
    }
    vector "prices-and-channels" "Prices, idling and a channel for each sensor" priced 2 "mpc:2" 60
    vector "dead-channel" "Sensors with their own success, one of them 0" deadChannel 2 "random" 12
    yield! general
    yield! large
]
