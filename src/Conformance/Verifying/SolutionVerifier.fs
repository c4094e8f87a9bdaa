/// Checks a solution file. It converts the certificates to the specification's types, runs the specification's
/// checkers, and describes any flaw with the names of the user's states and sensors.
module internal AoiiVerified.Conformance.SolutionVerifier

open AoiiVerified
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates

let private layered (rows: StateLayers[]) : Layered[] =
    rows |> Array.map (fun row -> struct (row.State, row.Values))

let problem (solution: Solution) : General.GeneralProblem<Rational> =
    Translate.exactly (TraceHeader(solution.Scenario, Formats.Estimator.Map, 0))

let lowerOf (written: LowerBoundCertificate) : LowerCertificate =
    let split (own: Mixture) : Split = {
        After = if own.After.IsErased then None else Some(own.After.Action, own.After.Reading)
        Denominator = own.Denominator
        Parts = own.Parts
    }

    let point (own: CertifiedPoint) : Point = {
        Known = layered own.Known
        Excess = own.Excess
        Splits = Array.map split own.Splits
        Cases = own.Cases |> Array.map (fun case -> case.Estimates, case.Splits)
        Otherwise = own.Otherwise
    }

    {
        Lower = Rational written.Bound
        LowerUnit = Rational written.Unit
        Scale = written.Scale
        Corners = written.Corners
        Points = Array.map point written.Points
    }

let lowerCertificate (solution: Solution) : LowerCertificate = lowerOf solution.LowerBoundCertificate

/// Checks a lower certificate, for all policies or for those that hold the last value.
let checkLower
    (holdsLastValue: bool)
    (exact: General.GeneralProblem<Rational>)
    (written: LowerBoundCertificate)
    : Flaw option =
    if holdsLastValue then
        LowerBound.checkLastValue
            exact
            [| for point in written.Points -> Option.ofNullable point.Held |]
            (lowerOf written)
    else
        LowerBound.check exact (lowerOf written)

let upperCertificate (solution: Solution) : UpperCertificate =
    let node (own: PolicyNode) : ControllerNode = {
        Guess = own.Estimate
        Pull = own.Action
        OnReading = own.Next
        OnErasure = own.Erased
    }

    {
        Upper = Rational solution.UpperBoundCertificate.Bound
        UpperUnit = Rational solution.UpperBoundCertificate.Unit
        Start = solution.Controller.Start
        Nodes = Array.map node solution.Controller.Nodes
        Values = Array.map layered solution.UpperBoundCertificate.Values
    }

let describe (scenario: Scenario) (flaw: Flaw) : string =
    let state (position: int) = Names.Quote scenario.States[position]

    let number (value: Rational) =
        Numbers.Significant(Numbers.ToDouble value.Value, 10)

    // The two sides may agree to more digits than are shown.
    let by (larger: Rational) (smaller: Rational) =
        $"(by {Numbers.Significant(Numbers.ToDouble(larger.Value - smaller.Value), 2)})"

    let layer (position: int) =
        match position, Option.ofObj scenario.Penalty with
        | 0, _ -> "probability"
        | _, Some penalty when not (isNull penalty.ExactAge) -> $"probability of age {position} or more"
        | _ -> "age"

    match flaw with
    | Malformed what -> what
    | NoCorner missing ->
        $"the source can reach {state missing}, but no point is sure of it with an excess of 0 or more"
    | Overdrawn(point, split, estimate, at, position, taken, there) ->
        $"at point {point} with the estimate {state estimate}, split {split} takes more {layer position} "
        + $"from {state at} than the successor has: {number taken} > {number there} {by taken there}"
    | TooCheap(point, estimate, action, paid, claimed) ->
        $"at point {point} with the estimate {state estimate} "
        + $"and the sensor {Names.Quote scenario.Actions[action].Name}, "
        + $"cost + next value < lower + value: {number paid} < {number claimed} {by claimed paid}"
    | NoValue(node, missing) -> $"node {node} can occur with the state {state missing}, but has no values for it"
    | TooDear(node, at, position, paid, claimed) ->
        let allowed = if position = 0 then "upper + value" else "value"

        $"at node {node}, for the {layer position} of {state at}, "
        + $"cost + next value > {allowed}: {number paid} > {number claimed} {by paid claimed}"

/// Passes only if both certificates hold, in exact fractions, for the scenario in the solution.
let check (name: string) (solution: Solution) : Outcome =
    let exact = problem solution
    let lower, upper = Numbers.Shortest solution.Lower, Numbers.Shortest solution.Upper

    let refusal (side: string) (bound: string) (flaw: Flaw) =
        $"the {side} bound {bound} is not shown: {describe solution.Scenario flaw}"

    let checkUpper = if solution.HoldsLastValue then UpperBound.checkLastValue else UpperBound.check

    let refusals =
        List.choose id [
            checkLower solution.HoldsLastValue exact solution.LowerBoundCertificate
            |> Option.map (refusal "lower" lower)
            checkUpper exact (upperCertificate solution) |> Option.map (refusal "upper" upper)
        ]

    match refusals with
    | first :: rest -> { Outcome.create name Verdict.Wrong first with Details = rest }
    | [] ->
        $"both certificates hold exactly: no {Solution.Policy solution.HoldsLastValue} has a mean cost below {lower}, "
        + $"and the controller's is at most {upper}"
        |> Outcome.create name Verdict.Pass

/// Says how a solution's scenario differs from the expected one. The bounds are on the uncapped cost, so the two caps
/// need not agree. Every other number must be equal as a fraction, since a certificate holds for one problem only.
let private mismatch (name: string) (solution: Solution) (expected: Scenario) : Outcome option =
    let difference (sameness: Sameness) =
        Option.ofObj (ScenarioDifference.First(solution.Scenario.WithAgeCap expected.AgeCap, expected, sameness))

    match difference Sameness.Structural with
    | Some found -> Some(Outcome.otherScenario name found)
    | None ->
        difference Sameness.Exact
        |> Option.map (fun found -> {
            Outcome.otherScenario name found with
                Details = [
                    "The scenarios differ only as rounding would make them, but the bounds are shown for the file's"
                    "exact numbers alone. Solve your own scenario, or leave out --scenario to check the file's."
                ]
        })

/// Reads a solution and checks it. If a scenario is expected, the solution must be of that one.
let verify (expected: Scenario option) (input: TextInput) (note: System.Action<string> | null) : Outcome =
    let outcome =
        try
            let solution = SolutionReader.Read(input, note)

            expected
            |> Option.bind (mismatch input.Name solution)
            |> Option.defaultWith (fun () -> check input.Name solution)
        with :? InputException as error ->
            Outcome.create input.Name Verdict.Unusable error.Message

    { outcome with Kind = OutcomeKind.Solution }
