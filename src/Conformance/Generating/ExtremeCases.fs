/// Cases that are extreme in one way only, such as many states or a very rare reading. That keeps each one quick, and a
/// failure shows which limit the program has.
module internal AoiiVerified.Conformance.ExtremeCases

open System
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Conformance.RandomScenario

let usualSuccess: Fraction = percent 80

let dense (random: Random) (states: int) : Fraction list list = rows random Dense states

/// A chain that mostly stays, so that readings change the estimate.
let sticky (random: Random) (states: int) : Fraction list list =
    dense random states
    |> List.mapi (fun i -> List.mapi (fun j p -> (p + (if i = j then Fraction.One else Fraction.Zero)) / Fraction 2))

/// A slot in which this reading arrives.
let read (action: int) (reading: string) : int * string option = action, Some reading

/// A run of slots in which the first sensor's pull is erased.
let erased (count: int) : (int * string option) list = List.replicate count (0, None)

/// Many states, with mass on the last, where a fixed buffer or a narrow index would lose it. The source starts in that
/// state, which leads to every other and has a reading of its own.
let manyStates (states: int) (random: Random) : Case =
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

/// Many sensors, each pulled once and each with readings of its own. The name "sensor1" is a prefix of "sensor10",
/// which catches a program that matches names by their beginning.
let manySensors (count: int) (random: Random) : Case =
    let sensor k =
        Case.sensor [
            for side in [ "a"; pick random [ "a"; "b" ]; "b" ] |> List.randomShuffleWith random -> $"{side}{k + 1}"
        ]

    {
        Case.create (sticky random 3) (List.init count sensor) usualSuccess 3 1 with
            Pulls = (0, None) :: [ for k in count - 1 .. -1 .. 0 -> read k $"a{k + 1}" ]
    }

let manyReadings (count: int) (random: Random) : Case = {
    Case.create (dense random count) [ Case.sensor (List.init count (fun i -> $"x{i + 1}")) ] usualSuccess 3 1 with
        Pulls = (0, None) :: [ for reading in [ count; 1; min 10 count; 2; count ] -> read 0 $"x{reading}" ]
}

/// A slow source whose pulls are erased until there is mass at the age cap. The probabilities are exact in binary and
/// the cost stays small, so single precision is no less accurate here than on other cases.
let oldAges (cap: int) (random: Random) : Case =
    let leave, back = Fraction(between random (1, 2), 16384), Fraction(1, 256)
    let chain = [ [ Fraction.One - leave; leave ]; [ back; Fraction.One - back ] ]

    {
        Case.create chain [ Case.sensor [ "a"; "b" ] ] (percent 10) cap 1 with
            Pulls = erased (cap + 3) @ [ read 0 "b"; read 0 "a" ]
    }

let deep (sensors: int) (depth: int) (random: Random) : Case =
    let all = [ Case.sensor [ "a"; "b"; "b" ]; Case.sensor [ "c"; "c"; "d" ] ]

    {
        Case.create (sticky random 3) (List.take sensors all) usualSuccess 6 depth with
            Pulls = [ 0, None; read 0 "b" ]
    }

/// A history so long that a belief which is never normalised underflows. Each reading has a probability of at most 0.6,
/// so their product leaves the range of doubles by slot 1,700.
let longHistory (slots: int) (random: Random) : Case =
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
let tinyMass (random: Random) : Case =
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

/// A run of readings that each have a probability of about 1e-8.
let rareRun (slots: int) (_: Random) : Case =
    let chain = [ [ Fraction.One - rarely; rarely ]; [ rarely; Fraction.One - rarely ] ]

    {
        Case.create chain [ Case.sensor [ "a"; "b" ] ] usualSuccess 3 1 with
            Pulls = List.init slots (fun t -> read 0 ([ "a"; "b" ][t % 2]))
    }

/// One of the paper's scenarios as a case, with no history yet.
let builtIn (scenario: Scenario) (depth: int) : Case =
    let row (entries: Transition[]) =
        let exact = Map [ for entry in entries -> entry.To, entry.Exact ]
        List.init scenario.States.Count (fun j -> defaultArg (exact.TryFind j) Fraction.Zero)

    let sensors = [ for sensor in scenario.Sensors -> Case.sensor (List.ofSeq sensor.Reads) ]

    {
        Case.create (List.map row (List.ofArray scenario.Rows)) sensors scenario.ExactSuccess scenario.AgeCap depth with
            Names = Some(List.ofSeq scenario.States, [ for sensor in scenario.Sensors -> sensor.Name ])
    }

/// The 10 by 10 grid, with pulls erased until every reading of both sensors is possible. The look-ahead is then widest.
let gridUnseen (random: Random) : Case = {
    builtIn (Scenario.Grid(10, 10)) 2 with
        Pulls = erased 9 @ [ read 0 $"x{between random (2, 10)}"; read 1 "y1" ]
}

/// The 10 by 10 grid, with the source moving one step a slot to the far corner.
let gridCrossed (_: Random) : Case =
    let along (action: int) (axis: string) = [ for place in 1..10 -> read action $"{axis}{place}" ]

    {
        builtIn (Scenario.Grid(10, 10)) 1 with
            Pulls = along 0 "x" @ along 1 "y" @ [ read 0 "x10"; 0, None ]
    }

/// As many ages as states, so that a transposed belief has the right shape. The run of erasures also lets the state's
/// distribution converge long before that of the ages does.
let square (states: int) (random: Random) : Case =
    let sensor = Case.sensor (List.init states (fun i -> [ "a"; "b" ][i % 2]))

    {
        Case.create (dense random states) [ sensor ] usualSuccess (states - 1) 0 with
            Pulls = erased (states + 2) @ [ read 0 "b" ]
    }

/// Squared ages under heavy weights, which cost tens of thousands a slot.
let heavyPenalty (ages: int) (random: Random) : Case = {
    oldAges ages random with
        Rows = [ [ percent 99; percent 1 ]; [ percent 2; percent 98 ] ]
        AgePenalty = Some [ for age in 1..ages -> Fraction(age * age) ]
        Weights = Some [ [ Fraction.Zero; Fraction 7 ]; [ Fraction 400; Fraction.Zero ] ]
        Depth = 2
}

/// A sensor that misreads with probability 1e-8, and a history in which it may have done so.
let faintNoise (random: Random) : Case =
    let reads right wrong = [ right, Fraction.One - rarely; wrong, rarely ]
    let sensor = { Case.sensor [] with Reads = [ reads "a" "b"; reads "b" "a" ] }
    let chain = [ [ Fraction.One - rarely; rarely ]; split random 2 [ 0; 1 ] ]

    {
        Case.create chain [ sensor ] usualSuccess 3 1 with
            Pulls = [ read 0 "a"; read 0 "b"; read 0 "b"; read 0 "a" ]
    }
