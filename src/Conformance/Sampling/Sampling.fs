/// Decides from a trace's bets whether its draws follow the scenario, and says how they do not.
module internal AoiiVerified.Conformance.Sampling

open AoiiVerified.Formats
open AoiiVerified.Conformance.Draws
open AoiiVerified.Conformance.Mistakes

/// The most that the chance can be of failing a whole file from a right simulator.
let falseAlarm = 1e-6

type Rejection = {
    /// What was counted, and what was expected.
    Account: string
    /// The base-10 logarithm of a bound on the chance of this much evidence, anywhere in the file, if all is right.
    LogChance: float
    Mistake: Mistake option
}

/// Tests of a single entry are many, so they split one half of the false alarms, and the broad tests the other.
let isNarrow (test: Test) : bool =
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

    31.0 + 6.0 * float scenario.Actions.Length,
    2.0 * float scenario.TransitionCount + Array.sumBy (entries >> float) scenario.Actions

let private account (scenario: Scenario) (test: Test, bet: Bet) : string =
    let state index = Names.Quote scenario.States[index]

    let sensor action =
        Names.Quote scenario.Actions[action].Name

    let reading action index =
        Names.Quote scenario.Actions[action].Readings[index]

    let ending erased =
        if erased then "an erasure" else "a delivery"

    let staying stayed = if stayed then "stayed" else "moved"

    let where (given: Given) =
        match given with
        | Always -> ""
        | OfSensor action -> $" with sensor {sensor action}"
        | AfterErasure erased -> $" that came after {ending erased}"
        | AfterOwnErasure(action, erased) -> $" of sensor {sensor action} that came after {ending erased} of its own"
        | AfterStaying stayed -> $" after one in which it {staying stayed}"
        | WhileStaying stayed -> $" in slots where the source {staying stayed}"
        | InQuarter(ago, quarter) ->
            let move = if ago = 0 then "move" else "move before"
            $" where the source's {move} fell in quarter {quarter + 1} of its row"
        | WithMove(from, into) -> $" while the source went from {state from} to {state into}"

    let counted (before: string) (after: string) =
        let expected =
            if bet.Expected >= 10.0 then
                Numbers.Count bet.Expected
            else
                Numbers.Significant(bet.Expected, 2)

        $"{before} {Numbers.Count bet.Total} of {Numbers.Count bet.Trials} {after}; expected {expected}"

    match test with
    | Moved(from, into) -> counted $"went to {state into} in" $"moves out of {state from}"
    | Stayed given -> counted "the source stayed put in" $"slots{where given}"
    | MovedFar given -> counted "the source went to a state in the second half of its row in" $"slots{where given}"
    | Lost given -> counted "erased" $"pulls{where given}"
    | Read(action, from, seen) ->
        counted $"sensor {sensor action} read {reading action seen} in" $"readings of {state from}"
    | Pulled action -> counted $"the random policy pulled {sensor action} in" "slots"
    | PulledNext 0 -> counted "the random policy pulled the same sensor again in" "slots"
    | PulledNext _ -> counted "the random policy pulled the next sensor in turn in" "slots"
    | Arrived(action, seen) -> counted $"sensor {sensor action} read {reading action seen} in" "readings"
    | ArrivedLikeliest -> counted "the likeliest reading came in" "readings"
    | ArrivedAgain -> counted "a sensor repeated its last reading in" "readings"
    | Age ->
        let mean (sum: float) =
            Numbers.Significant(sum / bet.Trials, 4)

        $"the realised AoII averaged {mean bet.Total} over {Numbers.Count bet.Trials} slots, taken {ageStride} apart; "
        + $"expected {mean bet.Expected}"

/// Whether a count is within chance of another expectation. This only picks a name, so it needs no guarantee.
let private fits (bet: Bet) (expected: float) : bool =
    abs (bet.Total - expected) <= 1.0 + 4.0 * sqrt (expected * max 0.0 (1.0 - expected / bet.Trials))

