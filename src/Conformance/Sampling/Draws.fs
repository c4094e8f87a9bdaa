/// Bets on every draw that a simulator makes. Within a slot the draws are taken in the order: the sensor, the source's
/// move, the erasure, the reading. A bet may depend on anything earlier, since a right simulator's draws do not.
module internal AoiiVerified.Conformance.Draws

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The slots that a bet is restricted to.
type Given =
    | Always
    | OfSensor of action: int
    | AfterErasure of bool
    /// Whether this sensor's previous pull was erased.
    | AfterOwnErasure of action: int * erased: bool
    | AfterStaying of bool
    | WhileStaying of bool
    /// Where the source's move, in this slot or the one before, falls in its row. Random numbers are used up in order.
    | InQuarter of slotsAgo: int * quarter: int
    | WithMove of from: int * into: int

/// What is bet on.
type Test =
    | Moved of from: int * into: int
    | Stayed of Given
    /// The move falls in the second half of its row.
    | MovedFar of Given
    | Lost of Given
    | Read of action: int * state: int * reading: int
    | Pulled of action: int
    /// The sensor is this many places after the one before.
    | PulledNext of places: int
    | Arrived of action: int * reading: int
    | ArrivedLikeliest
    | ArrivedAgain
    | Age

/// The age is bet on at every fourth slot, given the truth four slots before and the observations since. Given the
/// observations alone, the ages of nearby slots hang together, and no martingale could be made of them.
let ageStride = 4

/// The middle of each entry's share of the unit interval.
let private middles (row: (int * float) list) : float list =
    row |> List.mapFold (fun passed (_, chance) -> passed + chance / 2.0, passed + chance) 0.0 |> fst

