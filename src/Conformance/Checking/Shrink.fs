/// Smaller cases to try in place of one that fails.
module internal AoiiVerified.Conformance.Shrink

open Fractions
open AoiiVerified.Formats

/// Cases are ordered by states, sensors, slots, depth and cap, and then by how hard they are to work by hand.
let size (case: Case) : int list =
    let digits (p: Fraction) = int (p.Denominator.GetBitLength()) - 1
    let channels = case.Success :: List.choose _.OwnSuccess case.Sensors

    let extras =
        [ case.Idle; case.Estimator <> Estimator.Map; case.Initial <> 0 ]
        @ [
            for sensor in case.Sensors do
                yield! [ sensor.OwnSuccess.IsSome; not sensor.Price.IsZero ]
        ]

    [
        case.Rows.Length
        case.Sensors.Length
        case.Pulls.Length
        case.Depth
        case.Cap
        extras |> List.filter id |> List.length
        List.sumBy digits (List.concat case.Rows @ channels)
    ]

/// Removes a state, and sends the moves into it to another.
let private merge (gone: int) (into: int) (case: Case) : Case =
    let row (entries: Fraction list) =
        entries |> List.updateAt into (entries[into] + entries[gone]) |> List.removeAt gone

    let initial = if case.Initial = gone then into else case.Initial

    {
        case with
            Rows = case.Rows |> List.removeAt gone |> List.map row
            Sensors = [ for sensor in case.Sensors -> { sensor with Reads = List.removeAt gone sensor.Reads } ]
            Initial = if initial > gone then initial - 1 else initial
    }

let private withoutSensor (gone: int) (case: Case) : Case =
    let pull (action, letter) =
        if action = gone then 0, None
        elif action > gone then action - 1, letter
        else action, letter

    { case with Sensors = List.removeAt gone case.Sensors; Pulls = List.map pull case.Pulls }

/// Rounds a row to whole parts, leaving the remainder with its largest entry.
let private coarsen (parts: int) (row: Fraction list) : Fraction list =
    let floors = [ for p in row -> int (p.Numerator * bigint parts / p.Denominator) ]
    let largest = row |> List.findIndex ((=) (List.max row))

    floors
    |> List.mapi (fun j units ->
        Fraction(if j = largest then units + parts - List.sum floors else units) / Fraction parts)

/// Keeps each observation that is still possible after an edit, and puts a possible one in place of the others.
let private repair (case: Case) : Case =
    let add (kept: (int * char option) list) (action, letter) =
        let others = List.tryItem action case.Sensors |> Option.map (fun sensor -> List.map Some sensor.Reads)

        letter :: None :: defaultArg others []
        |> Seq.map (fun arrived -> kept @ [ action, arrived ])
        |> Seq.tryFind (fun pulls -> { case with Pulls = pulls }.IsPossible)
        |> Option.defaultValue kept

    if case.IsPossible || case.Pulls.Length > 30 then
        case
    else
        { case with Pulls = List.fold add [] case.Pulls }

let private fewerSlots (case: Case) : Case list =
    let slots = case.Pulls.Length

    [
        for length in List.distinct [ slots - 1; slots / 2; slots / 4; 2; 1 ] do
            if length >= 1 && length < slots then
                { case with Pulls = List.take length case.Pulls }

                for initial in List.truncate 6 [ 0 .. case.Rows.Length - 1 ] do
                    { case with Initial = initial; Pulls = List.skip (slots - length) case.Pulls }

        let chunk = max 1 (slots / 12)

        for start in 0..chunk .. slots - chunk do
            { case with Pulls = List.removeManyAt start chunk case.Pulls }
    ]

let private simplerNumbers (case: Case) : Case list = [
    for parts in [ 1; 2; 4; 5; 10; 100 ] do
        { case with Rows = List.map (coarsen parts) case.Rows }

        for i in 0 .. min case.Rows.Length 5 - 1 do
            { case with Rows = List.updateAt i (coarsen parts case.Rows[i]) case.Rows }

    for success in [ Fraction.One; Fraction(1, 2); Fraction(4, 5) ] do
        { case with Success = success }

    { case with Initial = 0 }
    { case with Idle = false }
    { case with Estimator = Estimator.Map }

    for k, sensor in List.indexed case.Sensors do
        { case with Sensors = List.updateAt k { sensor with OwnSuccess = None } case.Sensors }

        { case with Sensors = List.updateAt k { sensor with Price = Fraction.Zero } case.Sensors }
]

/// Valid cases that are strictly smaller, smallest first.
let candidates (case: Case) : Case list =
    let states = case.Rows.Length

    [
        for gone in 0 .. states - 1 do
            for offset in 1 .. min (states - 1) (if states > 6 then 1 else 3) do
                merge gone ((gone + offset) % states) case

        if case.Sensors.Length > 1 then
            for gone in 0 .. case.Sensors.Length - 1 do
                withoutSensor gone case

        yield! fewerSlots case

        for depth in 0 .. case.Depth - 1 do
            { case with Depth = depth }

        for cap in List.distinct [ 1; 2; case.Cap / 2; case.Cap - 1 ] do
            if cap >= 1 then
                { case with Cap = cap }

        yield! simplerNumbers case
    ]
    |> List.map repair
    |> List.filter (fun smaller -> size smaller < size case && smaller.IsPossible)
    |> List.distinct
    |> List.sortBy size
