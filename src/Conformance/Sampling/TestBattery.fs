namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

module internal RowPosition =
    /// The middle of each entry's share of the unit interval.
    let private middles (row: (int * float) list) : float list =
        row |> List.mapFold (fun passed (_, chance) -> passed + chance / 2.0, passed + chance) 0.0 |> fst

    /// Where an entry falls in its row, and the probability of the entries that fall in the second half.
    let place (row: (int * float) list) (entry: int) : float * float =
        let placed = List.zip row (middles row)

        placed |> List.sumBy (fun ((own, _), middle) -> if own = entry then middle else 0.0),
        placed |> List.sumBy (fun ((_, chance), middle) -> if middle > 0.5 then chance else 0.0)

/// Remembers what followed each run of 32 draws, to foretell a generator that starts over.
type internal RepeatPredictor() =
    static let most = 1 <<< 16
    let followers = Dictionary<uint64, int>()
    let mutable run = 0UL

    member _.Foretold: int option =
        match followers.TryGetValue run with
        | true, next -> Some next
        | _ -> None

    member _.Add(drawn: int) : unit =
        if followers.Count < most then
            followers[run] <- drawn

        // Two bits a draw leave only the last 32 in the key.
        run <- (run <<< 2) + uint64 drawn

/// TestBattery on the draws of one trace, or of several in turn. `observations` says whether to take slots with no state too.
type internal TestBattery(header: TraceHeader, problem: GeneralProblem<float>, observations: bool) =
    static let ageStride = 4

    let scenario = header.Scenario
    let battery = Dictionary<Statistic, TestMartingale>(HashIdentity.Structural)
    let allMoves, allReadings = TableMartingale(), TableMartingale()
    let columns = Array.zeroCreate<float> scenario.States.Count
    let lastOf: Pull option[] = Array.create scenario.Actions.Length None
    let lastReadingOf: int option[] = Array.create scenario.Actions.Length None
    let mutable previous: Pull option = None
    let mutable previousMove: (bool * int) option = None
    let mutable transposed = 0.0
    let mutable sinceTruth: (int * Knowledge<float>) option = None
    let mutable slots = 0L
    let mutable erasures = RepeatPredictor()
    let mutable moves = RepeatPredictor()
    let mutable counting = true

    let martingaleOf (test: Statistic) : TestMartingale =
        if not (battery.ContainsKey test) then
            battery[test] <- TestMartingale()

        battery[test]

    let add (test: Statistic) (chance: float) (happened: bool) =
        if counting then
            (martingaleOf test).Add(min 1.0 chance, happened)

    let chanceOf (row: (int * float) list) (entry: int) : float =
        row |> List.sumBy (fun (own, chance) -> if own = entry then chance else 0.0)

    let drawn (table: TableMartingale) (test: int -> Statistic) (row: (int * float) list) (entry: int) =
        if counting && chanceOf row entry > 0.0 then
            table.Add(chanceOf row entry, martingaleOf (test entry))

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
        let middle, far = RowPosition.place row into
        drawn allMoves (fun own -> Moved(from, own)) row into

        let backwards =
            if columns[from] > 0.0 then
                chanceOf problem.Transitions[into] from / columns[from]
            else
                0.0

        if counting then
            transposed <- transposed + log (backwards / chanceOf row into)

        for foretold in Option.toList moves.Foretold do
            add MovedAsBefore (chanceOf row foretold) (into = foretold)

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

    let erasure (pull: Pull) (states: (int * int) option) (thisMove: (bool * int) option) =
        let success, lost = problem.Actions[pull.Action].Success, (if pull.IsErased then 1 else 0)

        for foretold in Option.toList erasures.Foretold do
            add LostAsBefore (if foretold = 1 then 1.0 - success else success) (lost = foretold)

        erasures.Add lost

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

    let noise (pull: Pull) (state: int) (thisMove: (bool * int) option) =
        let row = problem.Actions[pull.Action].Likelihoods[state]
        let middle, far = RowPosition.place row pull.Reading
        drawn allReadings (fun own -> Read(pull.Action, state, own)) row pull.Reading
        add (ReadFar Always) far (middle > 0.5)

        for last in Option.toList lastReadingOf[pull.Action] do
            add ReadAgain (chanceOf row last) (pull.Reading = last)

        for ago, own in List.indexed [ thisMove; previousMove ] do
            for _, quarter in Option.toList own do
                add (ReadFar(InQuarter(ago, quarter))) far (middle > 0.5)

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
            (martingaleOf Age).AddAge(law |> List.filter (fun (_, chance) -> chance > 0.0), realised)
            sinceTruth <- fromTruth ()
        | _ -> sinceTruth <- fromTruth ()

    let follow (judgement: Judgement) (withArrivals: bool) =
        let pull, before, now = judgement.Slot.Pull, judgement.Before.Truth.State, judgement.After.Truth.State
        let states = Option.map2 (fun from into -> from, into) before now

        if now.IsSome || observations then
            slots <- slots + 1L

            if header.Policy |> Option.ofObj |> Option.exists (fun claim -> claim.Kind = PolicyKind.Random) then
                choice pull.Action

            let thisMove = Option.map (move pull.Action) states

            if pull.Action < scenario.Sensors.Count then
                erasure pull states thisMove

            if not pull.IsErased then
                match (if problem.Delay = Delay.Zero then now else before) with
                | Some state when scenario.Actions[pull.Action].IsNoisy -> noise pull state thisMove
                | _ -> ()

                if observations && withArrivals then
                    arrival (fst (Option.get judgement.Accepted)) pull

                lastReadingOf[pull.Action] <- Some pull.Reading

            previousMove <- thisMove
        else
            previousMove <- None

        previous <- Some pull
        lastOf[pull.Action] <- previous

    do
        for into, chance in Seq.concat problem.Transitions do
            columns[into] <- columns[into] + chance

    static member AgeStride: int = ageStride

    /// The slots that were martingale on.
    member _.Slots: int64 = slots

    member _.All: (Statistic * TestMartingale) list = [ for entry in battery -> entry.Key, entry.Value ]

    member _.Moves: TableMartingale = allMoves

    member _.Readings: TableMartingale = allReadings

    /// The log-likelihood ratio of the transposed matrix, with its rows rescaled, to the scenario's.
    member _.Transposed: float = if System.Double.IsNaN transposed then -infinity else transposed

    /// Takes a slot that the judge has accepted.
    member _.Add(judgement: Judgement) : unit =
        follow judgement true
        age judgement (snd (Option.get judgement.Accepted)).Estimate

    /// Takes a slot of one of several traces, and battery on it only if it `counts`. That may depend on earlier states, so
    /// the battery that must not know the states are left out.
    member _.AddPooled(judgement: Judgement, counts: bool) : unit =
        if judgement.Slot.T = 1L then
            System.Array.Clear lastOf
            System.Array.Clear lastReadingOf
            previous <- None
            previousMove <- None
            erasures <- RepeatPredictor()
            moves <- RepeatPredictor()

        counting <- counts
        follow judgement (not judgement.Slot.State.HasValue)
