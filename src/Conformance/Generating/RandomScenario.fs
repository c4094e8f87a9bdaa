/// Draws the parts of a scenario: transition matrices, noise and penalties. Most numbers are short decimals, so that a
/// failing case can be worked by hand.
module internal AoiiVerified.Conformance.RandomScenario

open System
open Fractions

/// The kinds of transition matrix.
type Chain =
    /// Every move is possible.
    | Dense
    /// Each state has at most three successors.
    | Sparse
    /// A state's successors are equally likely, so estimates tie exactly.
    | Tied
    /// As Tied, but with gaps of 1e-6 to 1e-10, on both sides of the tolerance for ties.
    | NearlyTied
    | Absorbing
    | Periodic
    /// As Sparse, with one more move of probability 1e-4 to 1e-8.
    | Rare

let between (random: Random) (low: int, high: int) : int = random.Next(low, high + 1)

let pick (random: Random) (choices: 'T list) : 'T = choices[random.Next choices.Length]

let percent (value: int) : Fraction = Fraction(value, 100)

/// A random row over `states` states, with positive probability on exactly the `targets`. Each entry is a short
/// decimal.
let split (random: Random) (states: int) (targets: int list) : Fraction list =
    let units = pick random [ 10; 20; 100; 1000 ] * (if targets.Length > 10 then 10 else 1)

    let cuts =
        List.init (targets.Length - 1) (fun _ -> random.Next(units - targets.Length + 1)) |> List.sort

    let shares =
        List.pairwise (0 :: cuts @ [ units - targets.Length ]) |> List.map (fun (a, b) -> b - a + 1)

    let byState = Map(List.zip targets shares)
    List.init states (fun j -> Fraction(defaultArg (byState.TryFind j) 0) / Fraction units)

/// A random choice of 1 to `most` of the items.
let someOf (random: Random) (most: int) (items: int list) : int list =
    items |> List.sortBy (fun _ -> random.Next()) |> List.truncate (between random (1, most))

/// Moves a small amount of probability from a row's largest entry to the entry `target`.
let private nudge (amount: Fraction) (target: int) (row: Fraction list) : Fraction list =
    let largest = row |> List.findIndex ((=) (List.max row))
    let less = List.updateAt largest (row[largest] - amount) row
    List.updateAt target (less[target] + amount) less

let rows (random: Random) (chain: Chain) (states: int) : Fraction list list =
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

/// Gives each state a distribution over some of the readings.
let noise (random: Random) (most: int) (states: int) (readings: string list) : (string * Fraction) list list =
    List.init states (fun _ ->
        let all = [ 0 .. readings.Length - 1 ]
        let possible = if most < readings.Length || random.Next 2 = 0 then someOf random most all else all

        List.zip readings (split random readings.Length possible)
        |> List.filter (fun (_, chance) -> not chance.IsZero))

/// The likelihoods of a sensor that reads the state itself, but may mistake it for any other. This confusion matrix is
/// square, so a program can transpose it by mistake without crashing.
let confusion (random: Random) (states: int) : (string * Fraction) list list =
    let readings = List.init states (fun j -> string (char (int 'a' + j)))
    List.init states (fun _ -> List.zip readings (split random states [ 0 .. states - 1 ]))

let agePenalty (random: Random) (cap: int) : Fraction list =
    let rising () =
        List.init (max 1 (min cap 20 - 1)) (fun _ -> percent (pick random [ 0; 25; 50; 100; 150 ]))
        |> List.scan (+) (percent 50)

    match random.Next 5 with
    | 0 -> [ Fraction.One ]
    | 1 -> [ Fraction.Zero; Fraction.Zero; Fraction.One ]
    | 2 -> [ Fraction.One; Fraction 4; Fraction 9 ]
    | _ -> rising ()

/// A belief of slot 0: uniform, or spread over some states at age 0, or as after a burn-in, where only the estimate has
/// age 0. The estimate need not be the most probable state.
let start (random: Random) (states: int) (cap: int) : CaseStart =
    let all, estimate = [ 0 .. states - 1 ], random.Next states
    let spread = split random states (List.distinct (estimate :: someOf random 4 all)) |> List.indexed

    let cells =
        match random.Next 3 with
        | 0 -> [ for state in all -> state, 0, Fraction(1, states) ]
        | 1 -> [ for state, mass in spread -> state, 0, mass ]
        | _ -> [
            for state, mass in spread do
                for _ in 1..2 -> state, (if state = estimate then 0 else between random (1, cap)), mass / Fraction 2
          ]

    { Cells = cells |> List.filter (fun (_, _, mass) -> not mass.IsZero); Estimate = estimate }

let weights (random: Random) (states: int) : Fraction list list =
    let isDistance = random.Next 4 = 0

    let weight (i: int) (j: int) =
        if i = j then Fraction.Zero
        elif isDistance then Fraction(abs (i - j))
        else percent (pick random [ 0; 30; 100; 100; 170; 250; 500 ])

    List.init states (weight >> List.init states)
