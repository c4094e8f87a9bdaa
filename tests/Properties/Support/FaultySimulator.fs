/// A simulator such as a user might write, in which wrong random draws can be switched on, and helpers that verify its
/// log.
module internal Properties.FaultySimulator

open System
open AoiiVerified.Conformance
open AoiiVerified.Formats

/// What a faulty draw may depend on: the previous slot, and the random number generator.
type Past = {
    State: int
    Sensor: int
    Erased: bool
    /// The uniform number that drew the source's move.
    Move: float
    Random: Random
}

/// How the simulator makes each draw. With `sound`, all are right.
type Faults = {
    /// Given the matrix and the state, the weights with which the next state is drawn.
    Row: float[][] -> int -> float[]
    /// Whether the pull arrives, given ρ and the random number of the move.
    Arrives: Past -> float -> float -> bool
    /// The sensor to pull in place of the policy's.
    Sensor: Past -> int -> int
    /// The uniform number that draws the reading, given the one that drew this slot's move.
    Noise: Past -> float -> float
    /// Changes the weights with which a reading is drawn.
    Likelihoods: float[] -> float[]
    /// Whether the pull reads the wrong slot's state: the present one at delay 1, or the previous one at delay 0.
    OtherDelay: bool
}

let sound = {
    Row = fun rows state -> rows[state]
    Arrives = fun past success _ -> past.Random.NextDouble() < success
    Sensor = fun _ sensor -> sensor
    Noise = fun past _ -> past.Random.NextDouble()
    Likelihoods = id
    OtherDelay = false
}

let private draw (number: float) (weights: float[]) : int =
    let cumulative = Array.scan (+) 0.0 weights |> Array.tail
    cumulative |> Array.findIndex (fun sum -> sum > number * Array.last cumulative)

/// Simulates a monitor with the given habits, from a true state. It pulls at random, or by its own look-ahead if the
/// header claims MPC.
let runFrom
    (first: int)
    (faults: Faults)
    (habits: Mistaken.Habits)
    (header: TraceHeader)
    (slots: int)
    (random: Random)
    : Slot list =
    let scenario, program = header.Scenario, Mistaken.Program(habits, header)
    let matrix = scenario.GetTransitions()

    let mutated mutation =
        if List.contains mutation habits.Mutations then 1 else 0

    let choose (known: Mistaken.Known) =
        match header.Policy with
        | NonNull claim when claim.Kind = PolicyKind.Mpc ->
            let depth = claim.Depth + mutated DepthLong - mutated DepthShort
            let values = scenario.Actions |> Array.map (fun action -> program.Value(known, action, depth))
            Array.IndexOf(values, Array.min values)
        | _ -> random.Next scenario.Sensors.Count

    let slot (past: Past, known: Mistaken.Known, age: int) (t: int) =
        let action = faults.Sensor past (choose known)
        let sensor, number = scenario.Actions[action], random.NextDouble()
        let next = draw number (faults.Row matrix past.State)
        let arrives = faults.Arrives past (Numbers.ToDouble(scenario.SuccessOf sensor)) number
        let row = sensor.Likelihoods[if (scenario.Delay = 0) <> faults.OtherDelay then next else past.State]

        let reading =
            row[draw (faults.Noise past number) (faults.Likelihoods(row |> Array.map _.Probability))].To

        let pull = Pull(action, (if arrives then reading else Pull.Erased))
        let after = program.Step(known, sensor, Option.ofObj (scenario.ObservationOf pull))
        let aoii = if next = fst after then 0 else min (age + 1) scenario.AgeCap

        let answers =
            Answers(Estimate = scenario.States[fst after], ExpectedAoii = program.Cost after, Belief = snd after)

        Slot(int64 t, pull, answers, next, float aoii, int64 t + 1L),
        ({ past with State = next; Sensor = action; Erased = not arrives; Move = number }, after, aoii)

    let start = { State = first; Sensor = 0; Erased = false; Move = 0.0; Random = random }
    let age = (snd program.Initial)[first] |> Array.tryFindIndex (fun mass -> mass > 0.0)
    List.mapFold slot (start, program.Initial, defaultArg age 0) [ 1..slots ] |> fst

/// The same, from a state that is drawn from the header's start.
let run (faults: Faults) (habits: Mistaken.Habits) (header: TraceHeader) (slots: int) (random: Random) : Slot list =
    let first =
        match header.Start with
        | null -> header.Scenario.InitialIndex
        | start -> draw (random.NextDouble()) (Array.map Array.sum (start.GetBelief()))

    runFrom first faults habits header slots random

let claiming (policy: string) (scenario: Scenario) =
    TraceHeader(scenario, Estimator.Map, 0, PolicyName.Parse policy)

let withoutTruth (slot: Slot) = Slot(slot.T, slot.Pull, slot.Answers)

let verifyOn (threads: int) (sampled: TraceVerifier.Sampled) (traces: (TraceHeader * Slot list) list) : Outcome list =
    let later, slots = ref traces, ref []

    let take (items: 'T list ref) : 'T option =
        let first = List.tryHead items.Value
        items.Value <- List.skip (Option.count first) items.Value
        first

    TraceVerifier.source
        { Verifying.settings false 0.0 with Sampled = sampled; Threads = threads }
        {
            new ISlotSource with
                member _.Name = "run"
                member _.Place = "run"
                member _.NextSlot() = Option.toObj (take slots)

                member _.NextHeader() =
                    let trace = take later
                    slots.Value <- trace |> Option.map snd |> Option.defaultValue []
                    Option.toObj (Option.map fst trace)
        }

let verifyAll = verifyOn 1

let verify (header: TraceHeader) (slots: Slot list) : Outcome =
    List.exactlyOne (verifyAll TraceVerifier.Sampled.WithState [ header, slots ])

/// The ids of the mistakes that an outcome names.
let names (outcome: Outcome) : string list =
    List.concat outcome.Findings |> List.map _.Id
