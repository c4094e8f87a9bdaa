/// Cases that are each built to defeat one shortcut in a program, such as a greedy search or a stale cache. Random
/// cases would seldom do so.
module internal AoiiVerified.Conformance.TargetedCases

open System
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open AoiiVerified.Conformance.ExtremeCases
open AoiiVerified.Conformance.RandomScenario

/// Names that differ only at their ends, or only in case, and that do not come in alphabetical order.
let longNames (random: Random) : Case =
    let long (ending: string) =
        $"a_long_name_that_differs_only_at_its_{ending}"

    let sensors = [ Case.sensor [ long "b"; long "a"; long "b" ]; Case.sensor [ "on"; "on"; "On" ] ]

    {
        Case.create (sticky random 3) sensors usualSuccess 3 1 with
            Names = Some([ long "z"; long "Z"; long "end" ], [ long "y"; long "x" ])
            Pulls = [ 0, None; read 0 (long "a"); read 1 "On"; read 0 (long "b"); read 1 "on" ]
    }

/// Readings that are named like states, or like an erasure. Also, the pulls ("x", "ya") and ("xy", "a") give the same
/// string if a program joins the sensor and the reading to make a key.
let misleadingNames (random: Random) : Case =
    let sensors = [ Case.sensor [ "hot"; "hot"; "ya"; "none" ]; Case.sensor [ "a"; "erased"; "erased"; "hot" ] ]

    {
        Case.create (sticky random 4) sensors usualSuccess 3 1 with
            Names = Some([ "hot"; "warm"; "cool"; "cold" ], [ "x"; "xy" ])
            Pulls = [ 0, None; read 0 "hot"; read 0 "ya"; read 1 "a"; read 0 "none"; read 1 "erased"; read 1 "hot" ]
    }

/// Draws cases until one defeats a look-ahead that tries only some sensors at its second level: in the last slot, the
/// first sensor's value must come out over 1e-3 too high. `tried` picks those sensors, given their values at depth 1.
let private punishing (tried: float[] -> int list) (draw: unit -> Case) : Case =
    let loses (case: Case) =
        let problem = Translate.inDoubles case.Header
        let known = Seq.last (RandomHistory.beliefs problem case)

        let loss (atDepthOne: float[]) (values: float[]) =
            List.min [ for action in tried atDepthOne -> values[action] ] - Array.min values

        let inner depth =
            RandomHistory.innerValues problem depth known

        List.sum (List.map2 loss (inner 2) (inner case.Depth)) > 1e-3

    // A tie between estimates would widen the values that count as right, and could hide the loss.
    let hasNoTies (case: Case) =
        let problem = Translate.inDoubles case.Header
        let known = Seq.last (RandomHistory.beliefs problem case)

        let tied = Rule.mayBeLargest (Rule.create 1e-4 false)
        let low, high = Search.ranges problem tied LookAhead.noTerminalCost case.Depth known |> Array.head
        high - low < 1e-4

    Seq.initInfinite (ignore >> draw) |> Seq.find (fun case -> loses case && hasNoTies case)

let private oneOfStates (states: int) (k: int) =
    Case.sensor (List.init states (fun i -> if i = k % states then "a" else "b"))

/// A case in which, at the second level of the look-ahead, only the sensor at index `place` is best. A search that
/// skips it or stops before it fails.
let bestInside (sensors: int) (place: int) (random: Random) : Case =
    let all = List.init (sensors - 1) (oneOfStates 3) |> List.insertAt place (Case.sensor [ "a"; "b"; "c" ])

    punishing (fun _ -> List.except [ place ] [ 0 .. sensors - 1 ]) (fun () -> {
        Case.create (sticky random 3) all usualSuccess 3 2 with
            Pulls = erased 2
    })

