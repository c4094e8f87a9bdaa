/// Tests that a fleet's sources do not share their random numbers. docs/sampling.md gives the argument.
///
/// A simulator turns a uniform number into a draw by seeing which interval of [0, 1] holds it. So a draw shows the
/// interval in which its number lay. If two draws used one number, their intervals I and J must overlap, and the
/// likelihood ratio of that to independence is |I ∩ J| / (|I| · |J|). Its mean is 1 if they are independent.
module internal AoiiVerified.Conformance.SharedDraws

open System.Runtime.CompilerServices
open AoiiVerified.Formats
open AoiiVerified.Spec.General

type private Interval = (struct (float * float))

/// A draw that shows nothing of its number.
let private unknown: Interval = struct (0.0, 1.0)

/// The random draws of one slot of one source, where they were made and can be seen.
type private Draws = {
    /// The move, with the row's entries laid out in order.
    Move: Interval
    /// The move as `if rand() < p: leave`, with staying last.
    Leaving: Interval
    /// Whether the pull arrived, with a delivery first.
    Channel: Interval option
    /// The reading, if one arrived. That of a sensor without noise shows nothing, but may still use a number up.
    Reading: Interval option
    IsNoisy: bool
}

/// A way to lay a source's draws out as its stream of random numbers, with what it is about.
type private Layout = { What: string; IsOfNoise: bool; Lay: Draws -> Interval list }

let private layout (what: string) (lay: Draws -> Interval list) = { What = what; IsOfNoise = false; Lay = lay }

let private mixed = "moves and erasures"

let private noise (own: Draws) =
    own.Reading |> Option.filter (fun _ -> own.IsNoisy)

let private moves: (Draws -> Interval) list = [ _.Move; _.Leaving ]

let private ofMoves = [ for move in moves -> layout "moves" (move >> List.singleton) ]

/// The layouts of a pull's draws that have one number in every slot, as those of the moves do.
let private ofPulls = [
    layout "erasures" (fun own -> [ defaultArg own.Channel unknown ])
    { layout "noise" (fun own -> [ defaultArg (noise own) unknown ]) with IsOfNoise = true }
]

/// A generator may be asked in every slot or only when a draw is needed, and may serve the moves and the channel in
/// either order.
let private layouts: Layout list = [
    yield! ofPulls @ ofMoves
    layout "erasures" (fun own -> Option.toList own.Channel)
    { layout "noise" (noise >> Option.toList) with IsOfNoise = true }

    for move in moves do
        for isOfNoise, reading in [ false, (fun _ -> None); true, noise; false, _.Reading ] do
            let pull (own: Draws) =
                List.choose id [ own.Channel; reading own ]

            { layout mixed (fun own -> move own :: pull own) with IsOfNoise = isOfNoise }
            { layout mixed (fun own -> pull own @ [ move own ]) with IsOfNoise = isOfNoise }
]

/// How far one source's stream may be ahead of another's. The round numbers come from seeds such as 1000 · source + t.
let private lags = [ 1..16 ] @ [ 100; 1000 ]

/// The fewer lags that are tried where two kinds of draw are involved.
let private shortLags = [ 1..4 ]

/// The layouts of the first and the second source of a pair, and the lags at which they are compared.
let private comparisons: (Layout * Layout * int list) list = [
    let bothWays (own: int list) = 0 :: own @ List.map (~-) own

    for own in layouts do
        own, own, bothWays (if own.What = mixed then shortLags else lags)

    for move, pull in List.allPairs ofMoves ofPulls do
        move, pull, bothWays shortLags
        pull, move, bothWays shortLags
]

/// How hard one comparison is tried.
type private Effort = {
    /// The chances that a number is shared, over which the likelihood ratio is averaged.
    Sharings: float[]
    /// The product is stopped if it falls this low. A stopped martingale is still one.
    Floor: float
    MostDraws: int
    /// The number of comparisons with this effort. The two efforts have half of the level each.
    Comparisons: int
}

/// Streams that are laid out alike, with no lag, are followed to their end.
let private thorough = {
    Sharings = [| 0.05; 0.5; 0.99 |]
    Floor = 0.0
    MostDraws = System.Int32.MaxValue
    Comparisons = layouts.Length
}

