/// Checks the certificate of an upper bound on the long-run mean cost of a finite-state controller.
///
/// The certificate defines a relative value Φ(node, state, age). With f(d) = d, it is the node's coefficient for
/// layer 0 of the state, plus the age times its coefficient for layer 1. With a listed penalty, it is the sum of the
/// coefficients for layers 0 up to the age. Φ must meet the average-cost Bellman inequality
///
///   E[penalty + price + next Φ] ≤ Upper + Φ
///
/// There are infinitely many ages, but both sides are linear in the layers, so it is enough to check each layer alone.
/// No coefficient for age may be negative, so Φ is bounded below. Summed over T slots the values telescope, and the
/// controller pays at most T · Upper, plus a constant. The proof is UpperBoundIsSound in proofs/Theorems.dfy.
module AoiiVerified.Spec.Certificates.UpperBound

open System.Collections.Generic
open AoiiVerified.Spec
open AoiiVerified.Spec.General
open RationalArithmetic
open LayerRules
open FlawSearch

/// The mean of f over the source's next state, if the problem's delay is `stage`, and otherwise just f(state).
/// The source moves once in a slot: before the estimate with Delay.One, and before the pull with Delay.Zero. So this is
/// called at both places, and has an effect at one of them.
let private meanOverMove
    (problem: GeneralProblem<Rational>)
    (rows: WholeRows.Row[])
    (stage: Delay)
    (f: int -> Rational)
    (state: int)
    : Rational =
    if problem.Delay = stage then
        sum (fun (j, numerator) -> numerator *. f j) rows[state].Numerators /. rows[state].Denominator
    else
        f state

/// The same function, computed at most once for each state.
let private memoised (f: int -> Rational) : int -> Rational =
    let seen = Dictionary<int, Rational>()

    fun state ->
        if not (seen.ContainsKey state) then
            seen[state] <- f state

        seen[state]

/// The next node's coefficient for this state and layer, averaged over the observations of a pull that reads the state.
/// It is in multiples of UpperUnit.
let private valueAfterPull
    (problem: GeneralProblem<Rational>)
    (values: Dictionary<int, int64[]>[])
    (node: ControllerNode)
    (layer: int)
    (state: int)
    : Rational =
    let action = problem.Actions[node.Pull]

    let value (next: int) : Rational =
        match values[next].TryGetValue state with
        | true, layers -> if layer < layers.Length then ofInt layers[layer] else zero
        | _ -> refute (NoValue(next, state))

    // An outcome of probability 0 is not evaluated, because the node that it leads to need have no value.
    let weighted (chance: Rational) (mean: unit -> Rational) =
        if chance.Value.IsZero then zero else chance *. mean ()

    weighted (one -. action.Success) (fun () -> value node.OnErasure)
    +. weighted action.Success (fun () -> action.Likelihoods[state] |> sum (fun (o, l) -> l *. value node.OnReading[o]))

/// Checks the Bellman inequality of node n, for each layer of each state that the node lists.
let private checkNode
    (problem: GeneralProblem<Rational>)
    (rows: WholeRows.Row[])
    (certificate: UpperCertificate)
    (values: Dictionary<int, int64[]>[])
    (n: int)
    : unit =
    let node, unit = certificate.Nodes[n], certificate.UpperUnit

    let nextValue (layer: int) =
        meanOverMove problem rows Delay.Zero (memoised (valueAfterPull problem values node layer))

    for layer in 0 .. layerCount problem - 1 do
        let next = olderLayer problem layer

        let valueOfMass, valueOfAge, penalty =
            nextValue 0, nextValue next, penaltyIncrement problem next /. unit

        // The penalty plus the next value, for one unit in this layer just before the estimate. Probability carries
        // over whatever the estimate is. Age is paid for, and carries over, only where the estimate is wrong.
        let fromEstimate (state: int) : Rational =
            let weight = GeneralProblem.weight problem state node.Guess

            (if layer = 0 then valueOfMass state else zero)
            +. (if state = node.Guess then zero else penalty *. weight +. valueOfAge state)

        let expected = meanOverMove problem rows Delay.One (memoised fromEstimate)
        // The price and the bound do not depend on the age, so they count in layer 0 only.
        let price, bound = if layer = 0 then problem.Actions[node.Pull].Price, certificate.Upper else zero, zero
        let allowance = (bound -. price) /. unit

        for KeyValue(state, layers) in values[n] do
            let mean, value = expected state, ofInt layers[layer]

            if allowance +. value <. mean then
                refute (TooDear(n, state, layer, price +. unit *. mean, bound +. unit *. value))

