/// Tests that a fleet's sources do not share their random numbers. docs/sampling.md gives the argument.
///
/// A simulator turns a uniform number into a draw by seeing which interval of [0, 1] holds it. So a draw shows the
/// interval in which its number lay. If two draws used one number, their intervals I and J must overlap, and the
/// likelihood ratio of that to independence is |I ∩ J| / (|I| · |J|). Its mean is 1 if they are independent.
module internal AoiiVerified.Conformance.SharedDraws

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

/// The ways to lay a source's draws out as its stream of random numbers, each with what it is about. A generator may
/// be asked in every slot or only when a draw is needed, and may serve the moves and the channel in either order.
let private layouts: (string * (Draws -> Interval list)) list =
    let noise (own: Draws) =
        own.Reading |> Option.filter (fun _ -> own.IsNoisy)

    [
        "erasures", (fun own -> [ defaultArg own.Channel unknown ])
        "erasures", (fun own -> Option.toList own.Channel)
        "noise", (fun own -> [ defaultArg (noise own) unknown ])
        "noise", (fun own -> Option.toList (noise own))
        for move in [ (fun (own: Draws) -> own.Move); (fun own -> own.Leaving) ] do
            "moves", (fun own -> [ move own ])

            for reading in [ (fun _ -> None); noise; _.Reading ] do
                let pull (own: Draws) =
                    List.choose id [ own.Channel; reading own ]

                "moves and erasures", (fun own -> move own :: pull own)
                "moves and erasures", (fun own -> pull own @ [ move own ])
    ]

/// The chances that a number is shared, over which the likelihood ratio is averaged.
let private sharings = [| 0.05; 0.5; 0.99 |]

/// Up to this many sources, every pair is tested. In a larger fleet, each is tested with so many before it.
let private mostInFull, neighbours = 24, 4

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

/// The logarithm of the product of the likelihood ratios of two streams, for each chance of sharing.
let private evidence (first: Interval[]) (second: Interval[]) : float[] =
    let logs = Array.zeroCreate<float> sharings.Length

    for place in 0 .. min first.Length second.Length - 1 do
        let struct (a, b), struct (c, d) = first[place], second[place]
        let ratio = max 0.0 (min b d - max a c) / ((b - a) * (d - c))

        if ratio <> 1.0 then
            for k in 0 .. sharings.Length - 1 do
                logs[k] <- logs[k] + log (1.0 - sharings[k] + sharings[k] * ratio)

    logs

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
        let scenario, problem = fleet.Alone[fleet.KindAt source], problems[fleet.KindAt source]

        let states =
            Some scenario.InitialIndex :: [ for slot in run.Slots[source] -> Option.ofNullable slot.State ]

        Array.ofSeq (Seq.map2 (drawsOf scenario problem) states run.Slots[source]))

/// The rejection of some runs whose sources share random numbers, if they do. The runs have the same sources, and up to
/// `sharing` of them may have the same seed. Of those with the same paths, only the first counts.
let test (level: float) (sharing: int) (runs: FleetRun[]) : Significance.Rejection option =
    let fleet, tested = runs[0].Header.Fleet, pairs runs[0]
    let draws = runs |> Array.distinctBy (fun run -> Array.map path run.Slots) |> Array.map drawsIn

    let total = Array.fold (Array.map2 (+)) (Array.zeroCreate<float> sharings.Length)

    // The correction counts every pair, as some were chosen by looking at the paths.
    let correction = log (float layouts.Length * (1.0 + float fleet.Size * float (fleet.Size - 1) / 2.0))

    let corrected (logs: float[]) =
        TestMartingale.LogMean(logs |> Array.map (fun own -> own / float sharing)) - correction

    let name source = Names.Quote fleet.SourceNames[source]

    let strongest (what: string, layout: Draws -> Interval list) =
        let streams = draws |> Array.map (Array.Parallel.map (Seq.collect layout >> Array.ofSeq))

        let ofPairs =
            tested
            |> Array.Parallel.map (fun (a, b) -> (a, b), total [| for own in streams -> evidence own[a] own[b] |])

        let (a, b), most = ofPairs |> Array.maxBy (snd >> corrected)

        // Pairs with no source in common are independent, so their evidence adds up. That helps with a short run.
        let together =
            total [|
                for (a, b), own in ofPairs do
                    if a % 2 = 0 && b = a + 1 then
                        own
            |]

        (corrected most, $"the {what} of sources {name a} and {name b} are not independent"),
        (corrected together, $"the {what} of neighbouring sources are not independent")

    let single, summed = List.unzip (if fleet.Size < 2 then [] else List.map strongest layouts)

    List.sortByDescending fst single @ List.sortByDescending fst summed
    |> List.tryPick (fun (logEvidence, text) ->
        Significance.atLevel level logEvidence text (Some DrawMistakes.sharedNumbers))