/// The other comparisons are many, so each is given up once a few draws have contradicted it.
let private brief = {
    Sharings = [| 0.9 |]
    Floor = 1e-3
    MostDraws = 10_000
    Comparisons = comparisons |> List.sumBy (fun (_, _, tried) -> tried.Length)
}

/// Up to this many sources, every pair is tested. In a larger fleet, each is tested with so many before it.
let private mostInFull, neighbours = 24, 4

/// Above this many sources, the brief comparisons are only of each source with the next.
let private mostInBrief = 8

let private intervalOf (row: (int * float) list) (entry: int) : Interval =
    let before = row |> List.takeWhile (fst >> (<>) entry) |> List.sumBy snd
    let own = row |> List.sumBy (fun (other, chance) -> if other = entry then chance else 0.0)

    // A much narrower interval would be mostly rounding error.
    if own > 1e-12 then struct (before, before + own) else unknown

let private drawsOf (scenario: Scenario) (problem: GeneralProblem<float>) (before: int option) (slot: Slot) : Draws =
    let now, action = Option.ofNullable slot.State, problem.Actions[slot.Pull.Action]
    let move = Option.map2 (fun from into -> problem.Transitions[from], from, into) before now

    let leaving (row, from, into) =
        let stays = row |> List.sumBy (fun (other, chance) -> if other = from then chance else 0.0)
        intervalOf [ 0, 1.0 - stays; 1, stays ] (if from = into then 1 else 0)

    {
        Move = move |> Option.map (fun (row, _, into) -> intervalOf row into) |> Option.defaultValue unknown
        Leaving = move |> Option.map leaving |> Option.defaultValue unknown
        Channel =
            if slot.Pull.Action < scenario.Sensors.Count then
                Some(intervalOf [ 0, action.Success; 1, 1.0 - action.Success ] (if slot.Pull.IsErased then 1 else 0))
            else
                None
        IsNoisy = scenario.Actions[slot.Pull.Action].IsNoisy
        Reading =
            if slot.Pull.IsErased then
                None
            else
                (if problem.Delay = Delay.Zero then now else before)
                |> Option.map (fun state -> intervalOf action.Likelihoods[state] slot.Pull.Reading)
                |> Option.orElse (Some unknown)
    }

/// The logarithm of the product of the likelihood ratios of two streams, of which the second uses each number `lag`
/// places later. It runs in one short burst, which would be over before the runtime came to optimise it.
[<MethodImpl(MethodImplOptions.AggressiveOptimization)>]
let private evidence (effort: Effort) (lag: int) (first: Interval[]) (second: Interval[]) (sharing: float) : float =
    let mutable place = max 0 -lag
    let last = place + min effort.MostDraws (min first.Length (second.Length - lag) - place)
    let mutable logs = 0.0
    let mutable product = 1.0

    while place < last && (product > effort.Floor || logs > 0.0) do
        let struct (a, b) = first[place]
        let struct (c, d) = second[place + lag]
        let overlap = (if b < d then b else d) - (if a > c then a else c)
        product <- product * (1.0 - sharing + (if overlap > 0.0 then sharing * overlap / ((b - a) * (d - c)) else 0.0))
        place <- place + 1

        // Logarithms are slow, so one is taken only when the product nears the range of a double.
        if product > 1e200 || product < 1e-200 then
            logs <- logs + log product
            product <- 1.0

    logs + log product

/// A hash of a source's true states.
let private path (slots: Slot seq) : uint64 =
    slots |> Seq.fold (fun sum slot -> Fnv.add sum (slot.State.GetValueOrDefault -1)) 0UL

/// The pairs to test. In a large fleet they include each source with the first, and with the first of the same path.
let private pairs (run: FleetRun) : (int * int)[] =
    let size = run.Slots.Length

    Array.distinct [|
        for second in 1 .. size - 1 do
            for first in (if size <= mostInFull then 0 else max 0 (second - neighbours)) .. second - 1 do
                first, second

            0, second
        for _, alike in Array.groupBy (fun source -> path run.Slots[source]) [| 0 .. size - 1 |] do
            for second in Array.tail alike do
                alike[0], second
    |]

