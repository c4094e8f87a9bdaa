/// Checks a fleet's runs. Each source is first checked as a trace of its own. Then the sources are checked together:
/// their pulls in each slot, the claimed policy, and the independence of their draws.
module internal AoiiVerified.Conformance.FleetVerifier

open AoiiVerified.Formats

/// Presents every source of every run as one trace of a file.
type private SourceTraces(name: string, runs: FleetRun[]) =
    let traces = [|
        for run, own in Array.indexed runs do
            for source in 0 .. own.Slots.Length - 1 -> run, source
    |]

    let mutable position = -1
    let mutable read = 0

    let slots () =
        runs[fst traces[position]].Slots[snd traces[position]]

    /// The run and the source that are being read.
    member _.Current: int * int = traces[position]

    member _.Count: int = traces.Length

    interface ISlotSource with
        member _.Name = name
        member _.Place = if position < 0 then name else $"{name}, line {(slots ()).[max 0 (read - 1)].Line}"

        member _.NextHeader() =
            if position + 1 = traces.Length then
                null
            else
                position <- position + 1
                read <- 0
                let run, source = traces[position]
                let own = $"of source {Names.Quote runs[run].Header.Fleet.SourceNames[source]}"
                runs[run].Sources[source].WithId(if runs.Length > 1 then $"{run + 1} {own}" else own)

        member _.NextSlot() =
            if position < 0 || read = (slots ()).Count then
                null
            else
                read <- read + 1
                (slots ()).[read - 1]

/// The first slot of a run in which a check finds a difference.
let private firstWrong (name: string) (run: FleetRun) (check: int -> (int * Differences.Difference) option) =
    Seq.init run.Slots[0].Count id
    |> Seq.tryPick (fun slot -> check slot |> Option.map (fun (source, found) -> run.Slots[source][slot], found))
    |> Option.map (fun (slot, found) -> {
        Outcome.create name Verdict.Wrong $"the first difference is in slot {slot.T} (line {slot.Line})" with
            Failure = Some(slot.T, slot.Line, [ found ])
            IsDiagnosed = false
    })

/// What is gathered of one run while its sources are judged.
type private Watcher(rule: Rule, run: FleetRun) =
    let scorer = ClaimedScores.Scorer(rule, run, run.Header)
    let checkable = Option.ofObj run.Header.Policy |> Option.filter (fun _ -> scorer.WhyUnchecked.IsNone)

    let scores =
        Array.init run.Slots[0].Count (fun _ -> Array.zeroCreate (Option.count checkable * run.Slots.Length))

    member val Totals = FleetTotals run

    /// The claimed policy, unless its choices cannot be checked.
    member _.Checkable: PolicyName option = checkable

    member _.WhyUnchecked: string option = scorer.WhyUnchecked

    /// For each slot, every source's score under that policy.
    member _.Scores: ClaimedScores.Scored[][] = scores

    member this.Add(source: int, judgement: Judgement, age: ForecastAge option) : unit =
        this.Totals.Add(source, judgement, age)

        if checkable.IsSome then
            scores[int judgement.Slot.T - 1][source] <- scorer.Next(source, judgement)

/// Checks a file's `position`-th run, whose sources have each passed alone, and sums their outcomes up in one.
let private wholeRun
    (settings: TraceVerifier.VerifierSettings)
    (name: string)
    (position: int)
    (run: FleetRun)
    (watcher: Watcher)
    (own: Outcome[])
    =
    let fleet, claim = run.Header.Fleet, Option.ofObj run.Header.Policy
    let checkable, totals = watcher.Checkable, watcher.Totals
    let sampled = own |> Array.choose _.Sampling |> Array.filter _.IsFollowed
    let isRandom = claim |> Option.exists (fun policy -> policy.Kind = PolicyKind.Random)
    let counts = own |> Array.map _.Counts |> Array.reduce Outcome.addCounts
    let slots = Numbers.Count(run.Slots[0].Count, "slot")

    let right = {
        Outcome.create
            name
            Verdict.Pass
            $"""no difference from the specification in {slots} of {Numbers.Count(fleet.Size, "source")}""" with
            Counts = if checkable.IsSome then counts.Add("policy", counts[CountKeys.slots]) else counts
            Sampling = Array.tryHead sampled |> Option.orElse own[0].Sampling
            Means = Some totals.Means
            Warnings = own |> Seq.collect _.Warnings |> List.ofSeq
            Details = [
                $"""fleet: at most {Numbers.Count(fleet.Pulls, "pull")} in every slot"""
                if sampled.Length > 0 && fleet.Size > 1 then
                    "fleet: no sign that sources share their random numbers"
                if sampled.Length > 0 && sampled.Length < fleet.Size then
                    let untested = Numbers.Count(int64 (fleet.Size - sampled.Length), "source")
                    $"not checked: the draws of {untested} with no \"state\""
                if claim.IsNone then
                    "not checked: the policy, as none was claimed"
                for why in Option.toList watcher.WhyUnchecked do
                    $"not checked: the choices of {claim.Value}, as {why}"
                if isRandom && sampled.Length = 0 then
                    "not checked: that the pulls are random, as no draws were"
                if checkable.IsSome && not run.Header.Estimator.HasValue then
                    "not checked: which sensor of a source is pulled, as the estimates follow no rule"
            ]
    }

    // Half of the level is for the runs alone, and the k-th gets 1 / (k(k + 1)) of that, between four kinds of test.
    let level = Significance.falseAlarm / 2.0 / float position / float (position + 1) / 4.0

    /// A wrong ranking often gives the same pulls by luck, so a short run is not diagnosed. Nor are the later runs.
    let diagnosed (wrong: Outcome) =
        if run.Slots[0].Count >= Diagnosis.leastChoices && position <= TraceVerifier.mostDiagnoses then
            {
                wrong with
                    IsDiagnosed = true
                    Findings = RankingMistakes.diagnose settings.Judging run claim.Value @ wrong.Findings
            }
        else
            wrong

    let ofDraws () =
        let ofChoices = if isRandom then ClaimedRanking.testRandom level run else None

        match
            List.choose id [ SharedDraws.test level 1 [| run |]; totals.Test level; totals.Ties.Test level; ofChoices ]
        with
        | [] -> right
        | found ->
            TraceVerifier.rejected found { right with Details = [] }
            |> (if ofChoices.IsSome then diagnosed else id)

    let withGap (outcome: Outcome) =
        if outcome.Verdict = Verdict.Pass && settings.Sampled <> TraceVerifier.Sampled.None then
            { outcome with Warnings = Option.toList (totals.Warning position) @ outcome.Warnings }
        else
            outcome

    checkable
    |> Option.bind (fun policy ->
        firstWrong name run (fun slot ->
            ClaimedRanking.difference settings.Judging.Rule run policy slot watcher.Scores[slot]))
    |> Option.map diagnosed
    |> Option.defaultWith (fun () -> withGap (if sampled.Length > 0 then ofDraws () else right))

