/// Decides which tests of a battery reject a trace's draws, and guesses the mistake behind each rejection.
/// docs/sampling.md gives the statistical argument.
module internal AoiiVerified.Conformance.Significance

open AoiiVerified.Formats
open AoiiVerified.Conformance.DrawMistakes
open AoiiVerified.Conformance.KnownMistakes

/// The significance level: the greatest probability that a whole file from a right simulator is rejected.
let falseAlarm = 1e-6

/// The level holds as long as at most this many traces that take different paths share their random numbers.
let mostSharing = 16

type Rejection = {
    /// What was counted, and what was expected.
    Description: string
    /// The base-10 logarithm of the p-value, after the Bonferroni correction for all the tests in the file.
    LogChance: float
    Mistake: Mistake option
}

/// The rejection by a test that has a level of its own, if its corrected evidence reaches that.
let atLevel (level: float) (logEvidence: float) (description: string) (mistake: Mistake option) : Rejection option =
    let logChance = log (falseAlarm / level) - logEvidence

    if logChance < log falseAlarm then
        Some { Description = description; LogChance = logChance / log 10.0; Mistake = mistake }
    else
        None

/// Whether a test is about one entry of a table. These narrow tests are many, so they share one half of the
/// significance level, and the few broad tests share the other half.
let isNarrow (test: Statistic) : bool =
    match test with
    | Moved _
    | Read _
    | Arrived _
    | Lost(WithMove _) -> true
    | _ -> false

/// Upper bounds on the numbers of broad and of narrow tests, for the Bonferroni correction. The broad ones include the
/// three tests of whole tables. A new Statistic or Condition must be counted here.
///
/// The 44 are those 3, 1 of first draws, 10 of moves, 13 of erasures, 10 of noise, 2 of repeats, 2 of the order of
/// pulls, 2 of arrivals and 1 of the age. Each action adds 2 of moves, 3 of erasures and 1 of how often it is pulled.
let mostTests (scenario: Scenario) : float * float =
    let entries (sensor: Sensor) =
        sensor.Readings.Length + Array.sumBy Array.length sensor.Likelihoods

    44.0 + 6.0 * float scenario.Actions.Length,
    2.0 * float scenario.TransitionCount + Array.sumBy (entries >> float) scenario.Actions

/// Whether a count is within about four standard deviations of `expected`. This only chooses which mistake to suggest,
/// so it is not part of the significance level.
let private fits (martingale: TestMartingale) (expected: float) : bool =
    abs (martingale.Total - expected)
    <= 1.0 + 4.0 * sqrt (expected * max 0.0 (1.0 - expected / martingale.Trials))

/// The mistake that explains a wrong rate of erasures: ρ swapped with 1 − ρ, or a delivery probability of ρ².
let private ofErasures (martingale: TestMartingale) : Mistake option =
    let success = 1.0 - martingale.Expected / martingale.Trials

    if fits martingale (martingale.Trials * success) then Some swappedDraw
    elif fits martingale (martingale.Trials * (1.0 - success * success)) then Some erasedTwice
    else None

/// One count's term in a log-likelihood ratio.
let timesLogRatio (count: float) (mean: float) : float =
    if count > 0.0 then count * log (count / mean) else 0.0

/// The log-likelihood ratio of a count's own rate to the rate that was expected.
let rateEvidence (trials: float) (count: float) (mean: float) : float =
    timesLogRatio count mean + timesLogRatio (trials - count) (trials - mean)

let private ownRate (martingale: TestMartingale) : float =
    rateEvidence martingale.Trials martingale.Total martingale.Expected

/// A log-likelihood ratio at which one explanation is clearly better than another.
let private decisive = 10.0

/// The aspect of a simulator that a test is about.
[<RequireQualifiedAccess>]
type private Topic =
    | Moves
    | Erasures
    | Bursts
    | Noise
    | Readings
    | Choices
    | Dependence
    | Repeats
    | Idling
    | Ages

