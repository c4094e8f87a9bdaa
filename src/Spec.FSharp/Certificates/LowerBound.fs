/// Checks the certificate of a lower bound on the long-run mean cost of every policy.
///
/// The bound comes from an easier problem. After each slot the belief is written as a mixture of stored belief points,
/// and the monitor is told which of them holds. Any age that the mixture does not account for is dropped. Extra
/// information and a lower age can only reduce the cost, so the easier problem's optimum is a lower bound.
///
/// The easier problem is a finite Markov decision process on the belief points. The certificate gives each point a
/// relative value h, which must meet the average-cost Bellman inequality for every estimate and action:
///
///   penalty + price + E[h(next point)] ≥ Lower + h(point)
///
/// Summed over T slots the values telescope, so every policy pays at least T · Lower, less a constant. The proof is
/// LowerBoundIsSound in proofs/Theorems.dfy.
///
/// For a monitor that holds the last value, the estimate is a function of the observations, so it can be made part of a
/// belief point. A point that holds an estimate need meet the inequality only for that one, and a mixture may use it
/// only where the monitor gives that estimate next. The other points are free, and serve any policy.
module AoiiVerified.Spec.Certificates.LowerBound

open System.Collections.Generic
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open RationalArithmetic
open LayerRules
open FlawSearch

/// A belief as a sparse map from (state, layer) to the amount there. Every step below is linear, so it need not be
/// normalised.
type private Amounts = Dictionary<struct (int * int), Rational>

let private add (z: Amounts) (state: int) (layer: int) (amount: Rational) : unit =
    z[struct (state, layer)] <- z.GetValueOrDefault(struct (state, layer), zero) +. amount

/// Applies a linear map. `send next state layer amount` adds to `next` whatever that one amount turns into.
let private mapLinearly (send: Amounts -> int -> int -> Rational -> unit) (z: Amounts) : Amounts =
    let next = Amounts()

    for KeyValue(struct (state, layer), amount) in z do
        send next state layer amount

    next

/// Moves the source one slot on, by multiplying each layer by P.
let private move (rows: WholeRows.Row[]) : Amounts -> Amounts =
    mapLinearly (fun next i layer amount ->
        let part = amount /. rows[i].Denominator
        rows[i].Numerators |> List.iter (fun (j, numerator) -> add next j layer (part *. numerator)))

/// Adds 1 to every age, except in the states that are reset, whose age becomes 0. No probability changes.
let private growOlder (problem: GeneralProblem<Rational>) (isReset: int -> bool) : Amounts -> Amounts =
    mapLinearly (fun next state layer amount ->
        if layer = 0 then
            add next state 0 amount

        if not (isReset state) then
            add next state (olderLayer problem layer) amount)

/// The expected penalty of the slot as a function of the estimate, for the belief z just before the estimate.
let private penalty (problem: GeneralProblem<Rational>) (z: Amounts) : int -> Rational =
    let unweighted =
        z
        |> mapLinearly (fun next i layer amount ->
            add next i 0 (amount *. penaltyIncrement problem (olderLayer problem layer)))

    let total = sum id unweighted.Values

    match problem.Weights with
    | None -> fun estimate -> total -. unweighted.GetValueOrDefault(struct (estimate, 0), zero)
    | Some weights ->
        fun estimate -> unweighted |> sum (fun (KeyValue(struct (i, _), amount)) -> amount *. weights[i][estimate])

/// What a split adds up to: its belief Σ weight · point, and its excess Σ weight · excess. The belief is left in whole
/// numbers, so it is multiplied by the split's denominator and by the certificate's Scale.
let private mixture (certificate: LowerCertificate) (split: Split) : Dictionary<struct (int * int), bigint> * Rational =
    let taken = Dictionary<struct (int * int), bigint>()
    let mutable excess = 0I

    for struct (k, weight) in split.Parts do
        excess <- excess + bigint weight * bigint certificate.Points[k].Excess

        for struct (state, amounts) in certificate.Points[k].Known do
            for layer in 0 .. amounts.Length - 1 do
                let cell = struct (state, layer)
                taken[cell] <- taken.GetValueOrDefault(cell, 0I) + bigint weight * bigint amounts[layer]

    taken, ofBigInt excess /. ofInt split.Denominator

/// The groups of estimates that a point must cover, each with its splits. If the point holds an estimate, every group
/// is cut down to that one.
let private groups (problem: GeneralProblem<Rational>) (held: int option) (point: Point) : (int[] * int[])[] =
    let others = [| 0 .. problem.Transitions.Length - 1 |] |> Array.except (Array.collect fst point.Cases)

    Array.append point.Cases [| others, point.Otherwise |]
    |> Array.map (fun (estimates, splits) -> estimates |> Array.filter (fun e -> Option.forall ((=) e) held), splits)
    |> Array.filter (fun (estimates, _) -> estimates.Length > 0)

