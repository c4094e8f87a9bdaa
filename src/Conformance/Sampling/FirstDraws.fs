namespace AoiiVerified.Conformance

open System.Collections.Generic
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The first states of a trace.
type private FirstPath = {
    /// The state that the first draw gave, and whether that is not its likeliest.
    Drawn: int * bool
    /// The FNV-1a hash of the states.
    Hash: uint64
    /// The logarithm of the probability of the states after the first draw.
    LogChance: float
}

/// Tests the first draw of many traces against their starts. That draw is the state of slot 0 if the trace gives it and
/// the monitor does not know it, and otherwise the state of slot 1. The pooled martingales cannot see it, since they
/// count a trace only after it differs from the others.
///
/// Only a state that comes too often is looked for, by Chernoff's bound. Leaving traces out of such a count can only
/// weaken the test, so copies of one path that chance does not explain can safely be left out.
type internal FirstDraws(scenario: Scenario, problem: GeneralProblem<float>) =
    static let longestPath = 64L
    static let mostPaths = 1 <<< 20

    let paths = Dictionary<FirstPath, float>(HashIdentity.Structural)

    /// For each state, the sum over the traces of its probability. The last entry is for any state but the likeliest.
    let expected = Array.zeroCreate<float>(scenario.States.Count + 1)

    let mutable traces = 0.0
    let mutable current: FirstPath option = None
    let mutable lastState: int option = None

    /// The log-likelihood ratio of "each trace goes on from where the last one ended" to the start.
    let mutable continued = 0.0

    let move (from: int) (into: int) =
        problem.Transitions[from] |> List.sumBy (fun (next, chance) -> if next = into then chance else 0.0)

    let close () =
        for path in Option.toList current do
            if paths.Count < mostPaths || paths.ContainsKey path then
                paths[path] <- paths.GetValueOrDefault(path, 0.0) + 1.0

        current <- None

    let draw (law: float[]) (state: int) (ifContinued: int -> float) =
        let likeliest = Array.max law
        law |> Array.iteri (fun i chance -> expected[i] <- expected[i] + chance)

        expected[law.Length] <-
            expected[law.Length]
            + (law |> Array.sumBy (fun chance -> if chance < likeliest then chance else 0.0))

        traces <- traces + 1.0
        continued <- continued + (lastState |> Option.fold (fun _ last -> log (ifContinued last / law[state])) 0.0)
        current <- Some { Drawn = state, law[state] < likeliest; Hash = 0UL; LogChance = 0.0 }

    let extend (from: int option) (state: int) =
        current <-
            current
            |> Option.map (fun path -> {
                path with
                    Hash = Fnv.add path.Hash (state + 1)
                    LogChance = path.LogChance + (from |> Option.fold (fun _ before -> log (move before state)) 0.0)
            })

    /// How often each entry of `expected` occurred. If any path has too many copies, none counts more than `sharing`
    /// times.
    let counts (sharing: float) : float[] =
        let explained (entry: KeyValuePair<FirstPath, float>) =
            let chance = min (exp entry.Key.LogChance) 0.999
            entry.Value <= sharing + 3.0 * (traces - entry.Value) * chance / (1.0 - chance)

        let most = if Seq.forall explained paths then infinity else sharing
        let counts = Array.zeroCreate expected.Length

        for KeyValue({ Drawn = state, isUnlikely }, copies) in paths do
            for entry in state :: (if isUnlikely then [ counts.Length - 1 ] else []) do
                counts[entry] <- counts[entry] + min copies most

        counts

    /// Takes a slot that the judge has accepted.
    member _.Add(judgement: Judgement) : unit =
        let before, now = judgement.Before.Truth.State, judgement.After.Truth.State

        if judgement.Slot.T = 1L then
            close ()
            let start = Belief.marginal (fst judgement.Accepted.Value).Belief.Value

            match before, now with
            | Some first, _ when start[first] < 1.0 - 1e-9 ->
                draw start first (fun last -> if last = first then 1.0 else 0.0)
                Option.iter (extend before) now
            | _, Some second ->
                let law = Array.zeroCreate start.Length

                for state in 0 .. start.Length - 1 do
                    for next, chance in problem.Transitions[state] do
                        law[next] <- law[next] + start[state] * chance

                draw law second (fun last -> move last second)
            | _ -> ()
        elif judgement.Slot.T <= longestPath then
            Option.iter (extend before) now

        lastState <- now

    /// The state that came most improbably often, if any came more often than expected: what was counted, minus the
    /// logarithm of its p-value if the traces are independent, and the likely mistake. The caller corrects the
    /// p-value for the number of states.
    member _.Worst(sharing: int) : (string * float * KnownMistakes.Mistake option) option =
        close ()
        let counted = counts (float sharing)

        let evidence (entry: int) =
            Significance.rateEvidence traces counted[entry] expected[entry]

        let redrawn = Seq.sum (Seq.map2 Significance.timesLogRatio counted[.. counted.Length - 2] expected)

        let mistake =
            if continued > redrawn + 5.0 then Some KnownMistakes.notReset
            elif continued > redrawn - 5.0 then None
            else Some KnownMistakes.firstStateDrawn

        [ 0 .. expected.Length - 1 ]
        |> List.filter (fun entry -> counted[entry] > expected[entry])
        |> List.sortByDescending evidence
        |> List.tryHead
        |> Option.map (fun entry ->
            let what =
                if entry < scenario.States.Count then
                    Names.Quote scenario.States[entry]
                else
                    "not the likeliest"

            $"the first state drawn was {what} in {Numbers.Count counted[entry]} of {Numbers.Count traces} traces; "
            + $"expected {StatisticText.expectation expected[entry]}",
            evidence entry,
            mistake)