/// Checks that the certificate is well formed, so that checkNode can rely on its positions and signs.
let private checkForm (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : unit =
    let exists = isIndexOf certificate.Nodes
    require (zero <. certificate.UpperUnit) "the unit must be positive"
    require (exists certificate.Start) "the start is not a node"
    require (certificate.Values.Length = certificate.Nodes.Length) "there must be a list of values for each node"

    let readings =
        problem.Actions
        |> Array.map (fun action ->
            if action.Success.Value.IsZero then
                0
            else
                1 + (action.Likelihoods |> Seq.collect id |> Seq.map fst |> Seq.max))

    for n, node in Array.indexed certificate.Nodes do
        let require holds what =
            require holds (if holds then "" else $"node %d{n} %s{what}")

        require (isIndexOf problem.Transitions node.Guess && isIndexOf problem.Actions node.Pull) "has no known choice"
        require (node.OnReading.Length >= readings[node.Pull]) "lacks a next node"
        require (exists node.OnErasure && Array.forall exists node.OnReading) "leads to a node that does not exist"
        let seen = HashSet<int>()

        for struct (state, layers) in certificate.Values[n] do
            require (isIndexOf problem.Transitions state && seen.Add state) "has an unknown or repeated state"
            require (layers.Length = layerCount problem) "has a wrong number of layers"
            require (layers[1..] |> Array.forall (fun value -> value >= 0L)) "has a negative value for age"

/// None if the certificate proves its bound, and otherwise its first flaw.
let check (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : Flaw option =
    flawOf (fun () -> checkForm problem certificate)
    |> Option.orElseWith (fun () ->
        let byState = Seq.map (fun (struct (state, layers)) -> KeyValuePair(state, layers))
        let values = certificate.Values |> Array.map (fun listed -> Dictionary(byState listed))
        let rows = WholeRows.ofProblem problem
        let first = valueAfterPull problem values certificate.Nodes[certificate.Start] 0

        // The base of the induction: every node and state that can follow the pull of slot 0 must have values.
        flawOf (fun () -> meanOverMove problem rows Delay.Zero first problem.Initial |> ignore<Rational>)
        |> Option.orElseWith (fun () -> firstFlaw values.Length (checkNode problem rows certificate values)))

/// Checks that the controller holds the last value. Every link must, even one of probability 0.
let private checkLinks (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : unit =
    let statesRead = LastValue.statesRead problem
    let estimate (n: int) = certificate.Nodes[n].Guess
    require (estimate certificate.Start = problem.Initial) "the start's estimate is not the initial state"

    for n, node in Array.indexed certificate.Nodes do
        if estimate node.OnErasure <> node.Guess then
            refute (Malformed $"node %d{n} changes its estimate after an erasure, so it does not hold the last value")

        for KeyValue(reading, state) in statesRead[node.Pull] do
            if estimate node.OnReading[reading] <> state then
                let what = $"after reading %d{reading}, node %d{n} leads to a node whose estimate is not"
                refute (Malformed $"%s{what} state %d{state}, so it does not hold the last value")

/// None if the certificate proves its bound and its controller holds the last value, and otherwise its first flaw.
let internal checkLastValue (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : Flaw option =
    check problem certificate
    |> Option.orElseWith (fun () -> flawOf (fun () -> checkLinks problem certificate))
