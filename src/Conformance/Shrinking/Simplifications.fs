/// Proposes simpler versions of a failing case, for shrinking to try.
module internal AoiiVerified.Conformance.Simplifications

open System
open Fractions
open AoiiVerified.Formats

/// Above this many states each candidate is slow to build, so only a few of each kind are proposed.
let private manyStates = 20

/// The key by which cases are ordered: states, sensors, slots, depth and cap, then the features in use, and last the
/// length of the fractions. A smaller case is easier to work by hand.
let size (case: Case) : int list =
    let digits (p: Fraction) = int (p.Denominator.GetBitLength()) - 1
    let likelihoods = case.Sensors |> List.collect _.Reads |> List.concat |> List.map snd
    let channels = case.Success :: List.choose _.OwnSuccess case.Sensors

    let extras = [
        yield! [ case.Idle; case.Estimator <> Estimator.Map; case.Initial <> 0; case.Delay <> 1 ]
        yield! [ case.Names.IsSome; case.AgePenalty.IsSome; case.Weights.IsSome ]
        for sensor in case.Sensors do
            yield! [ sensor.OwnSuccess.IsSome; not sensor.Price.IsZero ]
    ]

    [
        case.Rows.Length
        case.Sensors.Length
        case.Pulls.Length
        case.Depth
        case.Cap
        (extras |> List.filter id |> List.length)
        + likelihoods.Length
        + (case.Start |> Option.fold (fun _ start -> start.Cells.Length) 0)
        + (defaultArg case.AgePenalty []).Length
        List.sumBy digits (List.concat case.Rows @ likelihoods @ channels)
    ]

/// Removes the state `gone`, and redirects the moves into it to the state `into`.
let private merge (gone: int) (into: int) (case: Case) : Case =
    let row (entries: Fraction list) =
        entries |> List.updateAt into (entries[into] + entries[gone]) |> List.removeAt gone

    let renumbered (state: int) =
        let kept = if state = gone then into else state
        if kept > gone then kept - 1 else kept

    let moved (start: CaseStart) : CaseStart = {
        Cells = [ for state, age, mass in start.Cells -> renumbered state, age, mass ]
        Estimate = renumbered start.Estimate
    }

    {
        case with
            Rows = case.Rows |> List.removeAt gone |> List.map row
            Sensors = [ for sensor in case.Sensors -> { sensor with Reads = List.removeAt gone sensor.Reads } ]
            Names = case.Names |> Option.map (fun (states, sensors) -> List.removeAt gone states, sensors)
            Weights = case.Weights |> Option.map (List.removeAt gone >> List.map (List.removeAt gone))
            Initial = renumbered case.Initial
            Start = Option.map moved case.Start
    }

let private fewerStates (case: Case) : Case list =
    let states = case.Rows.Length

    let without (first: int) (count: int) =
        List.fold (fun (own: Case) _ -> merge first ((first + 1) % own.Rows.Length) own) case [ 1..count ]

    [
        if states > manyStates then
            for count in List.distinct [ states / 2; states / 8; 1 ] do
                for first in List.distinct [ 0; 1; states - count - 1; states - count ] do
                    without first count
        else
            for gone in 0 .. states - 1 do
                for offset in 1 .. min (states - 1) (if states > 6 then 1 else 3) do
                    merge gone ((gone + offset) % states) case
    ]

let private withoutSensor (gone: int) (case: Case) : Case =
    let pull (action, reading) =
        if action = gone then 0, None
        elif action > gone then action - 1, reading
        else action, reading

    {
        case with
            Sensors = List.removeAt gone case.Sensors
            Names = case.Names |> Option.map (fun (states, sensors) -> states, List.removeAt gone sensors)
            Pulls = List.map pull case.Pulls
    }

/// Rounds a row down to multiples of 1 / `parts`, and adds the remainder to its largest entry.
let private coarsen (parts: int) (row: Fraction list) : Fraction list =
    let floors = [ for p in row -> int (p.Numerator * bigint parts / p.Denominator) ]
    let largest = row |> List.findIndex ((=) (List.max row))

    floors
    |> List.mapi (fun j units ->
        Fraction(if j = largest then units + parts - List.sum floors else units) / Fraction parts)

/// Keeps each observation that is still possible after an edit, and puts a possible one in place of the others.
let private repair (case: Case) : Case =
    let header = case.Header
    let scenario = header.Scenario

    let add (states: int[]) (action: int, arrived: string option) =
        let readings = Array.tryItem action scenario.Actions |> Option.map _.Readings

        let candidates = [
            for own in Option.toList readings do
                yield! arrived |> Option.map (fun name -> Array.IndexOf(own, name)) |> Option.toList
                yield! [ Pull.Erased .. own.Length - 1 ]
        ]

        candidates
        |> Seq.map (fun reading ->
            Some(Pull(action, reading)), PossibleStates.after scenario states (Pull(action, reading)))
        |> Seq.tryFind (fun (_, after) -> after.Length > 0)
        |> Option.defaultValue (None, states)

    case.WithQuestions(scenario, List.mapFold add (PossibleStates.atStart header) case.Pulls |> fst |> List.choose id)

