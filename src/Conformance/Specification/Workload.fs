// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Estimates how much work the specification will do, so that callers can size a case or refuse it before starting. The
/// unit is the update of one cell of a belief. The specification updates every cell, even those with no mass.
module internal AoiiVerified.Conformance.Workload

open System.Collections.Generic
open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec

/// The cell updates in one slot of the belief recursion.
let step (scenario: Scenario) : float =
    let weighing =
        match scenario.Penalty with
        | NonNull penalty when not (isNull penalty.ExactWeights) -> float scenario.States.Count ** 2.0
        | _ -> 0.0

    float scenario.TransitionCount * float (scenario.AgeCap + 1) + weighing

/// The most beliefs that one look-ahead may visit. Each is charged 1,000 updates of overhead on top of its own.
let mostBeliefs (scenario: Scenario) : int64 =
    int64 (float Limits.LookAheadWork / (step scenario + 1000.0))

/// Counts the beliefs that a look-ahead visits when it starts from the given possible states, and each tie is broken in
/// one way only. Counting stops early once it has passed `enough`.
let beliefs (scenario: Scenario) (enough: float) (depth: int) (states: int[]) : float =
    let known = Dictionary<int * int[], float>(HashIdentity.Structural)

    let rec count (depth: int) (states: int[]) : float =
        match known.TryGetValue((depth, states)) with
        | true, found -> found
        | _ ->
            let add sofar pull =
                if depth = 1 || sofar > enough then
                    sofar + 1.0
                else
                    sofar + 1.0 + count (depth - 1) (PossibleStates.after scenario states pull)

            known[(depth, states)] <- List.fold add 0.0 (PossibleStates.pulls scenario states)
            known[(depth, states)]

    if depth = 0 then 0.0 else count depth states

/// A quick upper bound on `beliefs`, which assumes that every observation is possible at every level.
let beliefsAtMost (scenario: Scenario) (depth: int) : float =
    let outcomes = scenario.Actions |> Array.sumBy (fun action -> action.Readings.Length + 1)
    List.sumBy (pown (float outcomes)) [ 1..depth ]

/// Refuses a look-ahead that would take too long, before it starts.
let requireLookAhead<'N when 'N :> INumber<'N>> (scenario: Scenario) (depth: int) (b: Belief<'N>) : unit =
    let most = float (mostBeliefs scenario)

    let states () = [|
        for state, row in Array.indexed b do
            if not (Array.forall (fun cell -> 'N.IsZero cell) row) then
                state
    |]

    if beliefsAtMost scenario depth > most && beliefs scenario most depth (states ()) > most then
        raise (
            InputException(
                $"look-ahead work at depth {depth}: the specification would update over {Numbers.Count most} beliefs "
                + $"of {Numbers.Count(step scenario)} terms each for one decision, which is past the limit of "
                + $"{Numbers.Count(float Limits.LookAheadWork)}; lower the depth or the age cap"
            )
        )
