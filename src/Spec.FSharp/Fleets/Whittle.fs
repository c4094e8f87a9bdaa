// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The Whittle index, by its definition: the surcharge at which idling becomes as good as pulling. It is for a source
/// with one sensor that reads the state, with zero delay. What the monitor knows then depends only on the last value
/// received and the slots since, which are together the state of an arm. It is in doubles, as it is found by bisection.
module AoiiVerified.Spec.General.Whittle

open AoiiVerified.Spec

/// A source as an arm. Both tables are indexed by the last value, and then by the slots since, up to a horizon at which
/// the count stops. `Costs` has the slot's expected penalty, and `States` the probability of each state in it.
type Arm = { Success: float; Costs: float[][]; States: float[][][] }

/// The long-run mean is taken as the limit of a discounted sum. That also defines the index where never pulling again
/// is as good as any policy.
let private discount = 1.0 - 1e-10

/// The costs of a long wait may cycle for ever, as when the age-aware estimate takes turns. Stopping the count would
/// then keep one phase of the cycle. So over the second half they are faded into their mean, which is Cesàro summation.
let private settled (costs: float[]) : float[] =
    let half = costs.Length / 2
    let tail = costs[half..]

    let isPeak (three: float[]) =
        three[1] - three[0] > 1e-9 * three[1] && three[1] >= three[2]

    // A smooth step from 0 to 1 over the tail. Its slope weighs the mean.
    let place k = float k / float (tail.Length - 1)

    let step x =
        x * x * x * (10.0 - 15.0 * x + 6.0 * x * x)

    let weights = Array.init tail.Length (fun k -> (place k * (1.0 - place k)) ** 2.0)
    let mean = Array.sum (Array.map2 (*) weights tail) / Array.sum weights

    if (Array.windowed 3 tail |> Array.filter isPeak).Length < 3 then
        costs
    else
        Array.append costs[.. half - 1] (tail |> Array.mapi (fun k cost -> cost + step (place k) * (mean - cost)))

/// The arm of a problem whose last action is idling. Its prices play no part.
let arm (problem: GeneralProblem<float>) (horizon: int) : Arm =
    let unseen known _ =
        Option.get (Step.next problem known (problem.Actions.Length - 1) Erased)

    let since value =
        Seq.scan unseen (Step.initial { problem with Initial = value }) (seq { 1..horizon })
        |> Seq.map (fun known -> Step.cost problem known, Belief.marginal known.Belief)
        |> Array.ofSeq
        |> Array.unzip

    let costs, states = Array.unzip (Array.init problem.Transitions.Length since)
    { Success = problem.Actions[0].Success; Costs = Array.map settled costs; States = states }

/// Solves linear equations, given as rows that end in their right-hand sides, by Gauss-Jordan elimination.
let private solve (rows: float[][]) : float[] =
    let eliminate (rest: float[] list, kept: float[] list) column =
        let pivot = rest |> List.maxBy (fun row -> abs row[column])
        let unit = pivot |> Array.map (fun entry -> entry / pivot[column])

        let cleared (row: float[]) =
            Array.map2 (fun entry taken -> entry - row[column] * taken) row unit

        rest |> List.filter (fun row -> not (obj.ReferenceEquals(row, pivot))) |> List.map cleared,
        List.map cleared kept @ [ unit ]

    List.fold eliminate (List.ofArray rows, []) [ 0 .. rows.Length - 1 ]
    |> snd
    |> List.map Array.last
    |> Array.ofList

/// The mean cost g of a policy, and the relative value x of having just received each value, with x(0) = 0. From one
/// delivery to the next, x(j) = cost − g · slots + Σ_i P(the next is i) · x(i).
let private evaluate (arm: Arm) (surcharge: float) (pulls: bool[][]) : float * float[] =
    let values, horizon = arm.Costs.Length, arm.Costs[0].Length - 1

    // The unknowns are g in place of x(0), and then x(1), x(2) and so on.
    let equation value =
        let row = Array.init (values + 1) (fun column -> if column = value && value > 0 then 1.0 else 0.0)
        let mutable reached = 1.0

        for since in 0..horizon do
            let later, pulled = min (since + 1) horizon, (if pulls[value][since] then 1.0 else 0.0)
            let waits = discount * (1.0 - pulled * arm.Success)
            let visits = if since < horizon then reached else reached / (1.0 - waits)
            row[0] <- row[0] + visits
            row[values] <- row[values] + visits * (pulled * surcharge + waits * arm.Costs[value][later])

            for next in 1 .. values - 1 do
                row[next] <- row[next] - visits * discount * pulled * arm.Success * (arm.States[value][later])[next]

            reached <- reached * waits

        row

    let solved = solve (Array.init values equation)
    solved[0], Array.updateAt 0 0.0 solved

