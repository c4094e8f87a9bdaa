/// Checks the bound of a fleet or a budget: each source's certificate at the surcharge, and then their sum.
module internal AoiiVerified.Conformance.BoundVerifier

open AoiiVerified
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// An entry of a fleet as the specification's source, in exact fractions.
let source (entry: FleetSource) : Fleet.Source<Rational> =
    let idling = entry.Scenario.WithActions(Array.ofSeq entry.Scenario.Sensors, true)

    {
        Problem = Translate.exactly (TraceHeader(idling, Formats.Estimator.Map, 0))
        Weight = Rational entry.ExactWeight
    }

let private flaws (bound: LagrangianBound) : string list =
    let fleet, surcharge = bound.Fleet, Rational bound.ExactSurcharge
    let entries = List.ofSeq (Seq.zip fleet.Sources bound.Solutions)

    // Entries of one scenario and one weight may share a solution, which is then checked once.
    let ofCertificates =
        entries
        |> List.distinctBy (fun (entry, solution) -> entry.Scenario, entry.ExactWeight, solution.Certificate)
        |> Array.ofList
        |> Array.Parallel.choose (fun (entry, solution) ->
            SolutionVerifier.checkLower
                bound.HoldsLastValue
                (Fleet.alone surcharge (source entry))
                solution.Certificate
            |> Option.map (fun flaw ->
                let who = if bound.ExactBudget.HasValue then "" else $"for source {Names.Quote entry.Name}, "
                let own = Numbers.Shortest(Numbers.ToDouble solution.Certificate.Bound)
                let why = SolutionVerifier.describe (entry.Alone bound.ExactSurcharge) flaw
                $"{who}the bound {own} with the surcharge is not shown: {why}"))

    let sum =
        Fleet.lowerBound surcharge (Rational(bound.ExactBudget.GetValueOrDefault(Fractions.Fraction fleet.Pulls))) [
            for entry, solution in entries ->
                Rational(Fractions.Fraction entry.Count * entry.ExactWeight), Rational solution.Certificate.Bound
        ]

    [
        yield! Array.truncate 10 ofCertificates
        if bound.ExactLower > sum.Value then
            let excess = Numbers.Significant(Numbers.ToDouble(bound.ExactLower - sum.Value), 2)

            $"the lower bound {Numbers.Shortest bound.Lower} is not shown: Σ weight · g − surcharge · pulls is only "
            + $"{Numbers.Significant(Numbers.ToDouble sum.Value, 10)} (less by {excess})"
    ]

let check (name: string) (bound: LagrangianBound) : Outcome =
    let policies =
        match Option.ofNullable bound.ExactBudget with
        | Some share -> $"pulls in at most {Numbers.Shortest(Numbers.ToDouble share)} of the slots"
        | None -> $"""makes at most {Numbers.Count(bound.Fleet.Pulls, "pull")} a slot"""

    match
        if bound.ExactSurcharge.IsNegative then
            [ "the surcharge is negative, so it shows no bound" ]
        else
            flaws bound
    with
    | first :: rest -> { Outcome.create name Verdict.Wrong first with Details = rest }
    | [] ->
        let summary =
            $"the certificates and their sum hold exactly: no {Solution.Policy bound.HoldsLastValue} that {policies} "
            + $"has a mean cost below {Numbers.Shortest bound.Lower}, for the age with no cap"

        {
            Outcome.create name Verdict.Pass summary with
                Details = [ "not certified: any controller in the file, and the values for gain-index" ]
        }

/// Reads a bound and checks it. `expected` gives the fleet that it must be of, if one was named. Every number must be
/// equal as a fraction, since a certificate holds for one problem only.
let verify (expected: Fleet option) (input: TextInput) (note: System.Action<string> | null) : Outcome =
    let outcome =
        try
            let bound = BoundFile.Read(input, note)

            expected
            |> Option.bind (fun fleet -> Option.ofObj (bound.Fleet.Difference(fleet, Sameness.Exact, false)))
            |> Option.map (Outcome.otherScenario input.Name)
            |> Option.defaultWith (fun () -> check input.Name bound)
        with :? InputException as error ->
            Outcome.create input.Name Verdict.Unusable error.Message

    { outcome with Kind = OutcomeKind.Solution }