let private ofErasures (bet: Bet) : Mistake option =
    let success = 1.0 - bet.Expected / bet.Trials

    if fits bet (bet.Trials * success) then Some swappedDraw
    elif fits bet (bet.Trials * (1.0 - success * success)) then Some erasedTwice
    else None

/// The subject of a test, of which only the strongest rejection is told, and the mistake that it points to.
let private subject (bets: Bets) (test: Test, bet: Bet) : string * Mistake option =
    // A bet on some slots shows a dependence only if the same bet on all slots does not account for it.
    let standsOut (overall: Test) =
        let all = bets.All |> List.find (fst >> (=) overall) |> snd
        all.Expected > 0.0 && not (fits bet (bet.Expected * all.Total / all.Expected))

    let moves =
        "moves",
        (if bets.Transposed >= 0.8 * max 1.0 bets.Moves.LogEvidence then
             Some transposedDraw
         else
             None)

    match test with
    | Lost(AfterErasure _ | AfterOwnErasure _) when standsOut (Lost Always) -> "bursts", Some burstyErasures
    | Lost(WhileStaying _ | InQuarter _ | WithMove _) when standsOut (Lost Always) -> "dependence", Some sharedDraw
    | Stayed(AfterErasure _ | OfSensor _) when standsOut (Stayed Always) -> "dependence", Some sharedDraw
    | MovedFar(AfterErasure _ | OfSensor _) when standsOut (MovedFar Always) -> "dependence", Some sharedDraw
    | Lost _ -> "erasures", ofErasures bet
    | Moved _
    | Stayed _
    | MovedFar _ -> moves
    | Read _ -> "noise", None
    | Pulled _
    | PulledNext _ -> "choices", None
    | Arrived _
    | ArrivedLikeliest
    | ArrivedAgain -> "readings", None
    | Age -> "age", None

/// The rejections of the `position`-th tested trace of a file, from 1. Traces get 1/2, 1/6, 1/12 and so on of the
/// false alarms, which sum to 1 however many follow, and whether or not they share their random numbers.
let rejections (scenario: Scenario) (position: int) (bets: Bets) : Rejection list =
    let broad, narrow = mostTests scenario

    let share (tests: float) =
        log (2.0 * tests * float position * (float position + 1.0))

    let all = bets.All

    // A table is told by its worst entry.
    let ofTable (evidence: float) (isEntry: Test -> bool) = [
        match all |> List.filter (fst >> isEntry) with
        | [] -> ()
        | entries -> entries |> List.maxBy (fun (_, bet) -> bet.LogEvidence), share broad - evidence
    ]

    [
        for test, bet in all do
            (test, bet), share (if isNarrow test then narrow else broad) - bet.LogEvidence
        yield! ofTable (max bets.Moves.LogEvidence bets.Transposed) _.IsMoved
        yield! ofTable bets.Readings.LogEvidence _.IsRead
    ]
    |> List.filter (fun (_, logChance) -> logChance < log falseAlarm)
    |> List.sortBy snd
    |> List.truncate 200
    |> List.groupBy (fst >> subject bets >> fst)
    |> List.map (fun (_, group) ->
        // The plainest account is that of all slots, where that is rejected too.
        let found, logChance =
            group |> List.tryFind (fun ((test, _), _) -> test = Lost Always) |> Option.defaultValue group.Head

        {
            Account = account scenario found
            LogChance = logChance / log 10.0
            Mistake = snd (subject bets found)
        })

/// About how far off a probability could be and still pass, if the trace is too short to tell much.
let blindSpot (scenario: Scenario) (slots: int64) : float option =
    if slots >= max 5000L (50L * int64 scenario.States.Count) then
        None
    else
        Some(min 1.0 (3.5 / sqrt (float slots / max 1.0 (float scenario.States.Count / 100.0))))
