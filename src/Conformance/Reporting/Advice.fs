/// Keeps a report from advising an option that was given already.
module internal AoiiVerified.Conformance.Advice

open System.Text.RegularExpressions

/// Text in double quotes is the user's own, and is matched first so that it is skipped.
let private advice = Regex @"""[^""]*""|\b(?<verb>[Gg]ive|pass) --(?<name>[a-z-]+)(?<space> (?=\S))?"

/// If --start was given, "give --start uniform" becomes "change the start to uniform".
let private reworded (given: string[]) (text: string) : string =
    advice.Replace(
        text,
        fun (found: Match) ->
            let name = found.Groups["name"].Value

            if Array.contains $"--{name}" given then
                let verb = if found.Groups["verb"].Value = "Give" then "Change" else "change"
                $"""{verb} the {name.Replace('-', ' ')}{if found.Groups["space"].Success then " to " else ""}"""
            else
                found.Value
    )

/// An outcome whose advice fits the options that were given, such as "--start".
let fitted (given: string[]) (outcome: Outcome) : Outcome = {
    outcome with
        Summary =
            if outcome.Verdict = Verdict.Unusable then
                reworded given outcome.Summary
            else
                outcome.Summary
        Findings = outcome.Findings |> List.map (List.map (fun own -> { own with Fix = reworded given own.Fix }))
}
