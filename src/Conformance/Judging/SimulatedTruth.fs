/// Checks the true state and AoII that a simulator logged: each slot's must be able to follow those of the slot before.
/// A trace may leave out either, in any slot. Whether they occur as often as they should is tested in Sampling/.
module internal AoiiVerified.Conformance.SimulatedTruth

open AoiiVerified.Formats
open AoiiVerified.Conformance.Differences

/// The true state and AoII of one slot, as far as they are known.
type Known = {
    State: int option
    Aoii: int option
    /// The highest that the AoII can be.
    Oldest: int
}

/// The true state and AoII of slot 0, as far as the header gives them or its belief is sure of them.
let initial (header: TraceHeader) : Known =
    match header.Start with
    | null -> { State = Some header.Scenario.InitialIndex; Aoii = Some 0; Oldest = 0 }
    | start ->
        let states, ages = start.Cells |> Array.map (fun (struct (state, age, _)) -> state, age) |> Array.unzip
        let sure = Array.distinct >> Array.tryExactlyOne

        {
            State = Option.ofNullable start.Given.State |> Option.orElse (sure states)
            Aoii = Option.ofNullable start.Given.Aoii |> Option.map int |> Option.orElse (sure ages)
            Oldest = Array.max ages
        }

/// The difference, if the header gives a true state or AoII of slot 0 that its belief rules out.
let ofStart (header: TraceHeader) : Difference option =
    Option.ofObj header.Start
    |> Option.bind (fun start ->
        let state, aoii = Option.ofNullable start.Given.State, Option.ofNullable start.Given.Aoii

        let fits (struct (own, age, _)) =
            Option.forall ((=) own) state && Option.forall ((=) (float age)) aoii

        let given = [
            for own in Option.toList state -> Names.Quote header.Scenario.States[own]
            for age in Option.toList aoii -> $"age {Numbers.Shortest age}"
        ]

        if Array.exists fits start.Cells then
            None
        else
            Some {
                differs "start" "a state and an age that the belief of slot 0 allows" (String.concat " at " given) with
                    Cell = "slot 0"
            })

/// The true state and AoII after a slot. If the trace leaves out the AoII, it is derived from the state and the
/// estimate where those are known.
let next (scenario: Scenario) (before: Known) (slot: Slot) (estimate: int option) : Known = {
    State = Option.ofNullable slot.State
    Oldest = min (before.Oldest + 1) scenario.AgeCap
    Aoii =
        match Option.ofNullable slot.Aoii, Option.ofNullable slot.State, estimate with
        | Some given, _, _ -> Some(int given)
        | _, Some state, Some guess when state = guess -> Some 0
        | _, Some _, Some _ -> before.Aoii |> Option.map (fun age -> min (age + 1) scenario.AgeCap)
        | _ -> None
}

let canMove (scenario: Scenario) (from: int) (into: int) : bool =
    scenario.Rows[from] |> Array.exists (fun entry -> entry.To = into)

let private ofReading (scenario: Scenario) (before: Known) (slot: Slot) : Difference option =
    let sensor = scenario.Actions[slot.Pull.Action]

    let read, whose =
        if scenario.Delay = 0 then
            Option.ofNullable slot.State, "this"
        else
            before.State, "the previous"

    match read with
    | Some state when not slot.Pull.IsErased && not (sensor.CanRead(state, slot.Pull.Reading)) ->
        let readings = oneOf [ for entry in sensor.Likelihoods[state] -> sensor.Readings[entry.To] ]

        Some(
            differs
                "observation"
                $"{readings}, the reading of {whose} slot's state {Names.Quote scenario.States[state]}"
                (Names.Quote sensor.Readings[slot.Pull.Reading])
        )
    | _ -> None

let private ofState (scenario: Scenario) (before: Known) (possible: int[]) (state: int) : Difference option =
    let name (index: int) = Names.Quote scenario.States[index]

    match before.State with
    | Some from when not (canMove scenario from state) ->
        Some(differs "state" $"a state that can follow {name from}" (name state))
    | _ when not (Array.contains state possible) ->
        Some(differs "state" "a state that the observations allow" (name state))
    | _ -> None

let private ofAoii (scenario: Scenario) (before: Known) (slot: Slot) (estimate: int) (aoii: float) : Difference option =
    let grown =
        match before.Aoii with
        | Some age -> [ min (age + 1) scenario.AgeCap ]
        | None -> [ 1 .. min (before.Oldest + 1) scenario.AgeCap ]

    let ages =
        match Option.ofNullable slot.State with
        | Some state -> if state = estimate then [ 0 ] else grown
        | None -> 0 :: grown

    if ages |> List.exists (fun age -> float age = aoii) then
        None
    else
        let facts = [
            for state in Option.toList (Option.ofNullable slot.State) do
                $"state {Names.Quote scenario.States[state]}"
            $"estimate {Names.Quote scenario.States[estimate]}"
            for age in Option.toList before.Aoii do
                $"age {age} before"
        ]

        let expected = ages |> List.truncate 16 |> List.map string |> String.concat " or "
        Some { differs "aoii" expected (Numbers.Shortest aoii) with Cell = String.concat ", " facts }

/// What is impossible in a slot's reading, state and AoII. `possible` holds the states that the observations allow.
let differences (scenario: Scenario) (before: Known) (possible: int[]) (slot: Slot) (estimate: int) : Difference list =
    List.choose id [
        ofReading scenario before slot
        Option.ofNullable slot.State |> Option.bind (ofState scenario before possible)
        Option.ofNullable slot.Aoii |> Option.bind (ofAoii scenario before slot estimate)
    ]
