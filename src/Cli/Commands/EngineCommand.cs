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

        return exact || call.GetValue(Engine) == "spec"
            ? TraceEngine.OfSpec(output, header, policy, seed, exact)
            : TraceEngine.OfModel(output, header, policy, seed);
    }
}
