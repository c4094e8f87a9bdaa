/// A small case and the working of its last slot, laid out to be followed by hand.
module internal AoiiVerified.Conformance.Working

open AoiiVerified.Formats
open AoiiVerified.Spec

let private number (value: float) = Numbers.Significant(value, 10)

/// Rows of cells, in aligned columns.
let private table (rows: string list list) : string list =
    let width column =
        rows |> List.choose (List.tryItem column) |> List.map String.length |> List.max

    [
        for row in rows ->
            "  " + (row |> List.mapi (fun column cell -> cell.PadRight(width column)) |> String.concat "  ")
    ]

let private arrived (scenario: Scenario) (pull: Pull) : string =
    match scenario.ObservationOf pull with
    | null -> "erased"
    | reading -> reading

let describeCase (case: Case) : string list =
    let scenario = case.Scenario
    let matrix = scenario.GetTransitions()

    let channel (sensor: Sensor) =
        let price = if scenario.IsPriced then $", price {number sensor.Price}" else ""

        $"{sensor.Name} (ρ {number (Numbers.ToDouble(scenario.SuccessOf sensor))}{price})"

    let pulls = [
        for t, pull in List.indexed (case.Questions scenario) ->
            $"t={t + 1} {scenario.Actions[pull.Action].Name} → {arrived scenario pull}"
    ]

    [
        $"""Start in {scenario.Initial}; age cap {scenario.AgeCap}; estimator {EstimatorNames.Of case.Estimator}; depth {case.Depth}{if case.Idle then "; idling allowed" else ""}."""
        yield!
            table [
                [
                    "from"
                    yield! [ for state in scenario.States -> $"to {state}" ]
                    yield! Seq.map channel scenario.Sensors
                ]
                for i, state in Seq.indexed scenario.States do
                    [
                        state
                        yield! Seq.map number matrix[i]
                        yield! [ for sensor in scenario.Sensors -> $"reads {sensor.Reads[i]}" ]
                    ]
            ]
        for line in List.chunkBySize 4 pulls do
            String.concat "; " line
    ]

/// The working for the wrong slot, from the specification's belief before it.
let describeSlot (evidence: Evidence) (before: float[][]) : string list =
    let scenario, problem, slot = evidence.Header.Scenario, evidence.Problem, evidence.FailingSlot

    let observation = Translate.observation slot.Pull

    let beliefs (stages: (string * float[][]) list) =
        table [
            [ ""; yield! List.map fst stages ]
            for i, state in Seq.indexed scenario.States do
                state
                :: [
                    for _, b in stages ->
                        "["
                        + (defaultArg (Array.tryItem i b) [||] |> Seq.truncate 32 |> Seq.map number |> String.concat " ")
                        + "]"
                ]
        ]

    let branches action = [
        for outcome, chance in Belief.outcomes problem before action do
            let _, next = Option.get (Belief.step problem before action outcome)

            let future = LookAhead.value problem LookAhead.noTerminalCost (evidence.Header.Depth - 1) next

            [
                scenario.Actions[action].Name
                arrived scenario (Translate.pull action outcome)
                number chance
                number (Belief.cost next)
                number future
            ]
    ]

    let conditioned = Option.get (Belief.condition problem before slot.Pull.Action observation)

    let aged = Belief.advance problem conditioned
    let named = Option.ofObj slot.Answers.Estimate |> Option.map scenario.IndexOfState

    let tied = Bounds.mayBeLargest { Tolerance = 0.0; Strict = false } (Belief.scores problem aged)

    let estimate =
        named |> Option.filter (fun state -> List.contains state tied) |> Option.defaultValue tied.Head

    [
        $"Slot {slot.T} by the specification, with ages 0 to {scenario.AgeCap} in each bracket:"
        yield!
            beliefs [
                "before", before
                "conditioned", conditioned
                "advanced", aged
                $"reset at {scenario.States[estimate]}", Belief.reset estimate aged
                yield! Option.ofObj slot.Answers.Belief |> Option.map (fun own -> "yours", own) |> Option.toList
            ]
        if evidence.Differences |> List.exists (fun found -> found.Key = "actionValues") then
            "Each action value is the price, if any, plus the sum of T · (r + V) over its rows:"

            yield!
                table (
                    [ "pull"; "outcome"; "T"; "r"; "V" ] :: List.collect branches [ 0 .. problem.Actions.Length - 1 ]
                )
    ]
