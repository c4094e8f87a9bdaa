namespace AoiiVerified.Conformance

open System
open System.IO
open Fractions
open AoiiVerified.Formats

type internal CaseSensor = {
    /// For each state, a letter. Sensors that use the same letter share a reading.
    Reads: char list
    OwnSuccess: Fraction option
    Price: Fraction
}

/// A scenario and a history, in a form that is easy to generate and to edit.
[<StructuredFormatDisplay("{Display}")>]
type internal Case = {
    /// Each row sums to 1.
    Rows: Fraction list list
    Sensors: CaseSensor list
    Success: Fraction
    Idle: bool
    Initial: int
    Cap: int
    Estimator: Estimator
    Depth: int
    /// The action of each slot, and the letter that arrived.
    Pulls: (int * char option) list
} with

    /// The names are plain identifiers, which MATLAB needs for field names.
    member this.Scenario: Scenario =
        let sensor k (own: CaseSensor) =
            Sensor(
                $"sensor{k + 1}",
                [| for letter in own.Reads -> string letter |],
                Option.toNullable own.OwnSuccess,
                own.Price
            )

        Scenario(
            Array.init this.Rows.Length (fun i -> $"s{i + 1}"),
            [| for row in this.Rows -> Transition.Normalize(row |> List.mapi (fun j p -> struct (j, p))) |],
            this.Sensors |> List.mapi sensor |> Array.ofList,
            this.Success,
            this.Initial,
            this.Cap,
            this.Idle
        )

    member this.Header: TraceHeader = TraceHeader(this.Scenario, this.Estimator, this.Depth)

    member this.Questions(scenario: Scenario) : Pull list = [
        for action, letter in this.Pulls ->
            Pull(action, scenario.Actions[action].FindReading(letter |> Option.map string |> Option.toObj))
    ]

    member this.WriteQuestions(output: TextWriter) : unit =
        let header = this.Header
        let writer = TraceWriter(output, header, false)
        List.iter writer.WriteQuestion (this.Questions header.Scenario)

    /// The case as a trace with the specification's answers.
    member this.WriteSolved(output: TextWriter) : unit =
        let header = this.Header
        let writer = TraceWriter(output, header, false)
        let engine = SpecEngines.InDoubles(header, null)

        for pull in this.Questions header.Scenario do
            writer.WriteSlot(pull, engine.Step pull, null)

    member this.Display: string =
        use text = new StringWriter()
        this.WriteQuestions text
        text.ToString()

    /// Whether the history has at least one slot, and can happen.
    member this.IsPossible: bool =
        let step (states: int list) (action: int, letter: char option) =
            let sensor = List.tryItem action this.Sensors

            let success =
                match sensor with
                | Some own -> defaultArg own.OwnSuccess this.Success
                | None -> Fraction.Zero

            let agreeing =
                match sensor, letter with
                | None, _ when not this.Idle -> []
                | Some own, Some arrived when not success.IsZero ->
                    states |> List.filter (fun i -> own.Reads[i] = arrived)
                | _, None when success < Fraction.One -> states
                | _ -> []

            [
                for j in 0 .. this.Rows.Length - 1 do
                    if agreeing |> List.exists (fun i -> not (List.item j this.Rows[i]).IsZero) then
                        j
            ]

        not this.Pulls.IsEmpty && not (List.fold step [ this.Initial ] this.Pulls).IsEmpty
