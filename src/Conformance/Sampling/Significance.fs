/// Decides from a trace's battery whether its draws follow the scenario, and says how they do not.
module internal AoiiVerified.Conformance.Significance

open AoiiVerified.Formats
open AoiiVerified.Conformance.KnownMistakes

/// The most that the chance can be of failing a whole file from a right simulator.
let falseAlarm = 1e-6

/// How many traces that take different paths may share their random numbers, with that promise kept.
let mostSharing = 16

type Rejection = {
    /// What was counted, and what was expected.
    Description: string
    /// The base-10 logarithm of a bound on the chance of this much evidence, anywhere in the file, if all is right.
    LogChance: float
    Mistake: Mistake option
}

/// Tests of a single entry are many, so they split one half of the false alarms, and the broad tests the other.
let isNarrow (test: Statistic) : bool =
    match test with
    | Moved _
    | Read _
    | Arrived _
    | Lost(WithMove _) -> true
    | _ -> false

/// The most tests that a scenario can give: the broad ones, with the three on whole tables, and the narrow ones.
let mostTests (scenario: Scenario) : float * float =
    let entries (sensor: Sensor) =
        sensor.Readings.Length + Array.sumBy Array.length sensor.Likelihoods

    43.0 + 6.0 * float scenario.Actions.Length,
    2.0 * float scenario.TransitionCount + Array.sumBy (entries >> float) scenario.Actions

/// Whether a count is within chance of another expectation. This only picks a name, so it needs no guarantee.
let private fits (martingale: TestMartingale) (expected: float) : bool =
    abs (martingale.Total - expected) <= 1.0 + 4.0 * sqrt (expected * max 0.0 (1.0 - expected / martingale.Trials))

let private ofErasures (martingale: TestMartingale) : Mistake option =
    let success = 1.0 - martingale.Expected / martingale.Trials

    if fits martingale (martingale.Trials * success) then Some swappedDraw
    elif fits martingale (martingale.Trials * (1.0 - success * success)) then Some erasedTwice
    else None

/// The subject of a test, of which only the strongest rejection is told, and the mistake that it points to.
let private subject (battery: TestBattery) (test: Statistic, martingale: TestMartingale) : string * Mistake option =
    let find (wanted: Statistic) =
        battery.All |> List.find (fst >> (=) wanted) |> snd

    let isRandom = battery.All |> List.exists (fst >> _.IsPulled)

    // A martingale on some slots shows a dependence only if the same martingale on all slots does not account for it.
    let standsOut (overall: Statistic) =
        let all = find overall
        all.Expected > 0.0 && not (fits martingale (martingale.Expected * all.Total / all.Expected))

    let moves =
        "moves",
        (if battery.Transposed >= 0.8 * max 1.0 battery.Moves.LogEvidence then
             Some transposedDraw
         else
             None)

    // Draws that always go one way are foretold too, with no number repeated.
    let repeats (overall: Statistic) =
        let rate = (find overall).Total / (find overall).Trials

        "repeats",
        (if martingale.Total >= 0.97 * martingale.Trials && abs (rate - 0.5) < 0.43 then
             Some repeatedDraws
         else
             None)

    let noiseFits =
        battery.All |> List.forall (fun (own, entry) -> not own.IsRead || fits entry entry.Expected)

    match test with
    | LostAsBefore -> repeats (Lost Always)
    | MovedAsBefore -> repeats (Stayed Always)
    | Lost(AfterErasure _) when standsOut (Lost Always) -> "bursts", Some burstyErasures
    | Lost(AfterOwnErasure(action, _)) when standsOut (Lost(OfSensor action)) -> "bursts", Some burstyErasures
    | Lost(OfSensor _ | AfterOwnErasure _) when isRandom && fits (find (Lost Always)) (find (Lost Always)).Expected ->
        "dependence", Some sharedDraw
    | ReadFar(InQuarter _) when noiseFits -> "dependence", Some sharedDraw
    | Lost(WhileStaying _ | InQuarter _ | WithMove _) when standsOut (Lost Always) -> "dependence", Some sharedDraw
    | Stayed(AfterErasure _ | OfSensor _) when standsOut (Stayed Always) -> "dependence", Some sharedDraw
    | MovedFar(AfterErasure _ | OfSensor _) when standsOut (MovedFar Always) -> "dependence", Some sharedDraw
    | Lost _ -> "erasures", ofErasures martingale
    | Moved _
    | Stayed _
    | MovedFar _ -> moves
    | Read _
    | ReadAgain
    | ReadFar _ -> "noise", None
    | Pulled _
    | PulledNext _ -> "choices", None
    | Arrived _
    | ArrivedLikeliest
    | ArrivedAgain -> "readings", None
    | Age -> "age", Some peeking

/// Of the rejections on several subjects, those that say something of their own.
let private plainest (rejections: (string * Rejection) list) : Rejection list =
    match rejections |> List.filter (fun (_, own) -> own.Mistake = Some repeatedDraws) with
    // Numbers that repeat spoil every count.
    | _ :: _ as repeats -> List.map snd repeats
    | _ when rejections.Length = 1 -> List.map snd rejections
    // Any wrong rate is foretold a little too, and spoils the age.
    | _ -> [
        for topic, own in rejections do
            if topic <> "repeats" then
                if topic = "age" then { own with Mistake = None } else own
      ]

/// The rejections of a file's `position`-th trace or pool, from 1. Traces get half of the false alarms, and pools the
/// other. Of that they get 1/2, 1/6, 1/12 and so on, which sum to 1 however many follow.
let rejections (scenario: Scenario) (position: int) (isPool: bool) (battery: TestBattery) : Rejection list =
    let broad, narrow = mostTests scenario

    let share (tests: float) =
        log (4.0 * tests * float position * (float position + 1.0))

    let sharing = if isPool then mostSharing else 1
    let all = battery.All

    // A table is told by its worst entry. Its forecast learns from other traces, so in a pool it has no guarantee.
    let ofTable (learned: TableMartingale) (other: float) (isEntry: Statistic -> bool) = [
        match all |> List.filter (fst >> isEntry) with
        | [] -> ()
        | entries ->
            let evidence = if isPool then other / float sharing else max other learned.LogEvidence
            entries |> List.maxBy (fun (_, martingale) -> martingale.LogEvidence), share broad - evidence
    ]

    [
        for test, martingale in all do
            (test, martingale), share (if isNarrow test then narrow else broad) - martingale.LogEvidenceSharing sharing
        yield! ofTable battery.Moves battery.Transposed _.IsMoved
        yield! ofTable battery.Readings -infinity _.IsRead
    ]
    |> List.filter (fun (_, logChance) -> logChance < log falseAlarm)
    |> List.sortBy snd
    |> List.truncate 200
    |> List.groupBy (fst >> subject battery >> fst)
    |> List.map (fun (topic, group) ->
        // The plainest account is that of all slots, where that is rejected too.
        let isPlain ((test: Statistic, _), _) = test = Lost Always || test.IsRead
        let found, logChance = List.tryFind isPlain group |> Option.defaultValue group.Head

        topic,
        {
            Description = StatisticText.write scenario found
            LogChance = logChance / log 10.0
            Mistake = snd (subject battery found)
        })
    |> plainest

/// About how far off a probability could be and still pass, if the trace is too short to tell much.
let blindSpot (scenario: Scenario) (slots: int64) : float option =
    if slots >= max 5000L (50L * int64 scenario.States.Count) then
        None
    else
        Some(min 1.0 (3.5 / sqrt (float slots / max 1.0 (float scenario.States.Count / 100.0))))
