/// A fleet's simulator such as a user might write, in which mistakes can be switched on.
module internal Properties.FleetSimulator

open System
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// What a faulty choice of sources may depend on.
type Moment = {
    Slot: int
    Tracked: Fleet.Tracked<float>[]
    States: int[]
    /// The true AoII of each source.
    Ages: int[]
    Scores: float option[]
    /// The sources that the claimed policy pulls.
    Right: int list
}

type Simulator = {
    /// Makes a run's uniform numbers from its seed. They are asked for by slot, by source, and by 0 for a move or 1 for
    /// a pull.
    Numbers: int -> (int -> int -> int -> float)
    Seed: int
    Fleet: Fleet
    Choose: Moment -> int list
    MovesWhileIdle: bool
}

let mixed =
    let source (name: string) up down success (weight: float) (count: int) =
        FleetSource(name, (Fleets.flipping up down success).WithAgeCap 3, weight, count)

    Fleet([ source "a" 0.1 0.3 0.7 1.0 2; source "b" 0.25 0.15 0.5 3.0 1; source "c" 0.3 0.35 0.6 1.0 1 ], 2)

let private independent (seed: int) =
    let random = Random seed
    fun _ _ _ -> random.NextDouble()

let sound = { Numbers = independent; Seed = seed; Fleet = mixed; Choose = _.Right; MovesWhileIdle = true }

/// Draws one number for all the requests that have the same key.
let sharingOverTime (key: int -> int -> int -> int * int * int) = {
    sound with
        Numbers =
            fun seed ->
                let random, drawn = Random seed, Collections.Concurrent.ConcurrentDictionary<int * int * int, float>()

                fun slot source kind -> drawn.GetOrAdd(key slot source kind, random.NextDouble())
}

/// The same within each slot.
let sharing (key: int -> int -> int -> int * int) =
    sharingOverTime (fun slot source kind -> let a, b = key slot source kind in slot, a, b)

let private pick (number: float) (row: (int * float) list) : int =
    let sums = List.scan (fun total (_, chance) -> total + chance) 0.0 row |> List.tail
    fst row[sums |> List.tryFindIndex (fun total -> total > number) |> Option.defaultValue (row.Length - 1)]

let simulate (simulator: Simulator) (claim: string) (slots: int) : FleetRun =
    let fleet = simulator.Fleet

    let policy, sources =
        PolicyName.ParseForFleet claim, Fleets.inDoubles fleet AoiiVerified.Formats.Estimator.Map

    let number, chance = simulator.Numbers simulator.Seed, Random(seed - 1)

    let ages = Array.zeroCreate<int> fleet.Size

    let slot (states: int[], tracked: Fleet.Tracked<float>[]) (t: int) =
        let scores =
            match policy.Kind with
            | PolicyKind.Random -> Array.map (fun _ -> Some(chance.NextDouble())) sources
            | PolicyKind.RoundRobin -> [||]
            | _ -> Array.map2 (Fleets.score policy) sources tracked

        let right =
            if scores.Length = 0 then
                Fleet.inTurn fleet.Size fleet.Pulls (int64 t)
            else
                Fleets.ranked fleet.Pulls tracked scores

        let pulled =
            simulator.Choose {
                Slot = t
                Tracked = tracked
                States = states
                Ages = Array.copy ages
                Scores = scores
                Right = right
            }

        let step k (source: Fleet.Source<float>) =
            let action = if List.contains k pulled then 0 else Fleet.idle source
            let moved = pick (number t k 0) source.Problem.Transitions[states[k]]
            let next = if action = 0 || simulator.MovesWhileIdle then moved else states[k]

            let seen =
                if number t k 1 < source.Problem.Actions[action].Success then
                    Reading states[k]
                else
                    Erased

            let after = Option.get (Fleet.next source tracked[k] action seen)
            ages[k] <- if next = after.Known.Estimate then 0 else ages[k] + 1
            let answers = Answers(Estimate = string after.Known.Estimate, Belief = after.Known.Belief)
            Slot(int64 t + 1L, Translate.pull action seen, answers, next, Nullable(), int64 t), next, after

        let rows, nexts, afters = Array.unzip3 (Array.mapi step sources)
        rows, (nexts, afters)

    let rows, _ =
        Array.mapFold slot (Array.map (fun _ -> 0) sources, Array.map Fleet.initial sources) [| 0 .. slots - 1 |]

    let bySource = [| for own in Array.transpose rows -> struct ((null: TraceStart | null), own) |]
    FleetRun(FleetHeader(fleet, AoiiVerified.Formats.Estimator.Map, policy), bySource)

let verify (strict: bool) (simulator: Simulator) (claim: string) (slots: int) : Outcome =
    FleetVerifier.verify (Verifying.settings strict 0.0) None "run" [| simulate simulator claim slots |]
    |> List.head

let choosing (choose: Moment -> int list) = { sound with Choose = choose }

let rescoring (score: Moment -> int -> float -> float) =
    choosing (fun now ->
        Fleets.ranked now.Right.Length now.Tracked (now.Scores |> Array.mapi (score now >> Option.map)))
