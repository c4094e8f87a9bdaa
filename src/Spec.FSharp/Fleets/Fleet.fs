/// A fleet: independent sources, of which at most a few are pulled in a slot. Nothing in the one-source step changes.
/// Each source keeps its own Knowledge, and this layer only decides who is pulled and adds up the costs.
module AoiiVerified.Spec.General.Fleet

open System.Numerics
open AoiiVerified.Spec

/// One source of a fleet. The last action of its problem is idling. A slot costs Weight · penalty, plus the price.
type Source<'N when 'N :> INumber<'N>> = { Problem: GeneralProblem<'N>; Weight: 'N }

/// What the monitor knows of one source.
type Tracked<'N> = { Known: Knowledge<'N>; SinceDelivery: int }

let idle<'N when 'N :> INumber<'N>> (source: Source<'N>) : int = source.Problem.Actions.Length - 1

/// The source as a problem of its own, with a surcharge on every pull. Its prices are divided by the weight, so that
/// its cost times the weight is the source's cost in the fleet.
let alone<'N when 'N :> INumber<'N>> (surcharge: 'N) (source: Source<'N>) : GeneralProblem<'N> =
    let charged position (action: GeneralAction<'N>) =
        if position = idle source then
            action
        else
            { action with Price = ((action.Price + surcharge: 'N) / source.Weight: 'N) }

    { source.Problem with Actions = Array.mapi charged source.Problem.Actions }

let initial (source: Source<'N>) : Tracked<'N> = { Known = Step.initial source.Problem; SinceDelivery = 0 }

/// One slot of one source. None if its belief rules the observation out.
let next (source: Source<'N>) (tracked: Tracked<'N>) (action: int) (observation: Observation) : Tracked<'N> option =
    Step.next source.Problem tracked.Known action observation
    |> Option.map (fun known -> {
        Known = known
        SinceDelivery = if observation = Erased then tracked.SinceDelivery + 1 else 0
    })

/// A source's weighted penalty in this slot. It is also its score under the policy `greedy`.
let penalty<'N when 'N :> INumber<'N>> (source: Source<'N>) (tracked: Tracked<'N>) : 'N =
    (source.Weight * Step.cost source.Problem tracked.Known: 'N)

/// The look-ahead of the source alone: the sensor that it prefers, and its gain, weight · (Q(idle) − min Q(sensor)).
/// The gain is the score under `mpc`. The policies that do not look ahead pull the sensor of depth 1.
let lookAhead<'N when 'N :> INumber<'N>> (source: Source<'N>) (depth: int) (tracked: Tracked<'N>) : int * 'N =
    let problem: GeneralProblem<'N> = alone ('N.CreateChecked 0) source
    let values: 'N[] = Search.actionValues problem LookAhead.noTerminalCost depth tracked.Known
    let sensors = Array.take (idle source) values
    let least: 'N = sensors |> Array.reduce (fun a b -> 'N.Min(a, b))
    let saved: 'N = values[idle source] - least
    Ties.firstLeast sensors, (source.Weight * saved: 'N)

/// Whether a source with this gain or index may be pulled. One that is negative, by more than a tie, may not.
let isWorthPulling<'N when 'N :> INumber<'N>> (gain: 'N) : bool =
    (gain + Ties.tolerance<'N>(): 'N).CompareTo 'N.Zero >= 0

/// The sources that a ranking pulls, in rising order. Each candidate is its position, its score, and its slots since a
/// delivery. The cut-off is the score in the last place that is pulled. Scores that tie with it compete for the places
/// left: first the longest since a delivery, and then the first in the fleet.
let top<'N when 'N :> INumber<'N>> (pulls: int) (candidates: (int * 'N * int) list) : int list =
    let ranked = candidates |> List.sortWith (fun (_, a, _) (_, b, _) -> b.CompareTo a)

    let tier (cutOff: 'N) (score: 'N) =
        if ('N.Abs(score - cutOff)).CompareTo(Ties.tolerance<'N>()) <= 0 then
            0
        else
            sign (cutOff.CompareTo score)

    match List.tryItem (pulls - 1) ranked with
    | None -> candidates
    | Some(_, cutOff, _) ->
        candidates
        |> List.sortBy (fun (position, score, since) -> tier cutOff score, -since, position)
        |> List.take pulls
    |> List.map (fun (position, _, _) -> position)
    |> List.sort

/// The sources that `round-robin` pulls in a slot, counting from 0, in rising order.
let inTurn (sources: int) (pulls: int) (slot: int64) : int list =
    List.sort [ for place in 0 .. pulls - 1 -> int ((slot * int64 pulls + int64 place) % int64 sources) ]

/// The Lagrangian bound Σ weight · g − λ · M, from each source's weight and a lower bound g on its problem `alone` at
/// the surcharge λ ≥ 0. No policy that makes M pulls a slot on average, or fewer, has a lower mean cost.
let lowerBound<'N when 'N :> INumber<'N>> (surcharge: 'N) (pulls: 'N) (solved: ('N * 'N) list) : 'N =
    let total: 'N = solved |> List.sumBy (fun (weight, bound) -> (weight * bound: 'N))
    total - (surcharge * pulls: 'N)
