using System.Diagnostics;

namespace Snapshots;

/// <summary>Solving, and what the other commands make of a solution.</summary>
public sealed class SolveTests : Workspace
{
    [Fact]
    public Task Solutions()
    {
        string worked = File.ReadAllText(Repository("tests/Solver/two-states.json"));
        File.WriteAllText(In("two-states.json"), worked);
        File.WriteAllText(In("forged.json"), worked.Replace("5/16", "0.32", StringComparison.Ordinal));
        Record(0, "show solution-1.json", "show two-states.json --format dot", "verify two-states.json");
        Record(0, "verify two-states.json solution-1.json", "verify two-states.json trace-1.jsonl");
        File.WriteAllText(In("loose.json"), worked.Replace("[[\"3/4\"", "[[0.75001", StringComparison.Ordinal));
        Record(1, "verify forged.json", "verify loose.json");
        Record(2, "show two-states.json --format c --prefix 2x", "show two-states.json --prefix door");
        Record(2, "solve grid:40x40 -o s.json", "solve fire-freeze --nodes 0 -o s.json");
        Record(2, "solve fire-freeze --estimator last-value -o s.json", "solve door.json --estimator map -o s.json");
        Record(
            2,
            "compare fire-freeze --policy controller:last-value",
            "compare fleet-1.json --policy gain-index:last-value"
        );
        Record(2, "trace door.json --policy controller --estimator last-value");
        return ApproveTranscript();
    }

    [UnixFact]
    public void CtrlCWritesTheBestSoFar()
    {
        using Process tool = Start("solve grid:3x3 --gap 0 --seconds 170 -o best.json");
        Assert.Contains("no cap", tool.StandardError.ReadLine(), StringComparison.Ordinal);
        Assert.StartsWith("round 1,", tool.StandardError.ReadLine(), StringComparison.Ordinal);
        Shell($"kill -{(IgnoresCtrlC() ? "TERM" : "INT")} {tool.Id}");
        Assert.Contains("stopping", tool.StandardError.ReadToEnd(), StringComparison.Ordinal);
        Tool.WaitFor(tool);
        Assert.Equal((0, 0), (tool.ExitCode, Run("verify best.json").Status));
    }

    // If the tests run as a shell's background job, every process that they start ignores SIGINT. The test then sends
    // SIGTERM, which the tool handles in the same way.
    private static bool IgnoresCtrlC()
    {
        using Process probe = Process.Start("sh", ["-c", "kill -INT $$"]);
        Tool.WaitFor(probe);
        return probe.ExitCode == 0;
    }
}