/// For each state of the arm, how much more a pull costs than idling, if the best is done until the next delivery and
/// that is worth `relative`. It is a backward recursion over the slots since.
let private regrets (arm: Arm) (surcharge: float) (mean: float, relative: float[]) : float[][] =
    let horizon = arm.Costs[0].Length - 1

    let ofValue (costs: float[]) (states: float[][]) =
        let delivered since =
            discount * Array.fold2 (fun sum chance x -> sum + chance * x) 0.0 states[since] relative

        // `waiting` is the value of the next slot if nothing arrives.
        let regret later (waiting: float) =
            surcharge + arm.Success * (delivered later - waiting)

        let waits = discount * (1.0 - arm.Success)

        let atHorizon =
            min
                ((discount * costs[horizon] - mean) / (1.0 - discount))
                ((surcharge + waits * costs[horizon] + arm.Success * delivered horizon - mean) / (1.0 - waits))

        let back since (after: float) =
            let later = min (since + 1) horizon
            let waiting = discount * (costs[later] + after)
            regret later waiting, waiting - mean + min 0.0 (regret later waiting)

        fst (Array.mapFoldBack back [| 0..horizon |] atHorizon)

    Array.map2 ofValue arm.Costs arm.States

let private pullsOf (regrets: float[][]) : bool[][] =
    regrets |> Array.map (Array.map (fun regret -> regret < 0.0))

let private always (arm: Arm) : bool[][] =
    arm.Costs |> Array.map (Array.map (fun _ -> true))

/// The regrets of the best policy, by policy iteration from a given one.
let rec private improve (arm: Arm) (surcharge: float) (rounds: int) (pulls: bool[][]) : float[][] =
    let own = regrets arm surcharge (evaluate arm surcharge pulls)
    let better = pullsOf own
    if better = pulls || rounds = 0 then own else improve arm surcharge (rounds - 1) better

/// Where the best policy pulls, at a surcharge.
let bestPulls (arm: Arm) (surcharge: float) : bool[][] =
    pullsOf (improve arm surcharge 100 (always arm))

/// The long-run share of the slots in which the best policy pulls. It is the mean of a policy that pays only for pulls.
let pullRate (arm: Arm) (surcharge: float) : float =
    let free = { arm with Costs = arm.Costs |> Array.map (Array.map (fun _ -> 0.0)) }
    let mean, relative = evaluate free 1.0 (bestPulls arm surcharge)
    mean + (1.0 - discount) * Array.max relative

/// The surcharge up to which an arm is indexable: past it, a state that idled pulls again. It is infinite if none does.
/// The search goes in steps of 2%, up to a million times the largest cost. It leaves out the second half of the
/// horizon, which the cut distorts, and regrets that are small enough to be rounding.
let limit (arm: Arm) : float =
    let scale, horizon = Array.max (Array.map Array.max arm.Costs), arm.Costs[0].Length - 1
    let lastIdled = arm.Costs |> Array.map (Array.map (fun _ -> infinity))

    let rec search (surcharge: float) (pulls: bool[][]) =
        let own = improve arm surcharge 10 pulls
        let mutable least = infinity

        for value in 0 .. own.Length - 1 do
            for since in 0 .. horizon / 2 do
                if own[value][since] >= 0.0 then
                    lastIdled[value][since] <- surcharge
                elif own[value][since] < -5e-5 * (scale + surcharge) then
                    least <- min least (lastIdled[value][since])

        if least < infinity || surcharge >= 1e6 * scale then
            least
        else
            search (1.02 * surcharge) (pullsOf own)

    search (1e-4 * scale) (bestPulls arm (1e-4 * scale))

/// The index of a state, for an arm that is indexable up to a limit, or that limit if the state still pulls there.
let indexUpTo (limit: float) (arm: Arm) (value: int) (since: int) : float =
    let pullsAt surcharge =
        (bestPulls arm (min limit surcharge)).[value].[min since (arm.Costs[0].Length - 1)]

    let rec widen (bound: float) =
        if abs bound > 1e15 || pullsAt bound = (bound < 0.0) then bound else widen (8.0 * bound)

    let rec bisect (low: float) (high: float) =
        let middle = (low + high) / 2.0

        if high - low <= 1e-10 * max 1.0 (abs middle) then middle
        elif pullsAt middle then bisect middle high
        else bisect low middle

    if limit < infinity && pullsAt limit then limit else bisect (widen -1.0) (widen 1.0)

/// The index of a state, for an arm that is indexable. That of a source in a fleet is weight · index − price.
let index (arm: Arm) (value: int) (since: int) : float = indexUpTo infinity arm value since