/// A case in which, at the second level of the look-ahead, the best sensor is the one that is worst at depth 1. A
/// greedy or beam search fails.
let farSighted (sensors: int) (depth: int) (random: Random) : Case =
    let allButWorst (values: float[]) =
        let enough = (Array.sort values)[sensors - 2] + 1e-6
        [ 0 .. sensors - 1 ] |> List.filter (fun action -> values[action] <= enough)

    punishing allButWorst (fun () -> {
        Case.create (rows random Sparse 4) (List.init sensors (oneOfStates 4)) (percent 95) 6 depth with
            Pulls = erased 2
    })

/// Two sensors with the same readings, which differ only in price or channel. A program that merges them fails.
let twins (features: Generate.Features) (random: Random) : Case =
    let first = Case.sensor [ "a"; "b"; "c" ]

    let second = {
        first with
            OwnSuccess = if features.Channels then Some(percent 30) else None
            Price = if features.Prices then percent 5 else Fraction.Zero
    }

    {
        Case.create (sticky random 3) [ second; first ] usualSuccess 3 2 with
            Pulls = [ 0, None; read 0 "b"; read 1 "a" ]
    }

/// A series of cases with the same history, each differing from the one before in one parameter. A program fails if it
/// caches results across traces under a key that leaves that parameter out.
let sweep (features: Generate.Features) (random: Random) : Case list =
    let start = {
        Case.create (sticky random 4) [ Case.sensor [ "a"; "a"; "b"; "b" ]; oneOfStates 4 1 ] usualSuccess 3 2 with
            Pulls = [ 0, None; read 0 "a"; read 1 "b" ]
    }

    let sensor (change: CaseSensor -> CaseSensor) (case: Case) = {
        case with
            Sensors = change case.Sensors.Head :: case.Sensors.Tail
    }

    let noisy (percentage: int) = [ "a", percent percentage; "b", percent (100 - percentage) ]

    let scaled (by: int) =
        List.init 4 (fun i -> List.init 4 (fun j -> Fraction(by * abs (i - j))))

    let changes: (Case -> Case) list = [
        fun case -> { case with Success = percent 50 }
        sensor (fun _ -> Case.sensor [ "a"; "b"; "b"; "a" ])
        fun case -> { case with Rows = List.updateAt 1 (List.rev case.Rows[1]) case.Rows }
        fun case -> { case with Cap = 2 }
        fun case -> { case with Initial = 2 }
        fun case -> { case with Depth = 1 }
        if features.Prices then
            sensor (fun own -> { own with Price = percent 10 })
            sensor (fun own -> { own with Price = percent 50 })
            fun case -> { case with Idle = true }
        if features.Channels then
            sensor (fun own -> { own with OwnSuccess = Some(percent 90) })
        if features.ZeroDelay then
            fun case -> { case with Delay = 0 }
        if features.Noise then
            for percentage in [ 90; 60 ] do
                sensor (fun own -> { own with Reads = noisy percentage :: own.Reads.Tail })
        if features.Penalty then
            for by in [ 3; 5 ] do
                fun case -> { case with AgePenalty = Some [ Fraction.One; Fraction by ] }
                fun case -> { case with Weights = Some(scaled by) }
        if features.Start then
            for age in [ 0; 1 ] do
                fun case -> {
                    case with
                        Start = Some { Cells = [ 0, 0, percent 60; 3, age, percent 40 ]; Estimate = 0 }
                }
        if features.AgeAware then
            fun case -> { case with Estimator = AoiiVerified.Formats.Estimator.AgeAware }
        if features.LastValue then
            fun case -> { case with Estimator = AoiiVerified.Formats.Estimator.LastValue }
    ]

    // NumPy prints a large matrix without its middle rows. These two differ only there, in case the printed text is the
    // key.
    let wide = { square 36 random with Cap = 2; Pulls = erased 3 }
    let altered = { wide with Rows = List.updateAt 18 (List.rev wide.Rows[18]) wide.Rows }

    List.scan (|>) start changes @ [ wide; altered ]
