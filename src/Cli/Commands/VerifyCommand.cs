using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

internal sealed class VerifyCommand : JudgingCommand
{
    private readonly Argument<string[]> files = Operand<string[]>("FILE", "Trace files, or - for standard input.");
    private readonly Option<bool> exact = new("--exact") { Description = "Stay in fractions however long that takes." };
    private readonly Option<string?> network = Text(
        "--network",
        "FILE",
        "The network with which to check a claim of rl-mpc."
    );

    public VerifyCommand()
        : base(
            "verify",
            "Check traces against the specification.",
            "aoii trace fire-freeze --policy mpc:2 | aoii verify -"
        ) => AddAll(files, ToleranceOption, Strict, exact, network, Format);

    protected override int Run(ParseResult call)
    {
        NetworkFile? terminal = call.GetValue(network) is { } path ? NetworkFile.Load(path, Terminal.Note) : null;
        JudgeSettings settings = Verify.settings(
            Tolerance(call),
            call.GetValue(Strict),
            call.GetValue(exact),
            terminal
        );
        return Conclude(call, Verify.files(settings, Terminal.Note, call.GetRequiredValue(files)));
    }
}