/// Shorter histories: some prefixes, and the history with each of several stretches removed.
let private shorter (pulls: 'T list) : 'T list list = [
    for length in List.distinct [ pulls.Length - 1; pulls.Length / 2; pulls.Length / 4; 2; 1 ] do
        if length >= 1 && length < pulls.Length then
            List.take length pulls

    let chunk = max 1 (pulls.Length / 12)

    for start in 0..chunk .. pulls.Length - chunk do
        List.removeManyAt start chunk pulls
]

let private fewerSlots (case: Case) : Case list = [
    for pulls in shorter case.Pulls do
        { case with Pulls = pulls }

    let slots = case.Pulls.Length

    for length in List.distinct [ slots - 1; slots / 2; slots / 4; 2; 1 ] do
        if length >= 1 && length < slots then
            for initial in 0 .. (if case.Rows.Length > manyStates then 0 else min 5 (case.Rows.Length - 1)) do
                { case with Initial = initial; Pulls = List.skip (slots - length) case.Pulls }
]

let private simplerNumbers (case: Case) : Case list = [
    for parts in [ 1; 2; 4; 5; 10; 100 ] do
        { case with Rows = List.map (coarsen parts) case.Rows }

        for i in 0 .. min case.Rows.Length 5 - 1 do
            { case with Rows = List.updateAt i (coarsen parts case.Rows[i]) case.Rows }

        for k, sensor in List.indexed case.Sensors do
            let rounded (row: (string * Fraction) list) =
                List.zip (List.map fst row) (coarsen parts (List.map snd row))
                |> List.filter (fun (_, p) -> not p.IsZero)

            {
                case with
                    Sensors = List.updateAt k { sensor with Reads = List.map rounded sensor.Reads } case.Sensors
            }

    for success in [ Fraction.One; Fraction(1, 2); Fraction(4, 5) ] do
        { case with Success = success }
]

let private fewerFeatures (case: Case) : Case list = [
    { case with Initial = 0 }
    { case with Start = None }

    for start in Option.toList case.Start do
        for state, age, _ in List.truncate 6 start.Cells do
            { case with Start = Some { start with Cells = [ state, age, Fraction.One ] } }

    { case with Idle = false }
    { case with Estimator = Estimator.Map }
    { case with Delay = 1 }
    { case with Names = None }
    { case with Weights = None }
    { case with AgePenalty = None }
    {
        case with
            AgePenalty = case.AgePenalty |> Option.map (fun f -> List.take (max 1 (f.Length / 2)) f)
    }

    for k, sensor in List.indexed case.Sensors do
        { case with Sensors = List.updateAt k { sensor with OwnSuccess = None } case.Sensors }
        { case with Sensors = List.updateAt k { sensor with Price = Fraction.Zero } case.Sensors }
]

/// Valid cases that are strictly smaller, smallest first.
let cases (case: Case) : Case list =
    let limit = size case

    [
        yield! fewerStates case

        if case.Sensors.Length > 1 then
            for gone in 0 .. case.Sensors.Length - 1 do
                withoutSensor gone case

        yield! fewerSlots case

        for depth in 0 .. case.Depth - 1 do
            { case with Depth = depth }

        for cap in List.distinct [ 1; 2; case.Cap / 2; case.Cap - 1 ] do
            if cap >= 1 then
                { case with Cap = cap }

        if case.Rows.Length <= manyStates then
            yield! simplerNumbers case

        yield! fewerFeatures case
    ]
    |> List.distinct
    |> List.map (fun edited -> repair edited |> fun valid -> size valid, valid)
    |> List.filter (fun (own, valid) -> own < limit && not valid.Pulls.IsEmpty)
    |> List.sortBy fst
    |> List.map snd

let trialSize (trial: Trial) : int list =
    match trial.Case with
    | Some case -> size case
    | None -> [
        trial.Header.Scenario.States.Count
        trial.Header.Scenario.Sensors.Count
        trial.Pulls.Length
        trial.Header.Depth
      ]

/// Strictly smaller trials, smallest first. On a user's own scenario only the history and the depth are reduced.
let trials (trial: Trial) : Trial list =
    let scenario = trial.Header.Scenario

    let canHappen (pulls: Pull list) =
        not pulls.IsEmpty
        && (List.fold (PossibleStates.after scenario) (PossibleStates.atStart trial.Header) pulls).Length > 0

    match trial.Case with
    | Some case -> List.map Trial.ofCase (cases case)
    | None ->
        [
            for pulls in List.distinct (shorter trial.Pulls) |> List.filter canHappen do
                { trial with Pulls = pulls }
            for depth in 0 .. trial.Header.Depth - 1 do
                Trial.atDepth depth trial
        ]
        |> List.sortBy trialSize
