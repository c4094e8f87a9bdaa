/// What it means to hold the last value. Such a monitor's estimate is the initial state in slot 0, stays the same after
/// an erasure, and after a reading is the one state that can give that reading.
module internal AoiiVerified.Spec.Certificates.LastValue

open System.Collections.Generic
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open FlawSearch

/// For each action, the state that each of its readings comes from. An action whose success is 0 has no readings here,
/// as none arrives. It ends the check if a reading can come from two states, because the estimate after that reading
/// would depend on the belief.
let statesRead (problem: GeneralProblem<Rational>) : Dictionary<int, int>[] =
    problem.Actions
    |> Array.mapi (fun a action ->
        let states = Dictionary<int, int>()

        if not action.Success.Value.IsZero then
            for state, likelihoods in Array.indexed action.Likelihoods do
                for reading, _ in likelihoods do
                    if not (states.TryAdd(reading, state)) && states[reading] <> state then
                        let sources = $"state %d{states[reading]} or state %d{state}"
                        let what = $"reading %d{reading} of action %d{a} can come from %s{sources}"
                        refute (Malformed $"%s{what}, but holding the last value needs sensors that read the state")

        states)
