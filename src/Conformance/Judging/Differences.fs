/// Compares each kind of answer with what is expected, and says where it first differs.
module internal AoiiVerified.Conformance.Differences

open System.Collections.Generic
open AoiiVerified.Formats

/// One wrong answer, with its values already formatted for the report.
type Difference = {
    /// The answer's key in the trace, such as "belief".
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

/// Compares a number with the range of right values. The range is one point unless ties widen it.
let number (rule: Rule) (key: string) (low: float, high: float) (actual: float) : Difference option =
    // Fifteen digits hide the specification's own rounding.
    let show (value: float) = Numbers.Significant(value, 15)

    if Rule.within rule (low, high) actual then
        None
    elif high - low <= 1e-13 then
        Some(differs key (show low) (Numbers.Shortest actual))
    else
        Some(differs key $"{show low} to {show high}, depending on ties" (Numbers.Shortest actual))

let belief (rule: Rule) (scenario: Scenario) (expected: float[][]) (actual: float[][]) : Difference option =
    let shape (rows: float[][]) =
        let lengths = rows |> Array.map _.Length |> Array.distinct |> Array.truncate 4 |> Array.map string

        $"""{Numbers.Count(rows.Length, "row")} of {String.concat " or " lengths}"""

    let inRow state =
        (expected[state], actual[state])
        ||> Seq.map2 (fun e a -> Rule.within rule (e, e) a)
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
    (rule: Rule)
    (header: TraceHeader)
    (expected: (float * float)[])
    (actual: IReadOnlyDictionary<string, float>)
    : Difference option =
    // Where only a budget allows idling, a program need not give idling a value.
    let omitsIdling = header.IdlesByBudget && not (actual.ContainsKey Scenario.IdleAction)

    let names =
        (if omitsIdling then Array.ofSeq header.Scenario.Sensors else header.Scenario.Actions)
        |> Array.map _.Name

    if Set names <> Set actual.Keys then
        Some {
            differs "actionValues" (Names.List names) (Names.List(Array.ofSeq actual.Keys)) with
                Cell = "keys"
        }
    else
        Seq.zip names expected
        |> Seq.tryPick (fun (name, range) ->
            number rule "actionValues" range actual[name]
            |> Option.map (fun found -> { found with Cell = $"sensor {Names.Quote name}" }))