/// Tests the runs with as many sources as the first together for shared numbers, as each may be too short to show them.
/// It fails them if it can allow for runs that share a seed, and otherwise it only warns.
let private acrossRuns (name: string) (runs: FleetRun[]) (outcomes: Outcome list) : Outcome list =
    let level = Significance.falseAlarm / 2.0

    let alike = runs |> Array.filter (fun run -> run.Header.Fleet.Size = runs[0].Header.Fleet.Size)

    let isTested (own: Outcome) =
        own.Verdict = Verdict.Pass && own.Sampling |> Option.exists _.IsFollowed

    match
        if alike.Length > 1 && List.forall isTested outcomes then
            SharedDraws.test level 1 alike
        else
            None
    with
    | None -> outcomes
    | Some doubt ->
        match SharedDraws.test level Significance.mostSharing alike with
        | Some rejection ->
            let blank = Outcome.create $"{name}, {alike.Length} traces together" Verdict.Wrong ""
            outcomes @ [ TraceVerifier.rejected [ rejection ] { blank with Kind = OutcomeKind.Pool } ]
        | None ->
            let warning = $"over all the traces, {doubt.Description}, unless they share a seed; check one long run"
            { outcomes.Head with Warnings = warning :: outcomes.Head.Warnings } :: outcomes.Tail

let private judge (settings: TraceVerifier.VerifierSettings) (name: string) (names: string[]) (runs: FleetRun[]) =
    let rule, traces = settings.Judging.Rule, SourceTraces(name, runs)

    let watchers = runs |> Array.map (fun run -> InputException.At(name, fun () -> Watcher(rule, run)))

    // The sources share the allowance for exact arithmetic of a few traces.
    let exact = settings.Judging.ExactBudget * min 1.0 (4.0 / float traces.Count)
    let each = { settings with Scenario = None; Judging = { settings.Judging with ExactBudget = exact } }

    let alone =
        TraceVerifier.observed each traces (fun (judgement, age) ->
            watchers[fst traces.Current].Add(snd traces.Current, judgement, age))

    if alone |> List.forall (fun outcome -> outcome.Verdict = Verdict.Pass) then
        let byRun, _ =
            runs |> Array.mapFold (fun rest run -> Array.splitAt run.Slots.Length rest) (Array.ofList alone)

        acrossRuns name runs [
            for k, run in Array.indexed runs -> wholeRun settings names[k] (k + 1) run watchers[k] byRun[k]
        ]
    else
        List.sortBy (fun own -> -int own.Verdict) alone

/// The outcomes of a file: one for each run or, if a source fails alone, one for each source with the failures first.
let verify
    (settings: TraceVerifier.VerifierSettings)
    (expected: Fleet option)
    (name: string)
    (runs: FleetRun[])
    : Outcome list =
    let names = runs |> Array.mapi (fun k _ -> if runs.Length > 1 then $"{name}, trace {k + 1}" else name)

    let refused (own: string) (run: FleetRun) =
        expected
        |> Option.bind (fun fleet -> Option.ofObj (run.Header.Fleet.Difference(fleet, Sameness.Rounded, true)))
        |> Option.map (Outcome.otherScenario own)
        |> Option.orElseWith (fun () -> firstWrong own run (ClaimedRanking.tooMany run))

    match Array.map2 refused names runs |> Array.choose id with
    | [||] -> judge settings name names runs
    | wrong -> List.ofArray wrong
