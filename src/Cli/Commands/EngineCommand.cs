using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary>
/// The base of trace and replay. Both write a trace, and let the user choose the engine that computes it: the C# model
/// or the F# specification.
/// </summary>
internal abstract class EngineCommand(string name, string summary, string example) : AoiiCommand(name, summary, example)
{
    protected Option<string> Engine { get; } =
        Choice("--engine", "The fast C# model, or the F# specification.", "model", "spec");

    protected Option<bool> InFractions { get; } =
        new("--exact") { Description = "Compute with the specification in fractions, and write them." };

    /// <summary>
    /// Creates the engine that the options ask for, and writes the header of the trace. It needs no policy if the pulls
    /// are chosen elsewhere.
    /// </summary>
    protected TraceEngine Start(
        ParseResult call,
        TextWriter output,
        TraceHeader header,
        Policy? policy = null,
        int seed = 0
    )
    {
        bool exact = call.GetValue(InFractions);
        if (exact && call.GetResult(Engine) is { Tokens: [{ Value: "model" }] })
        {
            throw new InputException(
                "--exact needs the specification, as the model computes in doubles; leave out --engine model"
            );
        }

        MonitorOptions options = new() { Seed = seed, Start = header.Start };
        if (!exact && call.GetValue(Engine) == "model")
        {
            return new ModelTraceEngine(output, header, policy, options);
        }

        // The specification cannot draw random numbers, run a controller or a user's policy, or fit a budget. For those
        // a monitor from Model makes the choices, and the specification computes the numbers.
        AoiiMonitor? guide =
            policy is not null
            && (
                policy.GivesEstimates
                || header.Policy is { IsSolved: true }
                || policy.Budget is not null
                || policy.Name == Policy.Random.Name
                || Pipe?.OwnPolicies is [_]
            )
                ? new(header.Scenario, policy, options)
                : null;
        NetworkFile? network = FileOf(policy?.Network);
        return exact
            ? new SpecTraceEngine<Spec.Rational>(output, header, SpecEngines.Exact(header, network), guide, exact)
            : new SpecTraceEngine<double>(output, header, SpecEngines.InDoubles(header, network), guide, exact);
    }

    // The specification must not see Model's types, so a network is passed to it through its file format.
    private static NetworkFile? FileOf(TerminalCostNetwork? network)
    {
        using TextInput? input = network is null ? null : TextInput.FromText(network.ToJson(), "network");
        return input is null ? null : NetworkFile.Read(input);
    }
}
