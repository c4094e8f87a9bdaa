/// Seeded cases that reach the corners where implementations go wrong.
module internal AoiiVerified.Conformance.Generate

open System
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Spec

/// What a case may use beyond the paper's model.
type Features = { AgeAware: bool; Prices: bool; Channels: bool }

let paperOnly: Features = { AgeAware = false; Prices = false; Channels = false }

type Chain =
    | Dense
    | Sparse
    | Tied
    | NearlyTied
    | Absorbing
    | Periodic
    | Rare

/// The kind of chain, and inclusive ranges for a case's sizes.
type Shape = {
    Chain: Chain
    States: int * int
    Sensors: int * int
    Caps: int list
    Depths: int * int
    Slots: int * int
}

let private between (random: Random) (low, high) = random.Next(low, high + 1)

let private pick (random: Random) (choices: 'T list) : 'T = choices[random.Next choices.Length]

let private percent (value: int) = Fraction(value, 100)

/// Splits 1 among some of the states, in whole numbers of a unit, so that the row is exact in decimals.
let private split (random: Random) (states: int) (targets: int list) : Fraction list =
    let units = pick random [ 10; 20; 100; 1000 ] * (if targets.Length > 10 then 10 else 1)

    let cuts =
        List.init (targets.Length - 1) (fun _ -> random.Next(units - targets.Length + 1)) |> List.sort

    let shares =
        List.pairwise (0 :: cuts @ [ units - targets.Length ]) |> List.map (fun (a, b) -> b - a + 1)

    let byState = Map(List.zip targets shares)
    List.init states (fun j -> Fraction(defaultArg (byState.TryFind j) 0) / Fraction units)

let private someOf (random: Random) (most: int) (items: int list) : int list =
    items |> List.sortBy (fun _ -> random.Next()) |> List.truncate (between random (1, most))

/// Moves a sliver of probability from a row's largest entry to another.
let private nudge (amount: Fraction) (target: int) (row: Fraction list) : Fraction list =
    let largest = row |> List.findIndex ((=) (List.max row))
    let less = List.updateAt largest (row[largest] - amount) row
    List.updateAt target (less[target] + amount) less

let private rows (random: Random) (chain: Chain) (states: int) : Fraction list list =
    let all = [ 0 .. states - 1 ]

    let sliver exponents =
        Fraction(1I, pown 10I (pick random exponents))

    let sparse () =
        split random states (someOf random 3 all)

    let level () =
        let targets = someOf random 2 all @ someOf random 2 all |> List.distinct

        [ for j in all -> if List.contains j targets then Fraction(1, targets.Length) else Fraction.Zero ]

    let period = between random (min 2 states, states)
    let sink = random.Next states

    let row i =
        match chain with
        | Dense -> split random states all
        | Sparse -> sparse ()
        | Tied -> level ()
        | NearlyTied ->
            level ()
            |> fun tied ->
                nudge (sliver [ 6; 7; 8; 9; 10 ] / Fraction 2) (tied |> List.findIndexBack (fun p -> not p.IsZero)) tied
        | Absorbing ->
            if i = sink || random.Next 5 = 0 then
                split random states [ i ]
            else
                split random states all
        | Periodic -> split random states (all |> List.filter (fun j -> j % period = (i + 1) % period))
        | Rare -> sparse () |> nudge (sliver [ 4; 6; 8; 8 ]) (random.Next states)

    List.map row all

let private sensors (random: Random) (features: Features) (states: int) (count: int) : CaseSensor list =
    let shared = random.Next 2 = 0
    let priced = features.Prices && random.Next 4 > 0
    let uneven = features.Channels && random.Next 4 > 0

    List.init count (fun k ->
        let readings = if random.Next 10 = 0 then 1 else between random (2, 3)
        let first = if shared then int 'a' else int 'a' + 3 * k

        {
            Reads = List.init states (fun _ -> char (first + random.Next readings))
            OwnSuccess =
                if uneven && random.Next 4 > 0 then
                    Some(percent (pick random [ 0; 30; 55; 90; 100 ]))
                else
                    None
            Price = if priced then percent (pick random [ 0; 1; 5; 20; 150 ]) else Fraction.Zero
        })

/// Draws a possible history, with runs of erasures and a few unlikely readings.
let private history (random: Random) (case: Case) (slots: int) : (int * char option) list =
    let header = case.Header
    let problem = Translate.inDoubles header

    let quietFrom = if random.Next 3 = 0 then random.Next(slots / 3 + 1) else slots

    let quietFor = min (2 * case.Cap + 12) 40

    // More surprises than this could call on mass that single precision has already lost.
    let surprises = ref 3

    let observe t b action =
        let outcomes = Belief.outcomes problem b action

        let readings =
            outcomes |> List.filter (fun (observation, chance) -> observation <> Erased && chance > 1e-10)

        if t >= quietFrom && t < quietFrom + quietFor && fst outcomes.Head = Erased then
            Erased
        elif not readings.IsEmpty && surprises.Value > 0 && random.Next 4 = 0 then
            surprises.Value <- surprises.Value - 1
            fst (List.minBy snd readings)
        else
            let cumulative = outcomes |> List.scan (fun sum (_, chance) -> sum + chance) 0.0 |> List.tail

            let draw = random.NextDouble() * List.last cumulative
            fst outcomes[cumulative |> List.findIndex (fun sum -> sum >= draw)]

    let step b t =
        let action = random.Next problem.Actions.Length
        let observation = observe t b action

        let letter =
            header.Scenario.ObservationOf(Translate.pull action observation)
            |> Option.ofObj
            |> Option.map Seq.head

        (action, letter), snd (Option.get (Belief.step problem b action observation))

    List.mapFold step (Belief.initial problem) [ 0 .. slots - 1 ] |> fst

/// The steps that a plain implementation may spend on one case's look-ahead, which keeps a check quick in any language.
let private stepsPerCase = 700

let case (features: Features) (shape: Shape) (random: Random) : Case =
    let states = between random shape.States
    let usesAgeAware = features.AgeAware && random.Next 3 > 0

    let scenario = {
        Rows = rows random shape.Chain states
        Sensors = sensors random features states (between random shape.Sensors)
        Success = percent (pick random [ 0; 100; 100; 10; 30; 50; 60; 75; 80; 80; 95 ])
        Idle = features.Prices && random.Next 2 = 0
        Initial = random.Next states
        Cap = pick random shape.Caps
        Estimator =
            if usesAgeAware then
                AoiiVerified.Formats.Estimator.AgeAware
            else
                AoiiVerified.Formats.Estimator.Map
        Depth = between random shape.Depths
        Pulls = []
    }

    let outcomes = scenario.Sensors |> List.sumBy (fun sensor -> (List.distinct sensor.Reads).Length + 1)

    let affordable = max (fst shape.Slots) (stepsPerCase / pown outcomes scenario.Depth)

    { scenario with Pulls = history random scenario (min affordable (between random shape.Slots)) }

let chains: Chain list = [ Dense; Tied; Sparse; Rare; NearlyTied; Absorbing; Periodic ]

/// The shape of the case with this number. The lengths of the two cycles share no factor, so every pairing comes up.
let shape (index: int) : Shape =
    let usual = {
        Chain = chains[index % chains.Length]
        States = 2, 6
        Sensors = 1, 3
        Caps = [ 1; 2; 3; 5; 15 ]
        Depths = 1, 2
        Slots = 4, 30
    }

    match index % 20 with
    | 1
    | 11
    | 16 -> { usual with States = 3, 4; Sensors = 2, 2; Caps = [ 2; 3; 6 ]; Depths = 3, 3; Slots = 2, 5 }
    | 2
    | 12 -> { usual with Caps = [ 2; 8; 15; 20 ]; Depths = 0, 1; Slots = 40, 60 }
    | 3 -> { usual with States = 12, 18; Sensors = 2, 3; Caps = [ 3; 15 ]; Depths = 1, 1; Slots = 4, 20 }
    | 4 -> { usual with States = 3, 5; Caps = [ 4; 15 ]; Depths = 0, 0; Slots = 300, 500 }
    | 5
    | 15 -> { usual with States = 2, 3; Sensors = 1, 2; Caps = [ 1; 2 ]; Slots = 2, 6 }
    | 9 -> { usual with States = 1, 2; Depths = 0, 3; Slots = 1, 4 }
    | _ -> usual

/// Whether, in some slot, the best sensor to pull after the first one depends on what that reads.
let private needsFeedback (case: Case) : bool =
    let problem = Translate.inDoubles case.Header

    let after b action observation =
        snd (Option.get (Belief.step problem b action observation))

    let gain b =
        let values = [
            for observation, chance in Belief.outcomes problem b 0 ->
                after b 0 observation
                |> LookAhead.actionValues problem LookAhead.noTerminalCost (case.Depth - 1)
                |> Array.map ((*) chance)
        ]

        Array.min (List.reduce (Array.map2 (+)) values) - List.sumBy Array.min values

    List.take (case.Pulls.Length - 1) (case.Questions case.Scenario)
    |> Seq.scan (fun b pull -> after b pull.Action (Translate.observation pull)) (Belief.initial problem)
    |> Seq.exists (fun b -> gain b > 1e-3)

/// A case that a fixed sequence of sensors gets wrong. Few are by chance, so these are drawn until one is.
let private withFeedback (features: Features) (depth: int) (random: Random) : Case =
    let small = {
        Chain = Dense
        States = 3, 4
        Sensors = 2, 2
        Caps = [ 2; 3 ]
        Depths = depth, depth
        Slots = 3, 4
    }

    Seq.initInfinite (fun _ -> case features small random) |> Seq.find needsFeedback

/// The first cases of a seed are the same whatever their number. Three in twenty ignore `shape`, to need feedback.
let cases (features: Features) (seed: int) (count: int) : Case list =
    let seeds = Random seed

    List.init count (fun index ->
        let random = Random(seeds.Next())

        match index % 20 with
        | 6
        | 13 -> withFeedback features 2 random
        | 18 -> withFeedback features 3 random
        | _ -> case features (shape index) random)

/// Very small cases, in which a failure may show up more plainly than in any part of the original.
let tiny (features: Features) (seed: int) : Case list =
    let random = Random seed

    List.init 240 (fun index ->
        let chain = if index % 3 = 0 then chains[index % chains.Length] else Dense

        let states =
            if index < 10 then 1
            elif index < 160 then 2
            else 3

        case
            features
            {
                Chain = chain
                States = states, states
                Sensors = 1, 2
                Caps = [ 1; 2; 3 ]
                Depths = 0, 2
                Slots = 3, 4
            }
            random)
