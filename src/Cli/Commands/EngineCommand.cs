using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary>A command that writes traces with a choice of engine.</summary>
internal abstract class EngineCommand(string name, string summary, string example) : AoiiCommand(name, summary, example)
{
    protected Option<string> Engine { get; } =
        Choice("--engine", "The fast C# model, or the F# specification.", "model", "spec");

    protected Option<bool> InFractions { get; } =
        new("--exact") { Description = "Compute with the specification in fractions, and write them." };

    protected TraceEngine Start(ParseResult call, TextWriter output, TraceHeader header, Policy policy, int seed)
    {
        bool exact = call.GetValue(InFractions);
        if (exact && call.GetResult(Engine) is { Tokens: [{ Value: "model" }] })
        {
            throw new InputException(
                "--exact needs the specification, as the model computes in doubles; leave out --engine model"
            );
        }

        MonitorOptions options = new() { Seed = seed };
        if (!exact && call.GetValue(Engine) == "model")
        {
            return new ModelTraceEngine(output, header, policy, options);
        }

        // The specification has no random numbers and no controllers, so for those it takes Model's choices.
        AoiiMonitor? guide =
            policy.GivesEstimates || policy.Name == Policy.Random.Name ? new(header.Scenario, policy, options) : null;
        NetworkFile? network = FileOf(policy.Network);
        return exact
            ? new SpecTraceEngine<Spec.Rational>(output, header, SpecEngines.Exact(header, network), guide, exact)
            : new SpecTraceEngine<double>(output, header, SpecEngines.InDoubles(header, network), guide, exact);
    }

    // The file is all that the two sides share of a network.
    private static NetworkFile? FileOf(TerminalCostNetwork? network)
    {
        using TextInput? input = network is null ? null : TextInput.FromText(network.ToJson(), "network");
        return input is null ? null : NetworkFile.Read(input);
    }
}