/// The topic of a test, and the mistake that its rejection suggests. One mistake makes many tests reject, so only one
/// rejection is reported for each topic.
let private interpret
    (scenario: Scenario)
    (battery: TestBattery)
    (test: Statistic, martingale: TestMartingale)
    : Topic * Mistake option =
    let find (wanted: Statistic) =
        battery.All |> List.find (fst >> (=) wanted) |> snd

    let isRandom = battery.All |> List.exists (fst >> _.IsPulled)

    // A conditional test shows a dependence only if its count is not explained by the rate over all slots.
    let standsOut (overall: Statistic) =
        let all = find overall
        all.Expected > 0.0 && not (fits martingale (martingale.Expected * all.Total / all.Expected))

    let moves =
        Topic.Moves,
        (if battery.Transposed >= 0.8 * max 1.0 battery.Moves.LogEvidence then
             Some transposedDraw
         else
             None)

    // An event that nearly always or nearly never happens is easy to predict, even if no random number repeats.
    let repeats (overall: Statistic) =
        let rate = (find overall).Total / (find overall).Trials

        Topic.Repeats,
        (if martingale.Total >= 0.97 * martingale.Trials && abs (rate - 0.5) < 0.43 then
             Some repeatedDraws
         else
             None)

    let noiseFits =
        battery.All |> List.forall (fun (own, entry) -> not own.IsRead || fits entry entry.Expected)

    let bySensor =
        battery.All
        |> List.sumBy (function
            | Lost(OfSensor _), own -> ownRate own
            | _ -> 0.0)

    // Under a policy that takes turns, wrong rates of the sensors look like a memory, or like the previous sensor's ρ.
    let sensorsDiffer () =
        bySensor > ownRate (find (Lost Always)) + decisive

    let oneChannel = scenario.Sensors |> Seq.distinctBy scenario.SuccessOf |> Seq.length = 1

    match test with
    | Stayed(OfSensor action) when action = scenario.Sensors.Count && martingale.Total = martingale.Trials ->
        Topic.Idling, Some stillWhileIdle
    | Lost _ when battery.PreviousChannel > max decisive (bySensor - decisive) ->
        Topic.Erasures, (if battery.PreviousChannel > bySensor + decisive then Some previousChannel else None)
    | Lost(AfterErasure _) when sensorsDiffer () -> Topic.Erasures, None
    | LostAsBefore -> repeats (Lost Always)
    | MovedAsBefore -> repeats (Stayed Always)
    | Lost(AfterErasure _) when standsOut (Lost Always) -> Topic.Bursts, Some burstyErasures
    | Lost(AfterOwnErasure(action, _)) when standsOut (Lost(OfSensor action)) -> Topic.Bursts, Some burstyErasures
    | Lost(OfSensor _ | AfterOwnErasure _) when
        isRandom && oneChannel && fits (find (Lost Always)) (find (Lost Always)).Expected
        ->
        Topic.Dependence, Some sharedDraw
    | ReadFar(InQuarter _) when noiseFits -> Topic.Dependence, Some sharedDraw
    | Lost(WhileStaying _ | InQuarter _ | WithMove _) when standsOut (Lost Always) -> Topic.Dependence, Some sharedDraw
    // Only a random policy draws a number that the source could share.
    | Stayed(OfSensor _)
    | MovedFar(OfSensor _) when not isRandom -> moves
    | Stayed(AfterErasure _ | OfSensor _) when standsOut (Stayed Always) -> Topic.Dependence, Some sharedDraw
    | MovedFar(AfterErasure _ | OfSensor _) when standsOut (MovedFar Always) -> Topic.Dependence, Some sharedDraw
    | Lost _ -> Topic.Erasures, ofErasures martingale
    | Moved _
    | Stayed _
    | MovedFar _ -> moves
    | Read _
    | ReadAgain
    | ReadFar _ -> Topic.Noise, None
    | Pulled _
    | PulledNext _ -> Topic.Choices, None
    | Arrived _
    | ArrivedLikeliest
    | ArrivedAgain -> Topic.Readings, None
    | Age -> Topic.Ages, Some peeking

/// Drops the rejections and the suggested mistakes that are only side effects of another.
let private plainest (rejections: (Topic * Rejection) list) : Rejection list =
    match
        rejections
        |> List.filter (fun (_, own) -> own.Mistake = Some repeatedDraws || own.Mistake = Some stillWhileIdle)
    with
    // Repeated random numbers, or a source that stands still, distort every other count.
    | _ :: _ as causes -> List.map snd causes
    | _ when rejections.Length = 1 -> List.map snd rejections
    // Any wrong rate also makes draws a little more predictable, and changes the realised AoII.
    | _ -> [
        for topic, own in rejections do
            if topic <> Topic.Repeats then
                if topic = Topic.Ages then { own with Mistake = None } else own
      ]

/// The logarithm of the Bonferroni correction for one of so many tests, in the `position`-th trace or pool of a file,
/// counting from 1. Single traces get half of the significance level and pools the other half. The k-th gets
/// 1 / (k(k + 1)) of its half, and these shares sum to at most 1 however long the file is.
let correction (position: int) (tests: float) : float =
    log (4.0 * tests * float position * (float position + 1.0))

/// The rejections of the `position`-th trace or pool of a file.
let rejections (scenario: Scenario) (position: int) (isPool: bool) (battery: TestBattery) : Rejection list =
    let broad, narrow = mostTests scenario

    let share = correction position
    let sharing = if isPool then mostSharing else 1
    let all = battery.All

    // A rejected table is described by its worst entry. In a pool the Bayesian forecast would learn from traces that
    // may share random numbers, so it is not a martingale there and is left out.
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
    |> List.groupBy (fst >> interpret scenario battery >> fst)
    |> List.map (fun (topic, group) ->
        // A plain count, of all erasures or of one reading, is the easiest to understand, so it is preferred.
        let isPlain ((test: Statistic, _), _) = test = Lost Always || test.IsRead
        let found, logChance = List.tryFind isPlain group |> Option.defaultValue group.Head

        topic,
        {
            Description = StatisticText.write scenario found
            LogChance = logChance / log 10.0
            Mistake = snd (interpret scenario battery found)
        })
    |> plainest

/// Roughly how far off a probability could be and still pass, or None if the trace is long enough to need no warning. A
/// rejection takes about seven standard errors, and one is at most 0.5 / √n.
let blindSpot (scenario: Scenario) (slots: int64) : float option =
    if slots >= max 5000L (50L * int64 scenario.States.Count) then
        None
    else
        Some(min 1.0 (3.5 / sqrt (float slots / max 1.0 (float scenario.States.Count / 100.0))))
