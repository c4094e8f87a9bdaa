namespace AoiiVerified.Conformance

open System.IO
open Fractions
open AoiiVerified.Formats

module internal QuestionWriter =
    /// Writes a trace that has a header and pulls, but no answers.
    let write (output: TextWriter) (header: TraceHeader) (pulls: Pull list) : unit =
        List.iter (TraceWriter(output, header, false)).WriteQuestion pulls

/// A sensor of a case.
type internal CaseSensor = {
    /// For each state, its readings with their probabilities. Sensors that use the same name share a reading.
    Reads: (string * Fraction) list list
    /// The success probability of its own channel, or None for the scenario's.
    OwnSuccess: Fraction option
    Price: Fraction
}

/// The belief of a case's slot 0, as states and ages with their probabilities, and its estimate.
type internal CaseStart = {
    Cells: (int * int * Fraction) list
    Estimate: int
} with

    /// The start for a scenario, with any age past its cap lowered to the cap.
    member this.For(scenario: Scenario) : TraceStart =
        let cells = [ for state, age, mass in this.Cells -> struct (state, min age scenario.AgeCap, mass) ]
        TraceStart(scenario, cells, SlotZero(true, System.Nullable this.Estimate))

/// A test case: a scenario and a history of pulls, in a form that is easy to generate and to shrink.
[<StructuredFormatDisplay("{Display}")>]
type internal Case = {
    /// The transition matrix. Each row sums to 1.
    Rows: Fraction list list
    Sensors: CaseSensor list
    /// The names of the states and of the sensors, if they are not s1, s2, ... and sensor1, sensor2, ...
    Names: (string list * string list) option
    Success: Fraction
    Idle: bool
    Initial: int
    /// None if the monitor knows the initial state.
    Start: CaseStart option
    Cap: int
    Delay: int
    AgePenalty: Fraction list option
    Weights: Fraction list list option
    Estimator: Estimator
    Depth: int
    /// The action of each slot, and the reading that arrived, or None for an erasure.
    Pulls: (int * string option) list
} with

    /// The case's scenario. The default names are plain identifiers, because MATLAB uses them as field names.
    member this.Scenario: Scenario =
        let states, sensors =
            this.Names
            |> Option.defaultWith (fun () ->
                List.init this.Rows.Length (fun i -> $"s{i + 1}"),
                List.init this.Sensors.Length (fun k -> $"sensor{k + 1}"))

        let sensor (name: string) (own: CaseSensor) =
            let reads = [| for row in own.Reads -> [| for reading, chance in row -> struct (reading, chance) |] |]
            Sensor(name, reads, Option.toNullable own.OwnSuccess, own.Price, null)

        let ages = this.AgePenalty |> Option.map Array.ofList |> Option.toObj
        let weights = this.Weights |> Option.map (List.map Array.ofList >> Array.ofList) |> Option.toObj

        Scenario(
            Array.ofList states,
            [| for row in this.Rows -> Transition.Normalize(row |> List.mapi (fun j p -> struct (j, p))) |],
            List.map2 sensor sensors this.Sensors |> Array.ofList,
            this.Success,
            this.Initial,
            this.Cap,
            this.Idle,
            this.Delay,
            Penalty(struct (ages, weights))
        )

    member this.Header: TraceHeader =
        let scenario = this.Scenario

        TraceHeader(scenario, this.Estimator, this.Depth)
            .WithStart(this.Start |> Option.map _.For(scenario) |> Option.toObj)

    /// The history, with each reading as its index in `scenario`. Pass this.Scenario, which is slow to build again.
    member this.Questions(scenario: Scenario) : Pull list = [
        for action, reading in this.Pulls -> Pull(action, scenario.Actions[action].FindReading(Option.toObj reading))
    ]

    member this.WithQuestions(scenario: Scenario, pulls: Pull list) : Case = {
        this with
            Pulls = [ for pull in pulls -> pull.Action, Option.ofObj (scenario.ObservationOf pull) ]
    }

    /// How a failed property test prints the case: as a trace that `aoii replay` can read.
    member this.Display: string =
        use text = new StringWriter()
        let header = this.Header
        QuestionWriter.write text header (this.Questions header.Scenario)
        text.ToString()

module internal Case =
    /// A sensor with no price, no noise and no channel of its own. `reads` has its reading for each state.
    let sensor (reads: string list) : CaseSensor = {
        Reads = [ for reading in reads -> [ reading, Fraction.One ] ]
        OwnSuccess = None
        Price = Fraction.Zero
    }

    /// A case in the paper's model, with no history yet.
    let create
        (rows: Fraction list list)
        (sensors: CaseSensor list)
        (success: Fraction)
        (cap: int)
        (depth: int)
        : Case = {
        Rows = rows
        Sensors = sensors
        Names = None
        Success = success
        Idle = false
        Initial = 0
        Start = None
        Cap = cap
        Delay = 1
        AgePenalty = None
        Weights = None
        Estimator = Estimator.Map
        Depth = depth
        Pulls = []
    }

    let readings (sensor: CaseSensor) : string list =
        sensor.Reads |> List.collect (List.map fst) |> List.distinct
