/// Prints a failing case, and the specification's calculation of its wrong slot, so that a reader can follow it by
/// hand. For a large case it prints only some states and ages, starting with those that differ.
module internal AoiiVerified.Conformance.WorkedExample

open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open AoiiVerified.Conformance.Layout

let private mostStates = 6
let private mostPulls = 12

let private arrived (scenario: Scenario) (pull: Pull) : string =
    match scenario.ObservationOf pull with
    | null -> "erased"
    | reading -> reading

let private reads (sensor: Sensor) (state: int) : string =
    match sensor.Likelihoods[state] with
    | [| only |] -> sensor.Readings[only.To]
    | row ->
        row
        |> Seq.map (fun entry -> $"{sensor.Readings[entry.To]} {number entry.Probability}")
        |> String.concat ", "

let private channel (scenario: Scenario) (sensor: Sensor) : string =
    let price = if scenario.IsPriced then $", price {number sensor.Price}" else ""
    let own = if sensor.Success.HasValue then "own " else ""
    $"{sensor.Name} ({own}ρ {number (Numbers.ToDouble(scenario.SuccessOf sensor))}{price})"

let private source (scenario: Scenario) : string list =
    let states = [ 0 .. scenario.States.Count - 1 ]

    let asList () = [
        for i in some mostStates [ scenario.InitialIndex ] states do
            let row = Map [ for entry in scenario.Rows[i] -> entry.To, entry.Probability ]

            $"  from {scenario.States[i]} to "
            + listed 4 [ i ] (fun j -> $"{scenario.States[j]} {number row[j]}") (List.ofSeq row.Keys)
        if states.Length > mostStates then
            $"  and {states.Length - mostStates} more rows; --save writes the whole case"
        for sensor in scenario.Sensors do
            $"  {channel scenario sensor} reads "
            + listed mostStates [] (fun i -> $"{scenario.States[i]} as {reads sensor i}") states
    ]

    if states.Length > mostStates then
        asList ()
    else
        table [
            [
                "from"
                yield! [ for state in scenario.States -> $"to {state}" ]
                yield! Seq.map (channel scenario) scenario.Sensors
            ]
            for i, row in Array.indexed (scenario.GetTransitions()) do
                [
                    scenario.States[i]
                    yield! Seq.map number row
                    yield! [ for sensor in scenario.Sensors -> $"reads {reads sensor i}" ]
                ]
        ]
        |> orElse asList

let private penalty (own: Penalty) : string list = [
    let row (numbers: float seq) =
        let all = Array.ofSeq numbers
        listed 8 [ 0..7 ] (fun k -> number all[k]) [ 0 .. all.Length - 1 ]

    for ages in Option.toList (Option.ofObj own.Age) do
        $"The ages from 1 on cost {row ages}."

    for weights in Option.toList (Option.ofObj (own.GetWeights())) do
        "The weights, with a row for each state: "
        + listed mostStates [] (fun i -> $"[{row weights[i]}]") [ 0 .. weights.Length - 1 ]
]

/// The trial's settings, scenario and history. A user's own scenario is not printed.
let describeTrial (trial: Trial) : string list =
    let header, scenario = trial.Header, trial.Header.Scenario

    let settings = [
        if isNull header.Start then
            $"Start in {scenario.Initial}"
        else
            $"Initial state {scenario.Initial}"
        if scenario.Sensors |> Seq.exists _.Success.HasValue then
            $"the scenario's success {number scenario.Success}"
        $"age cap {scenario.AgeCap}"
        $"estimator {header.EstimatorName}"
        $"depth {header.Depth}"
        if scenario.Delay = 0 then
            "delay 0"
        if scenario.Idle then
            "idling allowed"
    ]

    let pulls = [
        for t, pull in List.indexed trial.Pulls ->
            $"t={t + 1} {scenario.Actions[pull.Action].Name} → {arrived scenario pull}"
    ]

    let shown =
        if pulls.Length > mostPulls then
            List.take 3 pulls @ [ "..." ] @ pulls[pulls.Length - 4 ..]
        else
            pulls

    [
        String.concat "; " settings + "."
        for start in Option.toList (Option.ofObj header.Start) do
            let cell (k: int) =
                let struct (state, age, mass) = start.Cells[k]
                $"{scenario.States[state]} at age {age} with {number (Numbers.ToDouble mass)}"

            let cells = listed 12 [] cell [ 0 .. start.Cells.Length - 1 ]
            $"The header's start has the estimate {start.Estimate}, and {cells}."
        if trial.Case.IsSome then
            yield! source scenario
            yield! List.collect penalty (Option.toList (Option.ofObj scenario.Penalty))
        for line in List.chunkBySize 4 shown do
            String.concat "; " line
    ]
    |> List.collect wrap

