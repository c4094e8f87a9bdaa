/// Tracks the states that have positive probability after a history, which is the support of the belief. It uses no
/// arithmetic, so it can tell an impossible observation from one whose probability has underflowed to 0.
module internal AoiiVerified.Conformance.PossibleStates

open Fractions
open AoiiVerified.Formats

let private successors (scenario: Scenario) (states: int[]) : int[] =
    states
    |> Array.collect (fun state -> scenario.Rows[state] |> Array.map _.To)
    |> Array.distinct
    |> Array.sort

/// The states that the source may be in at slot 0.
let atStart (header: TraceHeader) : int[] =
    match header.Start with
    | null -> [| header.Scenario.InitialIndex |]
    | start -> start.Cells |> Array.map (fun (struct (state, _, _)) -> state) |> Array.distinct

/// The states that the next pull may read.
let private atPull (scenario: Scenario) (states: int[]) : int[] =
    if scenario.Delay = 0 then successors scenario states else states

/// The states that the source may be in after a pull. The result is empty if the pull cannot happen.
let after (scenario: Scenario) (states: int[]) (pull: Pull) : int[] =
    let sensor = scenario.Actions[pull.Action]
    let success = scenario.SuccessOf sensor

    let agreeing =
        if pull.IsErased then
            (if success = Fraction.One then [||] else atPull scenario states)
        elif success.IsZero then
            [||]
        else
            atPull scenario states |> Array.filter (fun state -> sensor.CanRead(state, pull.Reading))

    if scenario.Delay = 0 then agreeing else successors scenario agreeing

/// Every action with every observation that it may give next.
let pulls (scenario: Scenario) (states: int[]) : Pull list =
    let read = atPull scenario states

    [
        for action, sensor in Array.indexed scenario.Actions do
            let success = scenario.SuccessOf sensor

            if success < Fraction.One then
                Pull(action, Pull.Erased)

            if not success.IsZero then
                for reading in read |> Seq.collect (fun state -> sensor.Likelihoods[state]) |> Seq.distinctBy _.To do
                    Pull(action, reading.To)
    ]
