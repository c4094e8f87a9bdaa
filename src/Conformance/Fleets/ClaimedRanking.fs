/// Checks whom a fleet pulled in each slot: never too many, and those that its claimed policy would.
module internal AoiiVerified.Conformance.ClaimedRanking

open AoiiVerified.Formats
open AoiiVerified.Spec.General
open AoiiVerified.Conformance.ClaimedScores
open AoiiVerified.Conformance.Differences

/// The sources that were pulled in a slot, counting from 0, in rising order.
let pulled (run: FleetRun) (slot: int) : int list =
    let fleet = run.Header.Fleet

    [ 0 .. fleet.Size - 1 ]
    |> List.filter (fun source ->
        (run.Slots[source][slot]).Pull.Action < fleet.Alone[fleet.KindOfSource[source]].Sensors.Count)

let private names (run: FleetRun) (sources: int list) : string =
    if sources.IsEmpty then
        "none"
    else
        Names.List [| for source in sources -> run.Header.Fleet.SourceNames[source] |]

/// A slot's difference if it has too many pulls, with the source to point at.
let tooMany (run: FleetRun) (slot: int) : (int * Difference) option =
    let own, most = pulled run slot, run.Header.Fleet.Pulls

    List.tryItem most own
    |> Option.map (fun extra -> extra, differs "pulls" $"at most {most}" $"{own.Length}: {names run own}")

/// The sources whose turn it is in a slot. They follow those of the slot before, and any source may be the first.
let private inTurn (run: FleetRun) (slot: int) : int list =
    let fleet, earlier = run.Header.Fleet, max 0 (slot - 1)
    let before = pulled run earlier
    let members = Set before

    let first =
        before
        |> List.tryFind (fun source -> not (members.Contains((source + fleet.Size - 1) % fleet.Size)))

    Fleet.inTurn fleet.Size fleet.Pulls (int64 (slot - earlier))
    |> List.map (fun place -> (place + defaultArg first 0) % fleet.Size)
    |> List.sort

/// A slot's first difference from a policy, with the source to point at. `all` has every source's score in that slot.
let difference
    (rule: Rule)
    (run: FleetRun)
    (claim: PolicyName)
    (slot: int)
    (all: Scored[])
    : (int * Difference) option =
    let fleet, own = run.Header.Fleet, pulled run slot
    let scored source = all[source]
    let others = [ 0 .. fleet.Size - 1 ] |> List.except own
    let mayPullFewer = claim.Kind = PolicyKind.Mpc || claim.Kind = PolicyKind.Whittle
    let isRanked = claim.Kind <> PolicyKind.Random && claim.Kind <> PolicyKind.RoundRobin

    let isAbove (first: float) (second: float) =
        first - second > 2e-9 + 2.0 * max rule.Tolerance (rule.Relative * abs first)

    let shown source =
        let own = scored source
        let words, score = if own.High = infinity then "at least ", own.Low else "", (own.Low + own.High) / 2.0
        $"{names run [ source ]}, whose score is {words}{Numbers.Significant(score, 10)}"

    let unless (right: int list) = [
        if right <> own then
            List.head (List.except right own @ List.except own right), differs "pulls" (names run right) (names run own)
    ]

    let bestLeft = others |> List.sortBy (fun source -> -(scored source).Low) |> List.tryHead
    let worstPulled = own |> List.sortBy (fun source -> (scored source).High) |> List.tryHead

    [
        if claim.Kind = PolicyKind.RoundRobin then
            yield! unless (inTurn run slot)

        match bestLeft, worstPulled with
        | Some left, _ when own.Length < fleet.Pulls && not mayPullFewer ->
            left, differs "pulls" $"""{Numbers.Count(fleet.Pulls, "source")}""" (names run own)
        | Some left, Some taken when isRanked && isAbove (scored left).Low (scored taken).High ->
            taken, differs "pulls" (shown left) (shown taken)
        | Some left, _ when own.Length < fleet.Pulls && isAbove (scored left).Low 0.0 ->
            left, differs "pulls" (shown left) "a pull left unused"
        | _, Some taken when mayPullFewer && isAbove 0.0 (scored taken).High ->
            taken, differs "pulls" "no pull of a source with a negative score" (shown taken)
        | _ -> ()

        // Whittle indices are too rough for their ties to be checked.
        if rule.Strict && isRanked && claim.Kind <> PolicyKind.Whittle && all |> Array.forall _.Since.IsSome then
            yield!
                [ for source in 0 .. fleet.Size - 1 -> source, (scored source).Low, (scored source).Since.Value ]
                |> List.filter (fun (_, score, _) -> not mayPullFewer || Fleet.isWorthPulling score)
                |> Fleet.top fleet.Pulls
                |> unless

        for source in own do
            let actions, action =
                fleet.Alone[fleet.KindOfSource[source]].Actions, (run.Slots[source][slot]).Pull.Action

            if not (List.contains action (scored source).Sensors) then
                let allowed = oneOf [ for sensor in (scored source).Sensors -> actions[sensor].Name ]
                source, differs $"sensor of {names run [ source ]}" allowed (Names.Quote actions[action].Name)
    ]
    |> List.tryHead
    |> Option.map (fun (source, found) -> source, { found with Cell = $"policy {claim}" })

/// Tests a claim of `random`: each source has the chance M / N of a pull, whatever was pulled in the slot before.
/// If it is pulled, its neighbour has the chance (M − 1) / (N − 1).
let testRandom (level: float) (run: FleetRun) : Significance.Rejection option =
    let fleet = run.Header.Fleet
    let chance = float fleet.Pulls / float fleet.Size
    let tests = Array.init (fleet.Size + 3) (fun _ -> TestMartingale())
    let slots = Array.init run.Slots[0].Count (pulled run >> Set.ofList)

    for slot, own in Array.indexed slots do
        for source in 0 .. fleet.Size - 1 do
            tests[source].Add(chance, own.Contains source)

        if fleet.Size > 1 && own.Contains(slot % fleet.Size) then
            let given = float (fleet.Pulls - 1) / float (fleet.Size - 1)
            tests[fleet.Size + 2].Add(given, own.Contains((slot + 1) % fleet.Size))

        for before in Option.toList (Array.tryItem (slot - 1) slots) do
            tests[fleet.Size].Add(chance, own.Contains before.MinimumElement)
            tests[fleet.Size + 1].Add(chance, own.Contains((before.MaximumElement + 1) % fleet.Size))

    let position, worst = tests |> Array.indexed |> Array.maxBy (fun (_, own) -> own.LogEvidence)

    let who =
        if position < fleet.Size then $"source {names run [ position ]} was pulled"
        elif position = fleet.Size then "a source of the slot before was pulled again"
        elif position = fleet.Size + 1 then "the next source in the fleet's order was pulled"
        else "a source was pulled together with the next one"

    let description =
        $"{who} {Numbers.Count worst.Total} times, where chance gives about {Numbers.Count worst.Expected}"

    Significance.atLevel level (worst.LogEvidence - log (float tests.Length)) description None
