namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats

/// The traces of a file that have one header, martingale on together, since many short ones may each tell nothing.
///
/// Traces may replay one path under different policies, and then must not count again. So a trace counts only from the
/// slot after its path has left those of all the earlier ones. That is known beforehand, so the battery stay fair.
type internal PooledTraces(judge: Judge, observations: bool) =
    /// A trace that follows an earlier one for this long is taken to follow it to its end.
    static let longestPrefix = 64L

    /// A longer trace tells enough on its own.
    static let mostSlots = 5000L

    let battery = TestBattery(judge.Header, judge.Problem, observations)
    let prefixes = HashSet<uint64>()
    let mutable prefix = 0UL
    let mutable hasLeft = false
    let mutable traces = 0

    member _.Battery: TestBattery = battery

    member _.Traces: int = traces

    member _.Scenario: Scenario = judge.Header.Scenario

    member _.Takes(header: TraceHeader) : bool =
        isNull (ScenarioDifference.First(header.Scenario, judge.Header.Scenario))
        && header.Policy = judge.Header.Policy
        && header.Scenario.Actions
           |> Array.forall2 (fun (a: Sensor) (b: Sensor) -> a.Readings = b.Readings) judge.Header.Scenario.Actions

    member _.Add(judgement: Judgement) : unit =
        let slot = judgement.Slot

        if slot.T = 1L then
            traces <- traces + 1
            prefix <- 0UL
            hasLeft <- false

        if slot.T <= mostSlots then
            battery.AddPooled(judgement, hasLeft)

        // With no states, the path is that of the erasures. The prefixes are kept as FNV hashes.
        if slot.T <= longestPrefix then
            let step = slot.State.GetValueOrDefault(if slot.Pull.IsErased then 1 else 0)
            prefix <- (prefix ^^^ uint64 (step + 1)) * 1099511628211UL

            if prefixes.Count < (1 <<< 22) && prefixes.Add prefix then
                hasLeft <- true
