namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// One call of `aoii verify`. It is given the files one by one, and collects their outcomes into a report.
type internal FileVerifier
    (
        rule: Rule,
        exact: bool,
        network: NetworkFile | null,
        controller: Controller | null,
        sampled: TraceVerifier.Sampled,
        scenario: Scenario | null,
        threads: int
    ) =
    let outcomes = ResizeArray<Outcome>()

    let settings: TraceVerifier.VerifierSettings = {
        Judging = {
            Rule = rule
            ExactBudget = if exact then infinity else TraceVerifier.exactBudget
            Network = Option.ofObj network
            Controller = Option.ofObj controller
        }
        Sampled = sampled
        Scenario = Option.ofObj scenario
        Threads = threads
    }

    member _.AddTraces(source: ISlotSource) : unit =
        outcomes.AddRange(TraceVerifier.source settings source)

    member _.AddSolution(input: TextInput, note: System.Action<string>) : unit =
        outcomes.Add(SolutionVerifier.verify settings.Scenario input note)

    member _.AddBound(input: TextInput, expected: Fleet | null, note: System.Action<string>) : unit =
        outcomes.Add(BoundVerifier.verify (Option.ofObj expected) input note)

    member _.AddFleet(name: string, runs: FleetRun[], expected: Fleet | null) : unit =
        outcomes.AddRange(FleetVerifier.verify settings (Option.ofObj expected) name runs)

    member _.AddUnusable(path: string, error: InputException) : unit =
        outcomes.Add(Outcome.create path Verdict.Unusable error.Message)

    /// `given` has the names of the options on the command line, which the report then does not advise.
    member _.Report(given: string[], warningsAsErrors: bool) : Report =
        let judged = if warningsAsErrors then Outcome.failedByWarnings else id
        Report("aoii verify", [ for own in outcomes -> judged (Advice.fitted given own) ], None)
