/// Runs verify on a trace that is given as text.
module internal Properties.Verifying

open AoiiVerified.Conformance
open AoiiVerified.Formats

let settings (strict: bool) (exactBudget: float) : TraceVerifier.VerifierSettings = {
    Judging = { Rule = Rule.create 1e-9 strict; ExactBudget = exactBudget; Network = None; Controller = None }
    Sampled = TraceVerifier.Sampled.WithState
    Scenario = None
    Threads = 1
}

let under (settings: TraceVerifier.VerifierSettings) (text: string) : Outcome list =
    use input = TextInput.FromText(text, "trace")
    TraceVerifier.source settings (TraceReader input)

let outcomes (strict: bool) (text: string) : Outcome list = under (settings strict 2e4) text
