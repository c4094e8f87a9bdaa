/// Generates the small cases of a check from a seed. They aim at what programs get wrong, such as ties, zeros and the
/// cap.
module internal AoiiVerified.Conformance.Generate

open System
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Conformance.RandomScenario

/// What a case may use beyond the paper's model.
type Features = {
    AgeAware: bool
    Prices: bool
    Channels: bool
    ZeroDelay: bool
    Noise: bool
    Penalty: bool
    LastValue: bool
    Start: bool
}

let paperOnly: Features = {
    AgeAware = false
    Prices = false
    Channels = false
    ZeroDelay = false
    Noise = false
    Penalty = false
    LastValue = false
    Start = false
}

/// The kind of chain, and inclusive ranges for a case's sizes.
type Shape = {
    Chain: Chain
    States: int * int
    Sensors: int * int
    Caps: int list
    Depths: int * int
    Slots: int * int
}

// Here and below, a feature that is off draws no random number, so a seed gives the same cases as before it existed.
let private sensors (random: Random) (features: Features) (states: int) (count: int) : CaseSensor list =
    let shared = random.Next 2 = 0
    let priced = features.Prices && random.Next 4 > 0
    let uneven = features.Channels && random.Next 4 > 0

    List.init count (fun k ->
        let number = if random.Next 10 = 0 then 1 else between random (2, 3)
        let readings = List.init number (fun j -> string (char (int 'a' + (if shared then 0 else 3 * k) + j)))

        {
            Reads =
                if not (features.Noise && random.Next 3 > 0) then
                    List.init states (fun _ -> [ pick random readings, Fraction.One ])
                elif states <= 3 && random.Next 2 = 0 then
                    confusion random states
                else
                    noise random 3 states readings
            OwnSuccess =
                if uneven && random.Next 4 > 0 then
                    Some(percent (pick random [ 0; 30; 55; 90; 100 ]))
                else
                    None
            Price = if priced then percent (pick random [ 0; 1; 5; 20; 150 ]) else Fraction.Zero
        })

let estimator (random: Random) (features: Features) : Estimator =
    if features.LastValue && random.Next(if features.AgeAware then 6 else 3) < 2 then
        Estimator.LastValue
    elif features.AgeAware && random.Next 3 > 0 then
        Estimator.AgeAware
    else
        Estimator.Map

let startOrNone (random: Random) (features: Features) (states: int) (cap: int) : CaseStart option =
    if features.Start && random.Next 4 > 0 then Some(start random states cap) else None

/// Roughly the most belief updates that one case's look-ahead may need. This keeps a check quick in any language.
let private stepsPerCase = 700

let private scenario (features: Features) (shape: Shape) (random: Random) : Case =
    let states = between random shape.States
    let rule = estimator random features
    let chain = rows random shape.Chain states
    let own = sensors random features states (between random shape.Sensors)
    let success = percent (pick random [ 0; 100; 100; 10; 30; 50; 60; 75; 80; 80; 95 ])
    let idle = features.Prices && random.Next 2 = 0
    let initial = random.Next states
    let cap = pick random shape.Caps
    let depth = between random shape.Depths
    let ages = if features.Penalty && random.Next 2 = 0 then Some(agePenalty random cap) else None

    let case = {
        Case.create chain own success cap depth with
            Idle = idle
            Initial = initial
            Estimator = rule
            Delay = if features.ZeroDelay && random.Next 3 > 0 then 0 else 1
            // While ages cost nothing every estimate ties, and a deep look-ahead would try them all.
            AgePenalty = ages |> Option.filter (fun f -> depth < 3 || rule <> Estimator.AgeAware || not f.Head.IsZero)
            Weights = if features.Penalty && random.Next 2 = 0 then Some(weights random states) else None
    }

    { case with Start = startOrNone random features states cap }

let private withHistory (shape: Shape) (random: Random) (case: Case) : Case =
    let outcomes = case.Sensors |> List.sumBy (fun sensor -> (Case.readings sensor).Length + 1)
    let affordable = max (fst shape.Slots) (stepsPerCase / pown outcomes case.Depth)
    RandomHistory.add random (min affordable (between random shape.Slots)) case

let case (features: Features) (shape: Shape) (random: Random) : Case =
    scenario features shape random |> withHistory shape random

let chains: Chain list = [ Dense; Tied; Sparse; Rare; NearlyTied; Absorbing; Periodic ]

/// The shape of the case with this index. The kind of chain repeats every 7 cases and the sizes every 20, so 140 cases
/// hold every combination.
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

/// Whether an open-loop look-ahead is wrong on this case. It is if, in some slot, the best second pull depends on what
/// a pull of the first sensor reads.
let private needsFeedback (case: Case) : bool =
    let problem = Translate.inDoubles case.Header

    let gain known =
        let values = RandomHistory.innerValues problem case.Depth known
        Array.min (List.reduce (Array.map2 (+)) values) - List.sumBy Array.min values

    RandomHistory.beliefs problem case |> Seq.exists (fun known -> gain known > 1e-3)

/// A case on which an open-loop look-ahead is wrong. Random cases seldom are, so they are drawn until one is.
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

/// A case in which every sensor has a confusion matrix. A program that transposes the likelihoods gives wrong numbers
/// here, which can be diagnosed. On other noisy cases it would only crash.
let private confused (features: Features) (random: Random) : Case =
    let small = { Chain = Dense; States = 2, 3; Sensors = 1, 2; Caps = [ 2; 3 ]; Depths = 1, 1; Slots = 6, 8 }
    let plain = scenario { features with Channels = false } small random
    let own = [ for sensor in plain.Sensors -> { sensor with Reads = confusion random plain.Rows.Length } ]
    withHistory small random { plain with Sensors = own; Success = percent 95 }

/// A case with a success of 0, either the scenario's or each sensor's own. A program may take that for an absent key.
let private deadChannel (features: Features) (isOwn: bool) (random: Random) : Case =
    let plain = scenario { features with Channels = false } (shape 0) random
    let dead = [ for sensor in plain.Sensors -> { sensor with OwnSuccess = Some Fraction.Zero } ]

    withHistory
        (shape 0)
        random
        (if isOwn then
             { plain with Sensors = dead; Success = percent 80 }
         else
             { plain with Success = Fraction.Zero })

/// The small cases of a seed. Asking for more of them does not change the earlier ones. Three in every twenty are drawn
/// by `withFeedback`, and the rest mostly follow `shape`.
let cases (features: Features) (seed: int) (count: int) : Case list =
    let seeds = Random seed

    List.init count (fun index ->
        let random = Random(seeds.Next())

        match index % 20 with
        | 0 when features.Noise -> confused features random
        | _ when index = 7 || (index = 14 && features.Channels) -> deadChannel features (index = 14) random
        | 6
        | 13 -> withFeedback features 2 random
        | 18 -> withFeedback features 3 random
        | _ -> case features (shape index) random)

/// Cases of at most three states, for shrinking. One of them may show a failure more simply than any reduction of the
/// case in which it was found.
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
