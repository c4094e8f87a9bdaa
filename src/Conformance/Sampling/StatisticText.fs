/// Says in words what a test counted, and what it expected.
module internal AoiiVerified.Conformance.StatisticText

open AoiiVerified.Formats

let expectation (mean: float) : string =
    if mean >= 10.0 then Numbers.Count mean else Numbers.Significant(mean, 2)

let write (scenario: Scenario) (test: Statistic, martingale: TestMartingale) : string =
    let state index = Names.Quote scenario.States[index]

    let sensor action =
        Names.Quote scenario.Actions[action].Name

    let reading action index =
        Names.Quote scenario.Actions[action].Readings[index]

    let ending erased =
        if erased then "an erasure" else "a delivery"

    let staying stayed = if stayed then "stayed" else "moved"

    // A move "drew" u if the uniform number u would select it from its row. See RowPosition.
    let where (given: Condition) =
        match given with
        | Always -> ""
        | OfSensor action when action = scenario.Sensors.Count -> " in which the monitor idled"
        | OfSensor action -> $" with sensor {sensor action}"
        | AfterErasure erased -> $" that came after {ending erased}"
        | AfterOwnErasure(action, erased) -> $" of sensor {sensor action} that came after {ending erased} of its own"
        | AfterStaying stayed -> $" after one in which it {staying stayed}"
        | WhileStaying stayed -> $" in slots where the source {staying stayed}"
        | InQuarter(ago, quarter) ->
            let move = if ago = 0 then "move" else "move before"
            $" where the {move} drew about {Numbers.Shortest((float quarter + 0.5) / 4.0)}"
        | WithMove(from, into) -> $" while the source went from {state from} to {state into}"

    let counted (before: string) (after: string) =
        let expected = expectation martingale.Expected
        $"{before} {Numbers.Count martingale.Total} of {Numbers.Count martingale.Trials} {after}; expected {expected}"

    match test with
    | Moved(from, into) -> counted $"went to {state into} in" $"moves out of {state from}"
    | Stayed given -> counted "the source stayed put in" $"slots{where given}"
    | MovedFar given -> counted "the source's move drew over 0.5 in" $"slots{where given}"
    | Lost given -> counted "erased" $"pulls{where given}"
    | Read(action, from, seen) ->
        counted $"sensor {sensor action} read {reading action seen} in" $"readings of {state from}"
    | ReadAgain -> counted "a noisy sensor repeated its last reading in" "readings"
    | ReadFar given -> counted "the noise drew over 0.5 in" $"readings{where given}"
    | LostAsBefore -> counted "an earlier run of erasures foretold the next in" "pulls"
    | MovedAsBefore -> counted "an earlier run of states foretold the next in" "moves"
    | Pulled action -> counted $"the random policy pulled {sensor action} in" "slots"
    | PulledNext 0 -> counted "the random policy pulled the same sensor again in" "slots"
    | PulledNext _ -> counted "the random policy pulled the next sensor in turn in" "slots"
    | Arrived(action, seen) -> counted $"sensor {sensor action} read {reading action seen} in" "readings"
    | ArrivedLikeliest -> counted "the likeliest reading came in" "readings"
    | ArrivedAgain -> counted "a sensor repeated its last reading in" "readings"
    | Age ->
        let mean (sum: float) =
            Numbers.Significant(sum / martingale.Trials, 4)

        $"the realised AoII averaged {mean martingale.Total} over {Numbers.Count martingale.Trials} slots, "
        + $"{AgeForecast.Stride} apart; expected {mean martingale.Expected}"
