using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary>What check and verify share: their common options, and the writing of the report.</summary>
internal abstract class JudgingCommand(string name, string summary, string example)
    : AoiiCommand(name, summary, example)
{
    protected Option<string?> ToleranceOption { get; } =
        Text("--tolerance", "X", "How far a number may be from the specification's. The default is 1e-9.");

    protected Option<string> Precision { get; } =
        Choice(
            "--precision",
            "The arithmetic of your program. With single, a relative error is allowed too.",
            "double",
            "single"
        );

    protected Option<bool> Strict { get; } =
        new("--strict") { Description = "Demand that ties go to the first state or sensor." };

    protected Option<string> Format { get; } = Choice("--format", "The form of the report.", "text", "json", "junit");

    protected Option<string?> Success { get; } = SuccessOption();

    protected Option<string?> AgeCap { get; } = AgeCapOption(orNone: false);

    /// <summary>Loads the scenarios given with --scenario, and applies --success and --age-cap to them.</summary>
    protected Scenario[] LoadScenarios(ParseResult call, string[] names) =>
        Array.ConvertAll(LoadProblems(call, names), problem =>
            (problem as SourceProblem)?.Scenario
            ?? throw new InputException($"{problem.Name}: {Name} tests one source, and this is a fleet")
        );

    /// <summary>The same where they may be fleets.</summary>
    protected Problem[] LoadProblems(ParseResult call, string[] names)
    {
        (string? success, string? ageCap) = (call.GetValue(Success), call.GetValue(AgeCap));
        return names.Length == 0 && (success ?? ageCap) is not null
            ? throw new InputException("--success and --age-cap change the scenario given with --scenario; add that")
            : [.. names.Select(name => Problem.Load(name).With(success, ageCap))];
    }

    protected bool IsSingle(ParseResult call) => call.GetValue(Precision) == "single";

    protected double Tolerance(ParseResult call) => Number(call, ToleranceOption, new CheckOptions().Tolerance);

    /// <summary>Writes the report in the chosen format, and gives the exit status for its verdict.</summary>
    protected int Conclude(ParseResult call, Report report)
    {
        Array.ForEach(report.Errors, Terminal.Error);
        string text = call.GetValue(Format) switch
        {
            "json" => report.ToJson(),
            "junit" => report.ToJUnit(),
            _ => report.ToText(),
        };
        if (text.Length > 0)
        {
            Write(call, output => output.Write(text));
        }

        return report.Verdict switch
        {
            Verdict.Pass => Exit.Success,
            Verdict.Unusable => Exit.Unusable,
            _ => Exit.Wrong,
        };
    }
}
