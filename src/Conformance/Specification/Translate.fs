/// Converts scenarios, pulls and networks from the types of the file formats to those of the specification.
module internal AoiiVerified.Conformance.Translate

open System.Numerics
open Fractions
open AoiiVerified
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let private problem<'N when 'N :> INumber<'N>> (number: Fraction -> 'N) (header: TraceHeader) : GeneralProblem<'N> =
    let scenario = header.Scenario
    let penalty = Option.ofObj scenario.Penalty

    let distributions: Transition[][] -> (int * 'N) list[] =
        Array.map (fun row -> [ for entry in row -> entry.To, number entry.Exact ])

    let action (sensor: Sensor) = {
        Likelihoods = distributions sensor.Likelihoods
        Success = number (scenario.SuccessOf sensor)
        Price = number sensor.ExactPrice
    }

    {
        Transitions = distributions scenario.Rows
        Actions = Array.map action scenario.Actions
        Initial = scenario.InitialIndex
        Cap = scenario.AgeCap
        Delay = if scenario.Delay = 0 then Delay.Zero else Delay.One
        AgePenalty = penalty |> Option.bind (fun own -> Option.ofObj own.ExactAge) |> Option.map (Array.map number)
        Weights =
            penalty
            |> Option.bind (fun own -> Option.ofObj own.ExactWeights)
            |> Option.map (Array.map (Array.map number))
        Rule =
            match header.Estimator with
            | Formats.Estimator.AgeAware -> EstimateRule.AgeAware
            | Formats.Estimator.LastValue -> EstimateRule.LastValue
            | _ -> EstimateRule.Map
    }

/// The header's problem, in exact fractions.
let exactly (header: TraceHeader) : GeneralProblem<Rational> = problem Rational header

let inDoubles (header: TraceHeader) : GeneralProblem<float> = problem Numbers.ToDouble header

/// The problem of each kind of source in a fleet, for uses that do not depend on the estimator.
let kindsInDoubles (fleet: Fleet) : GeneralProblem<float>[] =
    fleet.Alone |> Array.map (fun own -> inDoubles (TraceHeader(own, Formats.Estimator.Map, 0)))

/// The belief and the estimate of slot 0.
let start<'N when 'N :> INumber<'N>>
    (number: Fraction -> 'N)
    (problem: GeneralProblem<'N>)
    (header: TraceHeader)
    : Knowledge<'N> =
    match header.Start with
    | null -> Step.initial problem
    | own -> { Estimate = own.EstimateIndex; Belief = own.Rows(System.Func<_, _> number, 'N.Zero) }

let toRational (value: float) : Rational = Rational(Numbers.ToExact value)

let observation (pull: Pull) : Observation =
    if pull.IsErased then Erased else Reading pull.Reading

let pull (action: int) (observation: Observation) : Pull =
    match observation with
    | Erased -> Pull(action, Pull.Erased)
    | Reading reading -> Pull(action, reading)

/// The network as a terminal cost for the specification.
let terminalCost<'N when 'N :> INumber<'N>> (number: float -> 'N) (network: NetworkFile) : Belief<'N> -> 'N =
    let trainedFor =
        problem (Numbers.ToDouble >> number) (TraceHeader(network.Scenario, network.Estimator, 0))

    Search.learnedCost trainedFor [
        for layer in network.Layers -> Array.map (Array.map number) layer.Weights, Array.map number layer.Biases
    ]

/// A deterministic baseline policy: the sensor that it pulls first, and a function from one pull's sensor and
/// observation to the next sensor. None for every other policy.
let baseline (scenario: Scenario) (policy: PolicyName) : (int * (int -> Observation -> int)) option =
    match policy.Kind with
    | PolicyKind.RoundRobin -> Some(0, Baselines.roundRobin scenario.Sensors.Count)
    | PolicyKind.ErasureAware -> Some(0, Baselines.erasureAware scenario.Sensors.Count)
    | PolicyKind.Fixed -> Some(policy.FixedSensor scenario, fun sensor _ -> sensor)
    | _ -> None
