/// Cases of the sizes that people use. Each is large in one way only, so that it stays quick and says what broke.
module internal AoiiVerified.Conformance.Large

open System
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Conformance.Parts

type Kind = {
    /// What it tests, as a report names it.
    Label: string
    /// The least size that `Make` takes, and the size that is tested. A failure is narrowed down between them.
    Sizes: int * int
    Make: int -> Case
}

let private usualSuccess = percent 80

let private dense (random: Random) (states: int) = rows random Dense states

/// A chain that mostly stays, so that readings change the estimate.
let private sticky (random: Random) (states: int) : Fraction list list =
    dense random states
    |> List.mapi (fun i -> List.mapi (fun j p -> (p + (if i = j then Fraction.One else Fraction.Zero)) / Fraction 2))

let private read (action: int) (reading: string) = action, Some reading

let private erased (count: int) = List.replicate count (0, None)

/// The mass starts on the last state, which leads to every other and has a reading of its own.
let private manyStates (states: int) (random: Random) : Case =
    let last: int = states - 1

    let row i =
        let stay = percent (between random (30, 50))

        List.init states (fun j ->
            if i = last then
                (if j = last then Fraction(1000 - last) / Fraction 1000 else Fraction(1, 1000))
            elif j = i then
                stay
            elif j = (i + 1) % last then
                percent 80 - stay
            elif j = last then
                percent 20
            else
                Fraction.Zero)

    let sensor = Case.sensor (List.init states (fun i -> if i = last then "c" else [ "a"; "b" ][i % 2]))

    {
        Case.create (List.init states row) [ sensor ] usualSuccess 3 1 with
            Initial = last
            Pulls = [ 0, None; read 0 "a"; 0, None; read 0 "c"; read 0 "b"; read 0 "b"; read 0 "c" ]
    }

/// Every sensor is pulled, the last first. Each has readings of its own, and "sensor1" begins "sensor10".
let private manySensors (count: int) (random: Random) : Case =
    let sensor k =
        Case.sensor [
            for side in [ "a"; pick random [ "a"; "b" ]; "b" ] |> List.randomShuffleWith random -> $"{side}{k + 1}"
        ]

    {
        Case.create (sticky random 3) (List.init count sensor) usualSuccess 3 1 with
            Pulls = (0, None) :: [ for k in count - 1 .. -1 .. 0 -> read k $"a{k + 1}" ]
    }

let private manyReadings (count: int) (random: Random) : Case = {
    Case.create (dense random count) [ Case.sensor (List.init count (fun i -> $"x{i + 1}")) ] usualSuccess 3 1 with
        Pulls = (0, None) :: [ for reading in [ count; 1; min 10 count; 2; count ] -> read 0 $"x{reading}" ]
}

/// Names that differ only at their ends, or only in case, and that do not come in alphabetical order.
let private longNames (random: Random) : Case =
    let long (ending: string) =
        $"a_long_name_that_differs_only_at_its_{ending}"

    let sensors = [ Case.sensor [ long "b"; long "a"; long "b" ]; Case.sensor [ "on"; "on"; "On" ] ]

    {
        Case.create (sticky random 3) sensors usualSuccess 3 1 with
            Names = Some([ long "z"; long "Z"; long "end" ], [ long "y"; long "x" ])
            Pulls = [ 0, None; read 0 (long "a"); read 1 "On"; read 0 (long "b"); read 1 "on" ]
    }

/// A slow source, unseen until its ages fill the cap. The numbers are exact in binary, and the cost stays small, so
/// that single precision is as close here as elsewhere.
let private oldAges (cap: int) (random: Random) : Case =
    let leave, back = Fraction(between random (1, 2), 16384), Fraction(1, 256)
    let chain = [ [ Fraction.One - leave; leave ]; [ back; Fraction.One - back ] ]

    {
        Case.create chain [ Case.sensor [ "a"; "b" ] ] (percent 10) cap 1 with
            Pulls = erased (cap + 3) @ [ read 0 "b"; read 0 "a" ]
    }

let private deep (sensors: int) (depth: int) (random: Random) : Case =
    let all = [ Case.sensor [ "a"; "b"; "b" ]; Case.sensor [ "c"; "c"; "d" ] ]

    {
        Case.create (sticky random 3) (List.take sensors all) usualSuccess 6 depth with
            Pulls = [ 0, None; read 0 "b" ]
    }

/// Each reading has a probability of at most 0.6, so their product leaves the range of doubles by slot 1,700.
let private longHistory (slots: int) (random: Random) : Case =
    let row () =
        let first, second = between random (40, 60), between random (10, 30)
        [ percent first; percent second; percent (100 - first - second) ]

    let pull t =
        if t % 10 = 0 then 0, None else read 0 (pick random [ "a"; "b" ])

    {
        Case.create (List.init 3 (fun _ -> row ())) [ Case.sensor [ "a"; "b"; "b" ] ] (percent 90) 4 0 with
            Pulls = List.init slots pull
    }

let private rarely = Fraction(1, 100_000_000)