/// The bets of one trace. `observations` says whether to bet on slots with no state too.
type Bets(header: TraceHeader, problem: GeneralProblem<float>, observations: bool) =
    let scenario = header.Scenario
    let bets = Dictionary<Test, Bet>(HashIdentity.Structural)
    let allMoves, allReadings = TableBet(), TableBet()
    let columns = Array.zeroCreate<float> scenario.States.Count
    let lastOf: Pull option[] = Array.create scenario.Actions.Length None
    let lastReadingOf: int option[] = Array.create scenario.Actions.Length None
    let mutable previous: Pull option = None
    let mutable previousMove: (bool * int) option = None
    let mutable transposed = 0.0
    let mutable sinceTruth: (int * Knowledge<float>) option = None
    let mutable slots = 0L

    let betOn (test: Test) : Bet =
        if not (bets.ContainsKey test) then
            bets[test] <- Bet()

        bets[test]

    let add (test: Test) (chance: float) (happened: bool) =
        (betOn test).Add(min 1.0 chance, happened)

    let chanceOf (row: (int * float) list) (entry: int) : float =
        row |> List.sumBy (fun (own, chance) -> if own = entry then chance else 0.0)

    let drawn (table: TableBet) (test: int -> Test) (row: (int * float) list) (entry: int) =
        if chanceOf row entry > 0.0 then
            table.Add(chanceOf row entry, betOn (test entry))

        for own, chance in row do
            add (test own) chance (own = entry)

    let choice (action: int) =
        let sensors = scenario.Sensors.Count

        for own in 0 .. sensors - 1 do
            add (Pulled own) (1.0 / float sensors) (own = action)

        for before in Option.toList previous do
            for places in 0..1 do
                add (PulledNext places) (1.0 / float sensors) (action = (before.Action + places) % sensors)

    /// Gives whether the source stayed, and the quarter of its row in which the move falls.
    let move (action: int) (from: int, into: int) : bool * int =
        let row = problem.Transitions[from]
        let placed = List.zip row (middles row)
        let middle = placed |> List.pick (fun ((own, _), middle) -> if own = into then Some middle else None)
        let far = placed |> List.sumBy (fun ((_, chance), middle) -> if middle > 0.5 then chance else 0.0)
        drawn allMoves (fun own -> Moved(from, own)) row into

        let backwards =
            if columns[from] > 0.0 then
                chanceOf problem.Transitions[into] from / columns[from]
            else
                0.0

        transposed <- transposed + log (backwards / chanceOf row into)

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

    let erasure (pull: Pull) (states: (int * int) option) (thisMove: (bool * int) option) =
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
            add (Lost given) (1.0 - problem.Actions[pull.Action].Success) pull.IsErased

    /// A reading against T, for a monitor that does not know the state.
    let arrival (before: Reference) (pull: Pull) =
        let law = [
            for observation, chance in Step.outcomes problem before.Known pull.Action do
                if observation <> Erased then
                    (Translate.pull pull.Action observation).Reading, chance / problem.Actions[pull.Action].Success
        ]

        let likeliest, most = List.maxBy snd law
        add ArrivedLikeliest most (pull.Reading = likeliest)

        for reading, chance in law do
            add (Arrived(pull.Action, reading)) chance (pull.Reading = reading)

        for last in Option.toList lastReadingOf[pull.Action] do
            add ArrivedAgain (chanceOf law last) (pull.Reading = last)

    let age (judgement: Judgement) (estimate: int) =
        let pull, truth = judgement.Slot.Pull, judgement.After.Truth

        let fromTruth () =
            (truth.State, truth.Aoii)
            ||> Option.map2 (fun state age ->
                let cell i d =
                    if i = state && d = age then 1.0 else 0.0

                0,
                {
                    Estimate = estimate
                    Belief = Array.init scenario.States.Count (cell >> Array.init (problem.Cap + 1))
                })

        let followed =
            sinceTruth
            |> Option.filter (fun _ -> judgement.IsCertain)
            |> Option.bind (fun (passed, known) ->
                Step.predict problem known pull.Action (Translate.observation pull)
                |> Option.map (fun stages -> passed + 1, Step.commit stages estimate))

        match followed, truth.Aoii with
        | Some(passed, _), _ when passed < ageStride -> sinceTruth <- followed
        | Some(_, known), Some realised ->
            let law = List.init (problem.Cap + 1) (fun d -> d, known.Belief |> Array.sumBy (fun row -> row[d]))
            (betOn Age).AddAge(law |> List.filter (fun (_, chance) -> chance > 0.0), realised)
            sinceTruth <- fromTruth ()
        | _ -> sinceTruth <- fromTruth ()

    do
        for into, chance in Seq.concat problem.Transitions do
            columns[into] <- columns[into] + chance

    /// The slots that were bet on.
    member _.Slots: int64 = slots

    member _.All: (Test * Bet) list = [ for entry in bets -> entry.Key, entry.Value ]

    member _.Moves: TableBet = allMoves

    member _.Readings: TableBet = allReadings

    /// The log-likelihood ratio of the transposed matrix, with its rows rescaled, to the scenario's.
    member _.Transposed: float = if System.Double.IsNaN transposed then -infinity else transposed

    /// Takes a slot that the judge has accepted.
    member _.Add(judgement: Judgement) : unit =
        let pull, before, now = judgement.Slot.Pull, judgement.Before.Truth.State, judgement.After.Truth.State
        let prior, accepted = Option.get judgement.Accepted

        if now.IsSome || observations then
            slots <- slots + 1L

            if header.Policy |> Option.ofObj |> Option.exists (fun claim -> claim.Kind = PolicyKind.Random) then
                choice pull.Action

            let states = Option.map2 (fun from into -> from, into) before now
            let thisMove = Option.map (move pull.Action) states

            if pull.Action < scenario.Sensors.Count then
                erasure pull states thisMove

            match (if problem.Delay = Delay.Zero then now else before) with
            | Some state when not pull.IsErased && scenario.Actions[pull.Action].IsNoisy ->
                let row = problem.Actions[pull.Action].Likelihoods[state]
                drawn allReadings (fun own -> Read(pull.Action, state, own)) row pull.Reading
            | _ -> ()

            if observations && not pull.IsErased then
                arrival prior pull
                lastReadingOf[pull.Action] <- Some pull.Reading

            previousMove <- thisMove
        else
            previousMove <- None

        age judgement accepted.Estimate
        previous <- Some pull
        lastOf[pull.Action] <- previous
