/// Compares each kind of answer with what is expected, and says where it first differs.
module internal AoiiVerified.Conformance.Differences

open System.Collections.Generic
open AoiiVerified.Formats

type Difference = {
    /// The key in the trace.
    Key: string
    /// Which part of the answer, or "" for all of it.
    Cell: string
    Expected: string
    Actual: string
}

let differs (key: string) (expected: string) (actual: string) : Difference = {
    Key = key
    Cell = ""
    Expected = expected
    Actual = actual
}

let oneOf (names: string list) : string =
    match names with
    | [ only ] -> Names.Quote only
    | _ -> $"one of {Names.List(Array.ofList names)}"

let number (rule: Bounds.Rule) (key: string) (low: float, high: float) (actual: float) : Difference option =
    // Fifteen digits hide the specification's own rounding.
    let show (value: float) = Numbers.Significant(value, 15)

    if Bounds.within rule (low, high) actual then
        None
    elif high - low <= 1e-13 then
        Some(differs key (show low) (Numbers.Shortest actual))
    else
        Some(differs key $"{show low} to {show high}, depending on ties" (Numbers.Shortest actual))

let belief (rule: Bounds.Rule) (scenario: Scenario) (expected: float[][]) (actual: float[][]) : Difference option =
    let shape (rows: float[][]) =
        let lengths = rows |> Array.map _.Length |> Array.distinct |> Array.truncate 4 |> Array.map string

        $"""{Numbers.Count(rows.Length, "row")} of {String.concat " or " lengths}"""

    let inRow state =
        (expected[state], actual[state])
        ||> Seq.map2 (fun e a -> Bounds.within rule (e, e) a)
        |> Seq.tryFindIndex not
        |> Option.bind (fun age ->
            number rule "belief" (expected[state][age], expected[state][age]) (actual[state][age])
            |> Option.map (fun found -> { found with Cell = $"state {Names.Quote scenario.States[state]}, age {age}" }))

    if Array.map Array.length expected <> Array.map Array.length actual then
        Some {
            differs "belief" $"{shape expected} (states by ages 0 to {scenario.AgeCap})" (shape actual) with
                Cell = "shape"
        }
    else
        Seq.tryPick inRow (seq { 0 .. expected.Length - 1 })

let actionValues
    (rule: Bounds.Rule)
    (scenario: Scenario)
    (expected: (float * float)[])
    (actual: IReadOnlyDictionary<string, float>)
    : Difference option =
    let names = scenario.Actions |> Array.map _.Name

    if Set names <> Set actual.Keys then
        Some {
            differs "actionValues" (Names.List names) (Names.List(Array.ofSeq actual.Keys)) with
                Cell = "keys"
        }
    else
        Array.zip names expected
        |> Array.tryPick (fun (name, range) ->
            number rule "actionValues" range actual[name]
            |> Option.map (fun found -> { found with Cell = $"sensor {Names.Quote name}" }))

/// Whether the simulated truth of a slot can follow that of the slot before. Either may be unknown.
let truth (scenario: Scenario) (state: int option, aoii: float option) (slot: Slot) (estimate: int) : Difference list =
    let name (index: int) = Names.Quote scenario.States[index]
    let current = Option.ofNullable slot.State
    let sensor = scenario.Actions[slot.Pull.Action]

    let grown =
        match aoii with
        | Some age -> [ min (age + 1.0) (float scenario.AgeCap) ]
        | None -> [ 1.0 .. float (min slot.T (int64 scenario.AgeCap)) ]

    let ages =
        match current with
        | Some now -> if now = estimate then [ 0.0 ] else grown
        | None -> 0.0 :: grown

    [
        match state with
        | Some before when not slot.Pull.IsErased && sensor.ReadingOf[before] <> slot.Pull.Reading ->
            differs
                "observation"
                $"{Names.Quote sensor.Reads[before]}, the reading of the previous slot's state {name before}"
                (Names.Quote sensor.Readings[slot.Pull.Reading])
        | _ -> ()

        match state, current with
        | Some before, Some now when not (scenario.Rows[before] |> Array.exists (fun entry -> entry.To = now)) ->
            differs "state" $"a state that can follow {name before}" (name now)
        | _ -> ()

        if slot.Aoii.HasValue && not (List.contains slot.Aoii.Value ages) then
            differs
                "aoii"
                (ages |> List.truncate 16 |> List.map Numbers.Shortest |> String.concat " or ")
                (Numbers.Shortest slot.Aoii.Value)
    ]
