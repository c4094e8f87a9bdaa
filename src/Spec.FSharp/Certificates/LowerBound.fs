/// Checks a lower bound. A split gives the monitor free information and forgives some age, and neither can hurt it. So
/// if, at every point and for every estimate and action, cost + value of the split successors ≥ Lower + value of the
/// point, then by induction every policy pays at least Lower a slot, up to a constant.
module AoiiVerified.Spec.Certificates.LowerBound

open System.Collections.Generic
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open Layers

/// An amount for some pairs of a state and a layer. It need not be normalised, as every step is linear.
type private Amounts = Dictionary<struct (int * int), Rational>

let private add (z: Amounts) (state: int) (layer: int) (amount: Rational) : unit =
    z[struct (state, layer)] <- z.GetValueOrDefault(struct (state, layer), zero) +. amount

/// Sends each amount wherever `send` adds it.
let private carry (send: Amounts -> int -> int -> Rational -> unit) (z: Amounts) : Amounts =
    let next = Amounts()

    for KeyValue(struct (state, layer), amount) in z do
        send next state layer amount

    next

let private move (problem: GeneralProblem<Rational>) : Amounts -> Amounts =
    carry (fun next i layer amount ->
        problem.Transitions[i] |> List.iter (fun (j, p) -> add next j layer (amount *. p)))

/// Every age grows by one, but becomes 0 in the states that are forgiven.
let private age (problem: GeneralProblem<Rational>) (forgiven: int -> bool) : Amounts -> Amounts =
    carry (fun next state layer amount ->
        if layer = 0 then
            add next state 0 amount

        if not (forgiven state) then
            add next state (older problem layer) amount)

/// The penalty of the slot for each estimate.
let private penalty (problem: GeneralProblem<Rational>) (z: Amounts) : int -> Rational =
    let owed =
        z |> carry (fun next i layer amount -> add next i 0 (amount *. rate problem (older problem layer)))

    let total = sum id owed.Values

    match problem.Weights with
    | None -> fun estimate -> total -. owed.GetValueOrDefault(struct (estimate, 0), zero)
    | Some weights ->
        fun estimate -> owed |> sum (fun (KeyValue(struct (i, _), amount)) -> amount *. weights[i][estimate])

/// Σ weight · point, and Σ weight · excess, for one split.
let private gather (certificate: LowerCertificate) (split: Split) : Dictionary<struct (int * int), bigint> * Rational =
    let taken = Dictionary<struct (int * int), bigint>()
    let mutable excess = 0I

    for struct (k, weight) in split.Parts do
        excess <- excess + bigint weight * bigint certificate.Points[k].Excess

        for struct (state, amounts) in certificate.Points[k].Known do
            for layer in 0 .. amounts.Length - 1 do
                let cell = struct (state, layer)
                taken[cell] <- taken.GetValueOrDefault(cell, 0I) + bigint weight * bigint amounts[layer]

    taken, large excess /. whole split.Denominator