/// A table of the belief at each stage of a slot, followed by the program's `own` belief if it printed one.
let private beliefs
    (scenario: Scenario)
    (slot: int64)
    (expected: float[][])
    (own: float[][] option)
    (stages: (string * float[][]) list)
    =
    let all = stages @ [ for belief in Option.toList own -> "yours", belief ]
    let rowOf (b: float[][]) (state: int) = defaultArg (Array.tryItem state b) [||]

    let differing = [
        for belief in Option.toList own do
            for state, row in Array.indexed expected do
                for age, (right, given) in Seq.indexed (Seq.zip row (rowOf belief state)) do
                    if System.Double.IsNaN given || abs (right - given) > 1e-9 then
                        state, age
    ]

    let asList () = [
        let held =
            [ 0 .. expected.Length - 1 ]
            |> List.filter (fun i -> all |> List.exists (fun (_, b) -> Array.exists ((<>) 0.0) (rowOf b i)))

        let shown = some 3 (List.map fst differing |> List.distinct |> List.truncate 2) held
        $"Slot {slot} by the specification, as ages with their masses:"

        yield!
            table [
                for state in shown do
                    for position, (stage, b) in List.indexed all do
                        let row = rowOf b state

                        let ages = [
                            for age, mass in Array.indexed row do
                                if mass <> 0.0 then
                                    age
                        ]

                        let wrong = differing |> List.filter (fst >> (=) state) |> List.map snd |> List.truncate 1

                        let cells =
                            if ages.IsEmpty then
                                "none"
                            else
                                listed 3 wrong (fun age -> $"{age}: {number row[age]}") ages

                        [ (if position = 0 then scenario.States[state] else ""); stage; cells ]
            ]

        if shown.Length < held.Length then
            $"""  and {Numbers.Count(int64 (held.Length - shown.Length), "more state")} with mass"""
    ]

    if expected.Length > mostStates then
        asList ()
    else
        let bracket (row: float[]) =
            "[" + (row |> Seq.map number |> String.concat " ") + "]"

        $"Slot {slot} by the specification, with ages 0 to {scenario.AgeCap} in each bracket:"
        :: table [
            "" :: List.map fst all
            for i, state in Seq.indexed scenario.States do
                state :: [ for _, b in all -> bracket (rowOf b i) ]
        ]
        |> orElse asList

/// A table of the terms that add up to each action value. Above depth 1 it also lists the values of which V is the
/// least.
let private branches (evidence: Evidence) (before: Knowledge<float>) : string list =
    let scenario, problem, depth = evidence.Header.Scenario, evidence.Judge.Problem, evidence.Header.Depth
    let actions = [ 0 .. problem.Actions.Length - 1 ]

    let named (action: int) =
        evidence.Differences
        |> List.exists (fun found -> found.Cell = $"sensor {Names.Quote scenario.Actions[action].Name}")

    let rows (action: int) = [
        for outcome, chance in Step.outcomes problem before action do
            let next = Option.get (Step.next problem before action outcome)

            let values =
                if depth > 1 then
                    Search.actionValues problem LookAhead.noTerminalCost (depth - 1) next
                else
                    [| 0.0 |]

            let inner own =
                $"{scenario.Actions[own].Name} {Numbers.Significant(values[own], 6)}"

            [
                scenario.Actions[action].Name
                arrived scenario (Translate.pull action outcome)
                number chance
                number (Step.cost problem next)
                number (Array.min values)
            ],
            (if depth > 1 && actions.Length > 1 then
                 [ "    V is the least of " + listed 6 [ Ties.firstLeast values ] inner actions ]
             else
                 [])
    ]

    let focus = List.filter named actions

    let all =
        List.collect rows (if actions.Length > 2 && not focus.IsEmpty then focus else List.truncate 6 actions)

    let shown = List.truncate 24 all
    let lines = table ([ "pull"; "outcome"; "T"; "r"; "V" ] :: List.map fst shown)

    [
        "Each action value is the price, if any, plus the sum of T · (r + V) over its rows:"
        lines.Head
        for line, (_, inner) in List.zip lines.Tail shown do
            line
            yield! inner
        if shown.Length < all.Length then
            $"  and {all.Length - shown.Length} more rows"
    ]

/// The calculation of the wrong slot, using the belief and the estimate that the judge compared the answers with.
let describeSlot (evidence: Evidence) : string list =
    let scenario, problem, slot = evidence.Header.Scenario, evidence.Judge.Problem, evidence.FailingSlot
    let before, after = Option.get evidence.Judgement.Accepted

    let stages =
        Option.get (Step.predict problem before.Known slot.Pull.Action (Translate.observation slot.Pull))

    [
        if evidence.Differs [ "belief"; "estimate"; "expectedAoii" ] then
            yield!
                beliefs scenario slot.T after.Belief.Value (Option.ofObj slot.Answers.Belief) [
                    "before", before.Belief.Value
                    if problem.Delay = Delay.Zero then
                        "advanced", stages.AtPull
                        "conditioned", stages.Conditioned
                    else
                        "conditioned", stages.Conditioned
                        "advanced", stages.Aged
                    $"reset at {scenario.States[after.Estimate]}", after.Belief.Value
                ]
        else
            yield! beliefs scenario slot.T before.Belief.Value None [ "before", before.Belief.Value ]
        if evidence.Differs [ "actionValues"; "choice" ] then
            yield! branches evidence before.Known
    ]
    |> List.collect wrap
