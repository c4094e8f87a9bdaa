namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// Runs a test martingale for each Statistic, on the draws of one trace or of several in turn. Slots with no true state
/// are tested only if `observations` is set.
///
/// Within a slot the draws are taken in this order: the sensor, the source's move, the erasure, the reading. A test of
/// one draw may be conditioned on any earlier draw, because in a right simulator that does not change its distribution.
type internal TestBattery(header: TraceHeader, problem: GeneralProblem<float>, observations: bool) =
    let scenario = header.Scenario
    let martingales = Dictionary<Statistic, TestMartingale>(HashIdentity.Structural)
    let allMoves, allReadings = TableMartingale(), TableMartingale()
    let ages = AgeForecast problem
    let columnSums = Array.zeroCreate<float> scenario.States.Count

    /// Each sensor's latest pull, and its latest reading.
    let lastOf: Pull option[] = Array.create scenario.Actions.Length None

    let lastReadingOf: int option[] = Array.create scenario.Actions.Length None
    let mutable previous: Pull option = None
    let mutable previousMove: (bool * int) option = None
    let mutable transposed = 0.0
    let mutable lastSensor: int option = None
    let mutable previousChannel = 0.0
    let mutable slots = 0L
    let mutable latestAge: ForecastAge option = None
    let mutable erasures = RepeatPredictor()
    let mutable moves = RepeatPredictor()

    /// While this is false, slots are remembered as conditions for later tests, but are not tested themselves.
    let mutable counting = true

    let martingaleOf (test: Statistic) : TestMartingale =
        match martingales.TryGetValue test with
        | true, found -> found
        | _ ->
            martingales[test] <- TestMartingale()
            martingales[test]

    let add (test: Statistic) (chance: float) (happened: bool) =
        if counting then
            (martingaleOf test).Add(min 1.0 chance, happened)

    let chanceOf (row: (int * float) list) (entry: int) : float =
        row |> List.sumBy (fun (own, chance) -> if own = entry then chance else 0.0)

    /// Tests a draw from a row of a table: for the table as a whole, and for each entry of the row.
    let testRow (table: TableMartingale) (test: int -> Statistic) (row: (int * float) list) (entry: int) =
        if counting && chanceOf row entry > 0.0 then
            table.Add(chanceOf row entry, martingaleOf (test entry))

        for own, chance in row do
            add (test own) chance (own = entry)

    /// Tests that a random policy pulls each sensor equally often, whichever it pulled before, and keeps to any budget.
    let testChoice (action: int) =
        let sensors, share = scenario.Sensors.Count, defaultArg (BudgetRules.share header) 1.0

        for own in 0 .. sensors - 1 do
            add (Pulled own) (share / float sensors) (own = action)

        if share < 1.0 then
            add (Pulled sensors) (1.0 - share) (action = sensors)

        for before in Option.toList previous do
            for places in 0..1 do
                add (PulledNext places) (share / float sensors) (action = (before.Action + places) % sensors)

    /// Tests the source's move. Gives whether the source stayed, and the quarter of its row in which the move falls.
    let testMove (action: int) (from: int, into: int) : bool * int =
        let row = problem.Transitions[from]
        let middle, far = RowPosition.place row into
        testRow allMoves (fun own -> Moved(from, own)) row into

        // The probability of this move under the transposed matrix.
        let backwards =
            if columnSums[from] > 0.0 then
                chanceOf problem.Transitions[into] from / columnSums[from]
            else
                0.0

        if counting then
            transposed <- transposed + log (backwards / chanceOf row into)

        for predicted in Option.toList moves.Predicted do
            add MovedAsBefore (chanceOf row predicted) (into = predicted)

        moves.Add into

        for given in
            [
                Always
                OfSensor action
                for before in Option.toList previous do
                    AfterErasure before.IsErased
                for stayed, _ in Option.toList previousMove do
                    AfterStaying stayed
            ] do
            add (Stayed given) (chanceOf row from) (from = into)
            add (MovedFar given) far (middle > 0.5)

        from = into, min 3 (int (4.0 * middle))

    let testErasure (pull: Pull) (states: (int * int) option) (thisMove: (bool * int) option) =
        let success, lost = problem.Actions[pull.Action].Success, (if pull.IsErased then 1 else 0)

        for predicted in Option.toList erasures.Predicted do
            add LostAsBefore (if predicted = 1 then 1.0 - success else success) (lost = predicted)

        erasures.Add lost

        if counting then
            let chance (action: int) =
                GeneralProblem.channel problem action (Translate.observation pull)

            previousChannel <- previousChannel + log (chance (defaultArg lastSensor pull.Action) / chance pull.Action)

        lastSensor <- Some pull.Action

        for given in
            [
                Always
                OfSensor pull.Action
                for before in Option.toList previous do
                    if before.Action < scenario.Sensors.Count then
                        AfterErasure before.IsErased
                for before in Option.toList lastOf[pull.Action] do
                    AfterOwnErasure(pull.Action, before.IsErased)
                for stayed, quarter in Option.toList thisMove do
                    WhileStaying stayed
                    InQuarter(0, quarter)
                for _, quarter in Option.toList previousMove do
                    InQuarter(1, quarter)
                yield! states |> Option.map WithMove |> Option.toList
            ] do
            add (Lost given) (1.0 - success) pull.IsErased

    /// Tests a noisy sensor's reading against its likelihoods in the true state.
    let testNoise (pull: Pull) (state: int) (thisMove: (bool * int) option) =
        let row = problem.Actions[pull.Action].Likelihoods[state]
        let middle, far = RowPosition.place row pull.Reading
        testRow allReadings (fun own -> Read(pull.Action, state, own)) row pull.Reading
        add (ReadFar Always) far (middle > 0.5)

        for last in Option.toList lastReadingOf[pull.Action] do
            add ReadAgain (chanceOf row last) (pull.Reading = last)

        for ago, own in List.indexed [ thisMove; previousMove ] do
            for _, quarter in Option.toList own do
                add (ReadFar(InQuarter(ago, quarter))) far (middle > 0.5)

    /// Tests a reading against its probability under the monitor's belief, given that the pull was not erased.
    let testArrival (before: Reference) (pull: Pull) =
        let law = Arrival.law problem before pull.Action
        let likeliest, most = List.maxBy snd law
        add ArrivedLikeliest most (pull.Reading = likeliest)

        for reading, chance in law do
            add (Arrived(pull.Action, reading)) chance (pull.Reading = reading)

        for last in Option.toList lastReadingOf[pull.Action] do
            add ArrivedAgain (chanceOf law last) (pull.Reading = last)

    let testSlot (draws: SlotDraws) =
        let pull, before, now = draws.Pull, draws.Before, draws.Now
        let states = Option.map2 (fun from into -> from, into) before now

        if now.IsSome || observations then
            slots <- slots + 1L

            if header.Policy |> Option.ofObj |> Option.exists (fun claim -> claim.Kind = PolicyKind.Random) then
                testChoice pull.Action

            let thisMove = Option.map (testMove pull.Action) states

            if pull.Action < scenario.Sensors.Count then
                testErasure pull states thisMove

            if not pull.IsErased then
                match (if problem.Delay = Delay.Zero then now else before) with
                | Some state when scenario.Actions[pull.Action].IsNoisy -> testNoise pull state thisMove
                | _ -> ()

                for monitor in Option.toList draws.Monitor do
                    testArrival monitor pull

                lastReadingOf[pull.Action] <- Some pull.Reading

            previousMove <- thisMove
        else
            previousMove <- None

        previous <- Some pull
        lastOf[pull.Action] <- previous

    do
        for into, chance in Seq.concat problem.Transitions do
            columnSums[into] <- columnSums[into] + chance

    /// The number of slots that were tested.
    member _.Slots: int64 = slots

    member _.All: (Statistic * TestMartingale) list = [ for entry in martingales -> entry.Key, entry.Value ]

    /// The test of the whole transition matrix.
    member _.Moves: TableMartingale = allMoves

    /// The test of all the likelihoods of noisy sensors.
    member _.Readings: TableMartingale = allReadings

    /// The log-likelihood ratio of the transposed matrix, with its rows normalised, to the scenario's matrix.
    member _.Transposed: float = if System.Double.IsNaN transposed then -infinity else transposed

    /// The log-likelihood ratio of "each pull has the ρ of the sensor pulled before it" to the scenario.
    member _.PreviousChannel: float = previousChannel

    /// The age that was tested in the latest slot, if one was.
    member _.LatestAge: ForecastAge option = latestAge

    /// Takes a slot that the judge has accepted.
    member _.Add(judgement: Judgement) : unit =
        testSlot (SlotDraws.Of(judgement, observations))
        latestAge <- ages.Next judgement
        latestAge |> Option.iter (fun (law, realised) -> (martingaleOf Age).AddAge(law, realised))

    /// Takes a slot of one of several traces, and tests it only if it `counts`.
    member _.AddPooled(draws: SlotDraws, counts: bool) : unit =
        if draws.IsFirst then
            System.Array.Clear lastOf
            System.Array.Clear lastReadingOf
            previous <- None
            lastSensor <- None
            previousMove <- None
            erasures <- RepeatPredictor()
            moves <- RepeatPredictor()

        counting <- counts
        testSlot draws