/// Checks that each part of point k's splits is free, or holds the estimate that the monitor gives next.
let private checkHeldParts
    (problem: GeneralProblem<Rational>)
    (statesRead: Dictionary<int, int>[])
    (held: int option[])
    (certificate: LowerCertificate)
    (k: int)
    : unit =
    let point = certificate.Points[k]

    for estimates, splits in groups problem held[k] point do
        for s in splits do
            let isNext, after =
                match point.Splits[s].After with
                | None -> (fun estimate -> Array.forall ((=) estimate) estimates), "an erasure"
                | Some(a, r) -> (fun estimate -> statesRead[a].TryGetValue r = (true, estimate)), "its reading"

            for struct (part, _) in point.Splits[s].Parts do
                match held[part] with
                | Some estimate when not (isNext estimate) ->
                    let what = $"split %d{s} of point %d{k} uses point %d{part}, which holds estimate %d{estimate}"
                    refute (Malformed $"%s{what}, but that need not be the last value after %s{after}")
                | _ -> ()

/// Checks belief point k: that no mixture exceeds its successor, and that the Bellman inequality holds.
let private checkPoint
    (problem: GeneralProblem<Rational>)
    (rows: WholeRows.Row[])
    (held: int option[])
    (certificate: LowerCertificate)
    (k: int)
    : unit =
    let point = certificate.Points[k]

    // Every amount and the scale are multiplied by this, so that the belief is still in whole numbers after a move.
    // It is positive and multiplies both sides of each comparison, so it changes only the speed.
    let factor =
        WholeRows.commonMultiple [ for struct (state, _) in point.Known -> rows[state].Denominator.Value.Numerator ]

    let scale = ofBigInt (factor * bigint certificate.Scale)
    let belief = Amounts()

    for struct (state, amounts) in point.Known do
        amounts
        |> Array.iteri (fun layer amount -> add belief state layer (ofBigInt (factor * bigint amount)))

    // The value that interpolating between the corner points gives to a belief: Σ_i π(i) · Corners[i].
    let cornerValue (z: Amounts) : Rational =
        z
        |> sum (fun (KeyValue(struct (i, layer), x)) -> if layer = 0 then x *. ofInt certificate.Corners[i] else zero)

    // With a delay of one slot the source moves before the estimate. With no delay it moves just before the pull.
    let moved = move rows belief
    let atEstimate = if problem.Delay = Delay.One then moved else belief
    let cost = penalty problem atEstimate
    let mixtures = Array.map (mixture certificate) point.Splits
    // A successor's value is its corner value plus the excess of its mixture. The corner value is linear, so its mean
    // over the observations is the same for every action and estimate.
    let nextCornerValue = cornerValue moved /. scale

    let claimed =
        certificate.Lower +. certificate.LowerUnit *. (cornerValue belief /. scale +. ofInt point.Excess)

    // One inequality covers a whole group of estimates, as it takes the least penalty and resets all their ages.
    let checkCase (estimates: int[], splits: int[]) : unit =
        let cheapest = Array.minBy (fun estimate -> (cost estimate).Value) estimates
        let aged = growOlder problem (HashSet estimates).Contains atEstimate
        let atPull = if problem.Delay = Delay.One then aged else move rows aged

        for s in splits do
            let split = point.Splits[s]
            let denominator = ofInt split.Denominator

            for KeyValue(struct (state, layer) as cell, whole) in fst mixtures[s] do
                let taken = factor * whole

                let available =
                    match split.After, atPull.GetValueOrDefault(cell, zero) with
                    | None, amount -> amount
                    | Some(action, o), amount -> amount *. GeneralProblem.likelihood problem action (Reading o) state

                // This is available < taken / denominator, cross-multiplied.
                if (available.Value.Numerator * bigint split.Denominator < taken * available.Value.Denominator) then
                    let used = ofBigInt taken /. denominator /. scale
                    refute (Overdrawn(k, s, cheapest, state, layer, used, available /. scale))

        // The excess summed over the readings of an action, or for None that of the erasure. The weights already
        // include the probability of each reading, but not the channel's factor.
        let excessAfter (action: int option) : Rational =
            splits
            |> sum (fun s -> if Option.map fst point.Splits[s].After = action then snd mixtures[s] else zero)

        let slot, erased = cost cheapest /. scale, excessAfter None

        for a, action in Array.indexed problem.Actions do
            let excess = (one -. action.Success) *. erased +. action.Success *. excessAfter (Some a)
            let paid = slot +. action.Price +. certificate.LowerUnit *. (nextCornerValue +. excess)

            if paid <. claimed then
                refute (TooCheap(k, cheapest, a, paid, claimed))

    groups problem held[k] point |> Array.iter checkCase