let private checkPoint (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) (k: int) : unit =
    let point, scale = certificate.Points[k], whole certificate.Scale
    let known = Amounts()

    for struct (state, amounts) in point.Known do
        amounts |> Array.iteri (fun layer amount -> add known state layer (whole amount))

    let corners (z: Amounts) : Rational =
        z
        |> sum (fun (KeyValue(struct (i, layer), x)) -> if layer = 0 then x *. whole certificate.Corners[i] else zero)

    let moved = move problem known
    let now = if problem.Delay = Delay.One then moved else known
    let cost = penalty problem now
    let gathered = Array.map (gather certificate) point.Splits
    let nextCorners = corners moved /. scale

    let claimed =
        certificate.Lower +. certificate.LowerUnit *. (corners known /. scale +. whole point.Excess)

    let checkCase (estimates: int[], splits: int[]) : unit =
        let cheapest = Array.minBy (fun estimate -> (cost estimate).Value) estimates
        let aged = age problem (HashSet estimates).Contains now
        let read = if problem.Delay = Delay.One then aged else move problem aged

        for s in splits do
            let split = point.Splits[s]
            let over = whole split.Denominator

            for KeyValue(struct (state, layer) as cell, taken) in fst gathered[s] do
                let there =
                    match split.After, read.GetValueOrDefault(cell, zero) with
                    | None, amount -> amount
                    | Some(action, o), amount -> amount *. GeneralProblem.likelihood problem action (Reading o) state

                if (there.Value.Numerator * bigint split.Denominator < taken * there.Value.Denominator) then
                    refute (Overdrawn(k, s, cheapest, state, layer, large taken /. over /. scale, there /. scale))

        let excessAfter (action: int option) : Rational =
            splits
            |> sum (fun s -> if Option.map fst point.Splits[s].After = action then snd gathered[s] else zero)

        let slot, erased = cost cheapest /. scale, excessAfter None

        for a, action in Array.indexed problem.Actions do
            let excess = (one -. action.Success) *. erased +. action.Success *. excessAfter (Some a)
            let paid = slot +. action.Price +. certificate.LowerUnit *. (nextCorners +. excess)

            if paid <. claimed then
                refute (TooCheap(k, cheapest, a, paid, claimed))

    let others = [| 0 .. problem.Transitions.Length - 1 |] |> Array.except (Array.collect fst point.Cases)

    Array.append point.Cases [| others, point.Otherwise |]
    |> Array.filter (fun (estimates, _) -> estimates.Length > 0)
    |> Array.iter checkCase

let private checkForm (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) (k: int) : unit =
    let point = certificate.Points[k]

    let require holds what =
        require holds (if holds then "" else $"point %d{k} %s{what}")

    let mutable mass = 0I

    for struct (state, amounts) in point.Known do
        require (within problem.Transitions state) "has a state that does not exist"
        require (amounts.Length > 0 && amounts.Length <= depth problem) "has a wrong number of layers"
        require (Array.min amounts >= 0L) "has a negative amount"
        mass <- mass + bigint amounts[0]

    require (mass = bigint certificate.Scale) "has probabilities that do not sum to the scale"

    for split in point.Splits do
        require (split.Denominator > 0) "has a split whose denominator is not positive"
        require (split.After |> Option.forall (fst >> within problem.Actions)) "has a split after no known action"

        for struct (part, weight) in split.Parts do
            require (within certificate.Points part) "has a split into a point that does not exist"
            require (weight >= 0) "has a split with a negative weight"

    for estimates, splits in Array.append point.Cases [| [||], point.Otherwise |] do
        require (Array.forall (within problem.Transitions) estimates) "has an estimate that does not exist"
        require (Array.forall (within point.Splits) splits) "has a case with a split that does not exist"
        let distinct = splits |> Array.distinctBy (fun s -> point.Splits[s].After)
        require (distinct.Length = splits.Length) "has a case that splits one successor twice"

/// What a split leaves over is valued at the corners, so each state that the source can reach must be a point too.
let private checkCorners (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) : unit =
    require (certificate.Scale > 0 && zero <. certificate.LowerUnit) "the scale and the unit must be positive"
    require (certificate.Corners.Length = problem.Transitions.Length) "there must be a corner value for each state"

    let cornered =
        set [
            for point in certificate.Points do
                match point.Known with
                | [| struct (state, [| _ |]) |] when point.Excess >= 0L && within problem.Transitions state -> state
                | _ -> ()
        ]

    for state in
        problem.Initial
        :: [
            for i in cornered do
                yield! List.map fst problem.Transitions[i]
        ] do
        if not (cornered.Contains state) then
            refute (NoCorner state)

/// None if the certificate shows its bound, and otherwise its first flaw.
let check (problem: GeneralProblem<Rational>) (certificate: LowerCertificate) : Flaw option =
    attempt (fun () -> checkCorners problem certificate)
    |> Option.orElseWith (fun () -> firstFlaw certificate.Points.Length (checkForm problem certificate))
    |> Option.orElseWith (fun () -> firstFlaw certificate.Points.Length (checkPoint problem certificate))