/// Three unlikely moves in a row leave a mass of 1e-24 on the last state, and then its reading arrives.
let private tinyMass (random: Random) : Case =
    let row i =
        let back = percent (between random (20, 60))

        List.init 4 (fun j ->
            (if j = 0 then back else Fraction.Zero)
            + (if j = min 3 (i + 1) then rarely else Fraction.Zero)
            + (if j = i then Fraction.One - back - rarely else Fraction.Zero))

    {
        Case.create (List.init 4 row) [ Case.sensor [ "a"; "a"; "a"; "b" ] ] usualSuccess 3 1 with
            Pulls = erased 3 @ [ read 0 "b"; read 0 "a" ]
    }

let private rareRun (slots: int) (_: Random) : Case =
    let chain = [ [ Fraction.One - rarely; rarely ]; [ rarely; Fraction.One - rarely ] ]

    {
        Case.create chain [ Case.sensor [ "a"; "b" ] ] usualSuccess 3 1 with
            Pulls = List.init slots (fun t -> read 0 ([ "a"; "b" ][t % 2]))
    }

let innerSensors = 6

/// Inside the look-ahead, the sensor at this place is better than every other by a clear margin.
let private bestInside (place: int) (random: Random) : Case =
    let partial k =
        Case.sensor (List.init 3 (fun i -> if i = k % 3 then "a" else "b"))

    let sensors =
        List.init (innerSensors - 1) partial |> List.insertAt place (Case.sensor [ "a"; "b"; "c" ])

    let matters (case: Case) =
        let problem = Translate.inDoubles case.Header

        let margin (values: float[]) =
            Array.min (Array.removeAt place values) - Array.min values

        History.innerValues problem 2 (Seq.last (History.beliefs problem case)) |> List.sumBy margin > 1e-3

    Seq.initInfinite (fun _ -> { Case.create (sticky random 3) sensors usualSuccess 3 2 with Pulls = erased 2 })
    |> Seq.find matters

let private builtIn (scenario: Scenario) (depth: int) : Case =
    let row (entries: Transition[]) =
        let exact = Map [ for entry in entries -> entry.To, entry.Exact ]
        List.init scenario.States.Count (fun j -> defaultArg (exact.TryFind j) Fraction.Zero)

    let sensors = [ for sensor in scenario.Sensors -> Case.sensor (List.ofSeq sensor.Reads) ]

    {
        Case.create (List.map row (List.ofArray scenario.Rows)) sensors scenario.ExactSuccess scenario.AgeCap depth with
            Names = Some(List.ofSeq scenario.States, [ for sensor in scenario.Sensors -> sensor.Name ])
    }

/// Unseen until every reading of both sensors is possible.
let private gridUnseen (random: Random) : Case = {
    builtIn (Scenario.Grid(10, 10)) 2 with
        Pulls = erased 9 @ [ read 0 $"x{between random (2, 10)}"; read 1 "y1" ]
}

/// Across to the far corner, one step a slot.
let private gridCrossed (_: Random) : Case =
    let along (action: int) (axis: string) = [ for place in 1..10 -> read action $"{axis}{place}" ]

    {
        builtIn (Scenario.Grid(10, 10)) 1 with
            Pulls = along 0 "x" @ along 1 "y" @ [ read 0 "x10"; 0, None ]
    }

let private withFeatures (features: Generate.Features) (states: int) (depth: int) (slots: int) (random: Random) =
    let shape: Generate.Shape = {
        Chain = Dense
        States = states, states
        Sensors = 2, 2
        Caps = [ (if states > 3 then 24 else 4) ]
        Depths = depth, depth
        Slots = slots, slots
    }

    Generate.case features shape random

/// The quickest come first, so that a slow program gets through as many as it can.
let kinds (features: Generate.Features) (seed: int) : Kind list =
    let seeds = Random seed

    let sized (label: string) (sizes: int * int) (make: int -> Random -> Case) =
        let own = seeds.Next()
        { Label = label; Sizes = sizes; Make = fun size -> make size (Random own) }

    let one (label: string) (make: Random -> Case) = sized label (0, 0) (fun _ -> make)

    [
        one "a reading of probability 1e-24" tinyMass
        sized "a run of 50 rare readings" (1, 50) rareRun
        one "long names" longNames
        sized "20 readings, x1 to x20" (2, 20) manyReadings
        sized "12 sensors" (1, 12) manySensors
        for place in 0 .. innerSensors - 1 do
            one $"each of {innerSensors} sensors best inside the look-ahead" (bestInside place)
        sized "depth 4" (1, 4) (deep 2)
        sized "depth 6 with one sensor" (1, 6) (deep 1)
        one "fire-freeze at depth 2" (fun random -> History.add random 24 (builtIn Scenario.FireFreeze 2))
        sized "ages up to a cap of 300" (1, 300) oldAges
        sized "260 states" (3, 260) manyStates
        sized "3,000 slots" (1, 3000) longHistory
        one "grid:10x10 at depth 1" gridCrossed
        one "grid:10x10 at depth 2" gridUnseen
        if features <> Generate.paperOnly then
            one "the features asked for, on 24 states" (withFeatures features 24 1 30)
            one "the features asked for, over 1,500 slots" (withFeatures features 3 0 1500)
    ]

let case (kind: Kind) : Case = kind.Make(snd kind.Sizes)