/// Checks that belief point k is well formed, so that checkPoint can rely on its positions and signs.
let private checkForm (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) (k: int) : unit =
    let point = certificate.Points[k]

    let require holds what =
        require holds (if holds then "" else $"point %d{k} %s{what}")

    let mutable mass = 0I

    for struct (state, amounts) in point.Known do
        require (isIndexOf problem.Transitions state) "has a state that does not exist"
        require (amounts.Length > 0 && amounts.Length <= layerCount problem) "has a wrong number of layers"
        require (Array.min amounts >= 0L) "has a negative amount"
        mass <- mass + bigint amounts[0]

    require (mass = bigint certificate.Scale) "has probabilities that do not sum to the scale"

    for split in point.Splits do
        require (split.Denominator > 0) "has a split whose denominator is not positive"
        require (split.After |> Option.forall (fst >> isIndexOf problem.Actions)) "has a split after no known action"

        for struct (part, weight) in split.Parts do
            require (isIndexOf certificate.Points part) "has a split into a point that does not exist"
            require (weight >= 0) "has a split with a negative weight"

    for estimates, splits in Array.append point.Cases [| [||], point.Otherwise |] do
        require (Array.forall (isIndexOf problem.Transitions) estimates) "has an estimate that does not exist"
        require (Array.forall (isIndexOf point.Splits) splits) "has a case with a split that does not exist"
        let distinct = splits |> Array.distinctBy (fun s -> point.Splits[s].After)
        require (distinct.Length = splits.Length) "has a case that splits one successor twice"

/// Checks that every state which the source can reach has a corner point. Probability that a mixture leaves over is
/// valued by Corners, so the Bellman inequality must hold at those beliefs too.
let private checkCorners
    (problem: GeneralProblem<Rational>)
    (held: int option[])
    (certificate: LowerCertificate)
    : unit =
    require (certificate.Scale > 0 && zero <. certificate.LowerUnit) "the scale and the unit must be positive"
    require (certificate.Corners.Length = problem.Transitions.Length) "there must be a corner value for each state"

    // A corner point has one state and no age. Its excess may not be negative, or it would be checked against a lower
    // value than Corners gives it. It must be free, as probability is left over whatever the estimate is.
    let cornerStates =
        set [
            for point, estimate in Array.zip certificate.Points held do
                match point.Known, estimate with
                | [| struct (i, [| _ |]) |], None when point.Excess >= 0L && isIndexOf problem.Transitions i -> i
                | _ -> ()
        ]

    let successors = [
        for i in cornerStates do
            yield! List.map fst problem.Transitions[i]
    ]

    for state in problem.Initial :: successors do
        if not (cornerStates.Contains state) then
            refute (NoCorner state)

/// Checks the corners, the form and the inequalities, given the estimate that each point holds.
let private checkPoints
    (problem: GeneralProblem<Rational>)
    (held: int option[])
    (certificate: LowerCertificate)
    : Flaw option =
    flawOf (fun () -> checkCorners problem held certificate)
    |> Option.orElseWith (fun () -> firstFlaw certificate.Points.Length (checkForm problem certificate))
    |> Option.orElseWith (fun () ->
        firstFlaw certificate.Points.Length (checkPoint problem (WholeRows.ofProblem problem) held certificate))

/// None if the certificate proves its bound, and otherwise its first flaw.
let check (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) : Flaw option =
    checkPoints problem (Array.create certificate.Points.Length None) certificate

/// None if the certificate proves its bound for every policy that holds the last value, and otherwise its first flaw.
/// `held` has the estimate that each point holds, or None for a free point.
let internal checkLastValue
    (problem: GeneralProblem<Rational>)
    (held: int option[])
    (certificate: LowerCertificate)
    : Flaw option =
    flawOf (fun () ->
        let statesRead = LastValue.statesRead problem
        require (held.Length = certificate.Points.Length) "each point must hold an estimate or be free"

        held
        |> Array.tryFindIndex (Option.exists (isIndexOf problem.Transitions >> not))
        |> Option.iter (fun k -> refute (Malformed $"point %d{k} holds an estimate that does not exist"))

        checkPoints problem held certificate |> Option.iter refute
        firstFlaw held.Length (checkHeldParts problem statesRead held certificate) |> Option.iter refute)
