/// Random cases that the paper's part of the specification can run, and helpers that run it or Model on them.
module internal Properties.Cases

open System
open FsCheck.FSharp
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec

/// The features beyond the paper that this part of the specification supports.
let extended = { Generate.paperOnly with AgeAware = true; Prices = true; Channels = true }

/// A random case, whose sizes `adjust` may change. Half of the cases use no feature beyond the paper.
let draw (adjust: Generate.Shape -> Generate.Shape) (random: Random) : Case =
    let features = if random.Next 2 = 0 then Generate.paperOnly else extended
    Generate.case features (adjust (Generate.shape (random.Next 140))) random

let arbitrary (generate: Random -> Case) : FsCheck.Arbitrary<Case> =
    Arb.fromGenShrink (
        Gen.choose (0, Int32.MaxValue - 1) |> Gen.map (Random >> generate),
        Simplifications.cases >> Seq.ofList
    )

let shaped (adjust: Generate.Shape -> Generate.Shape) : FsCheck.Arbitrary<Case> = arbitrary (draw adjust)

let any = shaped id

/// Short enough for exact fractions.
let shortShape (shape: Generate.Shape) = { shape with Slots = min (fst shape.Slots) 30, min (snd shape.Slots) 30 }

let short = shaped shortShape

/// Small enough to list every path or every policy.
let tinyShape (shape: Generate.Shape) = {
    shape with
        States = 1, 4
        Sensors = 1, 2
        Caps = [ 1; 2; 3; 6 ]
        Slots = 1, 5
        Depths = 1, 2
}

let tiny = shaped tinyShape

let pulls (case: Case) : Pull list = case.Questions case.Scenario

/// A generator that is seeded by a case. F#'s `hash` would not do, as the hash of a string differs in every process.
let randomFor (case: Case) : Random =
    Random(case.Display |> Seq.fold (fun sum letter -> 31 * sum + int letter) 0)

let history (case: Case) : History = [ for pull in pulls case -> pull.Action, Translate.observation pull ]

let problem (case: Case) : Problem<Rational> = Paper.exactly case.Header

/// The specification's estimate and belief in every slot from 0.
let walk (problem: Problem<'N>) (history: History) : (int * Belief<'N>) list =
    history
    |> List.scan
        (fun (_, b) (action, observation) -> Option.get (Belief.step problem b action observation))
        (problem.Initial, Belief.initial problem)

let lastBelief (problem: Problem<'N>) (history: History) : Belief<'N> =
    walk problem history |> List.last |> snd

let monitorFor (header: TraceHeader) : AoiiMonitor =
    AoiiMonitor(
        header.Scenario,
        Policy.Mpc(max 1 header.Depth).WithEstimator header.Estimator,
        MonitorOptions(Start = header.Start)
    )

/// Model, in the form that ConformanceCheck.Run takes.
let model (header: TraceHeader) : Func<string, string | null, Answers> =
    let monitor = monitorFor header

    Func<_, _, _>(fun sensor observation ->
        let chance = monitor.ObservationProbability(sensor, observation)

        let values = if header.Depth > 0 then Some(monitor.GetActionValues header.Depth) else None

        monitor.Observe(sensor, observation)

        Answers(
            ObservationProbability = chance,
            ActionValues = Option.toObj values,
            Estimate = monitor.Estimate,
            ExpectedAoii = monitor.ExpectedAoii,
            Belief = monitor.GetBelief()
        ))

/// The paper's four-state example.
let example: Scenario = Scenario.Load(repository "examples/scenarios/four-states.json")

let headerOf (scenario: Scenario) : TraceHeader =
    TraceHeader(scenario, AoiiVerified.Formats.Estimator.Map, 0)

/// A scenario as one line of JSON, for a trace's header.
let oneLine (scenario: Scenario) (exact: bool) : string =
    JsonText.OneLine(fun json -> ScenarioWriter.Embed(json, scenario, exact))