/// Each source's draws in each slot.
let private drawsIn (run: FleetRun) : Draws[][] =
    let fleet = run.Header.Fleet
    let problems = Translate.kindsInDoubles fleet

    Array.Parallel.init fleet.Size (fun source ->
        let scenario, problem = fleet.Alone[fleet.KindOfSource[source]], problems[fleet.KindOfSource[source]]

        let states =
            (SimulatedTruth.initial run.Sources[source]).State
            :: [ for slot in run.Slots[source] -> Option.ofNullable slot.State ]

        Array.ofSeq (Seq.map2 (drawsOf scenario problem) states run.Slots[source]))

/// The rejection of some runs whose sources share random numbers, if they do. The runs have the same sources, and up to
/// `sharing` of them may have the same seed. Of those with the same paths, only the first counts.
let test (level: float) (sharing: int) (runs: FleetRun[]) : Significance.Rejection option =
    let fleet, tested = runs[0].Header.Fleet, pairs runs[0]
    let draws = runs |> Array.distinctBy (fun run -> Array.map path run.Slots) |> Array.map drawsIn

    let adjacent = tested |> Array.filter (fun (a, b) -> fleet.Size <= mostInBrief || b = a + 1)

    let name source = Names.Quote fleet.SourceNames[source]

    /// For each run, each source's stream. One that shows nothing of its numbers is left empty, which saves time.
    let streams (own: Layout) =
        let shows (struct (low, high): Interval) = high - low < 1.0

        let stream (slots: Draws[]) =
            let all = [|
                for slot in slots do
                    yield! own.Lay slot
            |]

            if Array.exists shows all then all else [||]

        draws |> Array.map (Array.Parallel.map stream)

    let strongest (first: Layout, second: Layout, tried: int list) =
        let isAlike = obj.ReferenceEquals(first, second)
        let firsts = streams first
        let both = Array.zip firsts (if isAlike then firsts else streams second)

        [
            for lag in tried do
                let effort, chosen = if isAlike && lag = 0 then thorough, tested else brief, adjacent

                // The correction counts every pair, as some were chosen by looking at the paths.
                let tests = 2.0 * float effort.Comparisons * (1.0 + float fleet.Size * float (fleet.Size - 1) / 2.0)

                let corrected (logs: float[]) =
                    TestMartingale.LogMean(logs |> Array.map (fun own -> own / float sharing)) - log tests

                let ofPair (a: int, b: int) =
                    effort.Sharings
                    |> Array.map (fun chance ->
                        both |> Array.sumBy (fun (one, other) -> evidence effort lag one[a] other[b] chance))

                let ofPairs = Array.zip chosen ((if lag = 0 then Array.Parallel.map else Array.map) ofPair chosen)
                let (a, b), most = ofPairs |> Array.maxBy (snd >> Array.max)

                // Pairs with no source in common are independent, so their evidence adds up, which helps a short run.
                let summed =
                    ofPairs
                    |> Array.filter (fun ((a, b), _) -> a % 2 = 0 && b = a + 1)
                    |> Array.fold (fun sum (_, own) -> Array.map2 (+) sum own) (Array.zeroCreate most.Length)

                let what = if isAlike then first.What else $"{first.What} and the {second.What}"
                let apart = if lag = 0 then "" else $""", at a lag of {Numbers.Count(int64 (abs lag), "draw")}"""

                (corrected most, $"the {what} of sources {name a} and {name b} are not independent{apart}"),
                (corrected summed, $"the {what} of neighbouring sources are not independent{apart}")
        ]

    let applies (first: Layout, second: Layout, _) =
        fleet.Size > 1
        && (fleet.Alone |> Array.exists _.IsNoisy || not (first.IsOfNoise || second.IsOfNoise))

    let single, summed = comparisons |> List.filter applies |> List.collect strongest |> List.unzip

    List.sortByDescending fst single @ List.sortByDescending fst summed
    |> List.tryPick (fun (logEvidence, text) ->
        Significance.atLevel level logEvidence text (Some DrawMistakes.sharedNumbers))
