/// Small random problems, histories and controllers.
module Comparison.Draw

open System
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

/// A fraction. The denominator comes first, so that `over 10` turns a whole number into tenths.
let over (denominator: int) (numerator: int) : Rational =
    Rational(Fraction(numerator, denominator))

let oneOf (random: Random) (items: 'T seq) : 'T = Seq.randomChoiceWith random items

let oneIn (random: Random) (count: int) : bool = random.Next count = 0

/// A random distribution as a sparse row. Usually it has many zeros. If `nearlyEven`, its entries differ by about 1e-9,
/// so that the gaps between scores fall on both sides of the tie tolerance.
let private distribution (random: Random) (nearlyEven: bool) (size: int) : (int * Rational) list =
    let sure = random.Next size

    let weights =
        List.init size (fun i ->
            if nearlyEven then
                1_000_000_000 / size + random.Next 3
            else
                oneOf random [ 0; 0; 1; 2; 5 ] + (if i = sure then 1 else 0))

    [
        for i, weight in List.indexed weights do
            if weight > 0 then
                i, over (List.sum weights) weight
    ]

/// A problem in the paper's model.
let paper (random: Random) : Problem<Rational> =
    let states, nearlyEven = oneOf random [ 1; 2; 2; 3; 3; 3; 4; 4 ], oneIn random 5

    let action _ : Action<Rational> = {
        Reads = Array.init states (fun _ -> random.Next 3)
        Success = over 10 (oneOf random [ 0; 3; 8; 10 ])
        Price = over 4 (random.Next 3)
    }

    {
        Transitions = Array.init states (fun _ -> distribution random nearlyEven states)
        Actions = Array.init (random.Next(1, 4)) action
        Initial = random.Next states
        Cap = random.Next(1, 5)
        Estimator = oneOf random [ Estimator.Map; Estimator.AgeAware ]
    }

/// A problem that may have any of the general model's features.
let general (random: Random) : GeneralProblem<Rational> =
    let plain = GeneralProblem.ofPaper (paper random)
    let byState (f: int -> 'T) : 'T[] = Array.init plain.Transitions.Length f

    let sometimes (make: unit -> 'T) : 'T option =
        if oneIn random 2 then Some(make ()) else None

    let noisy (action: GeneralAction<Rational>) =
        if oneIn random 2 then
            action
        else
            { action with Likelihoods = byState (fun _ -> distribution random false 3) }

    let rising () =
        Array.init (random.Next(1, 5)) (fun _ -> random.Next 9) |> Array.sort |> Array.map (over 2)

    let weights () =
        byState (fun i -> byState (fun j -> over 2 (if i = j then 0 else random.Next 6)))

    {
        plain with
            Actions = Array.map noisy plain.Actions
            Delay = oneOf random [ Delay.Zero; Delay.One ]
            AgePenalty = sometimes rising
            Weights = sometimes weights
            Rule = oneOf random [ EstimateRule.Map; EstimateRule.AgeAware; EstimateRule.LastValue ]
    }

/// A history of 1 to `most` slots. Each reading is one that the sensor has, but it may be impossible in its slot.
let pulls (random: Random) (problem: GeneralProblem<Rational>) (most: int) : History =
    List.init (random.Next(1, most + 1)) (fun _ ->
        let action = random.Next problem.Actions.Length
        action, oneOf random (GeneralProblem.observations problem action))

/// A random estimate for each pull.
let estimates (random: Random) (problem: GeneralProblem<Rational>) (pulls: History) : int list =
    pulls |> List.map (fun _ -> random.Next problem.Transitions.Length)

let node (random: Random) (problem: GeneralProblem<Rational>) (nodes: int) : ControllerNode = {
    Guess = random.Next problem.Transitions.Length
    Pull = random.Next problem.Actions.Length
    OnReading = Array.init 3 (fun _ -> random.Next nodes)
    OnErasure = random.Next nodes
}

let controller (random: Random) (problem: GeneralProblem<Rational>) : ControllerNode[] =
    let nodes = random.Next(1, 5)
    Array.init nodes (fun _ -> node random problem nodes)

/// Changes one of the items, if there are any.
let changeOne (random: Random) (change: 'T -> 'T) (items: 'T[]) : 'T[] =
    let chosen = random.Next items.Length
    items |> Array.mapi (fun position item -> if position = chosen then change item else item)

/// Leaves one of the items out, if there are any.
let dropOne (random: Random) (items: 'T[]) : 'T[] =
    if items.Length = 0 then items else Array.removeAt (random.Next items.Length) items

/// The number of layers that a certificate has for each state.
let layerCount (problem: GeneralProblem<Rational>) : int =
    problem.AgePenalty |> Option.map Array.length |> Option.defaultValue 2
