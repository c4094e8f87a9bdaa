namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats

/// Tests together the traces of a file that have the same scenario and policy. Many short replications can then be
/// rejected, though each alone is too short to show anything.
///
/// Traces may repeat one path of the source, as with common random numbers, and the same draws must not count twice. So
/// a trace counts only from the slot after its path first differs from that of every earlier trace. Whether a slot
/// counts then depends only on the past, so each test is still a martingale.
type internal PooledTraces(judge: Judge, observations: bool) =
    /// A trace that repeats an earlier one for this many slots is assumed to repeat it to the end.
    static let longestPrefix = 64L

    /// Only this many slots of a trace are pooled. A longer trace has enough power when it is tested alone.
    static let mostSlots = 5000L

    let scenario = judge.Header.Scenario
    let battery = TestBattery(judge.Header, judge.Problem, observations)

    let firstDraws = FirstDraws(scenario, judge.Problem)
    let identical = IdenticalTraces()

    /// The first trace's slots, each with whether it counts. They wait here until the pool turns out to be needed.
    let waiting = Queue<SlotDraws * bool>()

    /// Whether a trace's own tests rejected it at slot `mostSlots`. A trace can fail there and pass as a whole. The
    /// pool sees only those first slots, so it must then be tested even with one trace.
    let mutable startedBadly = false

    /// The FNV-1a hash of every prefix of every path so far.
    let prefixes = HashSet<uint64>()
    let mutable prefix = 0UL
    let mutable hasLeft = false
    let mutable traces = 0

    /// In a fleet, the names of the sources whose traces these are.
    let sources = ResizeArray<string>()

    let testWaiting () =
        while waiting.Count > 0 do
            let draws, counts = waiting.Dequeue()
            battery.AddPooled(draws, counts)

    /// The test of the first draws, if it rejects them when so many traces may share their random numbers.
    let ofFirstDraws (position: int) (sharing: int) : Significance.Rejection option =
        let tests = fst (Significance.mostTests scenario) * float (scenario.States.Count + 1)

        firstDraws.Worst Significance.mostSharing
        |> Option.map (fun (description, evidence, mistake) -> {
            Significance.Description = description
            Significance.LogChance = (Significance.correction position tests - evidence / float sharing) / log 10.0
            Significance.Mistake = mistake
        })
        |> Option.filter (fun found -> found.LogChance < log10 Significance.falseAlarm)

    member _.Traces: int = traces

    /// Which of a fleet's sources are in the pool, as in `sources "a", "b"`. None if the traces are not a fleet's.
    member _.Sources: string option =
        match Array.ofSeq (Seq.distinct sources) with
        | [||] -> None
        | names -> Some $"""{if names.Length = 1 then "source" else "sources"} {Names.List names}"""

    /// Whether a trace with this header belongs in the pool.
    member _.Takes(header: TraceHeader) : bool =
        isNull (ScenarioDifference.First(header.Scenario, scenario))
        && header.Policy = judge.Header.Policy
        && header.Budget = judge.Header.Budget
        && Array.forall2
            (fun (a: Sensor) (b: Sensor) -> a.Readings = b.Readings)
            scenario.Actions
            header.Scenario.Actions

    /// Takes a slot that the judge has accepted. `own` is the battery that tests its trace alone, up to this slot.
    member _.Add(header: TraceHeader, judgement: Judgement, own: TestBattery) : unit =
        let slot = judgement.Slot
        firstDraws.Add judgement
        identical.Add(header, judgement)

        if slot.T = 1L then
            traces <- traces + 1
            Option.iter sources.Add (Option.ofObj header.Source)
            prefix <- 0UL
            hasLeft <- false

        if slot.T <= mostSlots then
            // Whether a slot counts depends on earlier true states, so tests that assume them unknown are left out.
            let draws = SlotDraws.Of(judgement, observations && not slot.State.HasValue)
            waiting.Enqueue((draws, hasLeft))

            // A slot that holds a belief is too large to keep waiting.
            if traces > 1 || draws.Monitor.IsSome then
                testWaiting ()

        if slot.T = mostSlots && traces = 1 then
            startedBadly <- not (Significance.rejections scenario 1 false own).IsEmpty

        // A path is the sequence of true states, or of erasures if the trace has no states.
        if slot.T <= longestPrefix then
            let step = slot.State.GetValueOrDefault(if slot.Pull.IsErased then 1 else 0)
            prefix <- Fnv.add prefix (step + 1)

            if prefixes.Count < (1 <<< 22) && prefixes.Add prefix then
                hasLeft <- true

    /// The rejections of the file's `position`-th pool, given that each of its traces has passed alone. A pool of one
    /// trace is skipped if that trace's own tests, which are stronger, accepted the same slots.
    member _.Rejections(position: int) : Significance.Rejection list =
        if traces = 1 && not startedBadly then
            []
        else
            testWaiting ()

            Option.toList (ofFirstDraws position Significance.mostSharing)
            @ Significance.rejections scenario position true battery

    /// What looks wrong in a pool that has passed, but could be right if its traces share their random numbers.
    member _.Warnings(position: int) : string list =
        match identical.Warning(), ofFirstDraws position 1 with
        | Some copies, _ -> [ copies ]
        | None, Some found ->
            let cause = found.Mistake |> Option.map (fun mistake -> $", such as {mistake.Title}")
            [ $"{found.Description}; unless traces share their seeds, that is a fault" + defaultArg cause "" ]
        | None, None -> []
