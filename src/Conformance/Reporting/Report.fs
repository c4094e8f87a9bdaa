namespace AoiiVerified.Conformance

open System
open System.Collections.Generic

/// The result of a check. ToString gives the text that the command line prints.
[<Sealed>]
type Report internal (suite: string, outcomes: Outcome list, failingTrace: string option) =
    /// How the check ended.
    member _.Verdict: Verdict = Outcome.overall outcomes

    /// Whether every answer given agrees with the specification.
    member this.Passed: bool = this.Verdict = Verdict.Pass

    /// The ids of the known mistakes that reproduce the wrong numbers, such as "equation-7".
    member _.Mistakes: IReadOnlyList<string> =
        outcomes |> List.collect _.Findings |> List.concat |> List.map _.Id |> List.distinct |> Array.ofList
        :> IReadOnlyList<string>

    /// The smallest failing case found, as a trace with the specification's answers. Null if there is none.
    member _.FailingTrace: string | null = Option.toObj failingTrace

    /// Throws InvalidOperationException, with the whole report as its message, unless the check passed.
    member this.EnsurePassed() : unit =
        if not this.Passed then
            raise (InvalidOperationException(this.ToString()))

    /// The report as the command line prints it.
    override _.ToString() : string = TextReport.write outcomes

    member internal _.Outcomes: Outcome list = outcomes

    /// Why each unusable input could not be judged.
    member internal _.Errors: string[] = [|
        for outcome in outcomes do
            if outcome.Verdict = Verdict.Unusable then
                outcome.Summary
    |]

    /// The report as text, or "" if no input could be judged, since `Errors` then says everything.
    member internal _.ToText() : string =
        match outcomes |> List.filter (fun outcome -> outcome.Verdict <> Verdict.Unusable) with
        | [] -> ""
        | _ -> TextReport.write outcomes

    member internal _.ToJson() : string = JsonReport.write outcomes

    member internal _.ToJUnit() : string = JUnitReport.write suite outcomes
