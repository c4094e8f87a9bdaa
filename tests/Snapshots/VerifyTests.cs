namespace Snapshots;

/// <summary>What verify prints.</summary>
public sealed class VerifyTests : Workspace
{
    [Fact]
    public Task VerifyTraces()
    {
        string trace = File.ReadAllText(Repository("vectors/paper-example.jsonl"));
        File.WriteAllText(In("right.jsonl"), trace);
        File.WriteAllText(
            In("nudged.jsonl"),
            trace.Replace("0.26666666666666666", "0.26666676666666666", StringComparison.Ordinal)
        );
        File.WriteAllText(
            In("swapped.jsonl"),
            trace
                .Replace(": 0.2, \"action", ": 0.8, \"action", StringComparison.Ordinal)
                .Replace(": 0.24,", ": 0.06,", StringComparison.Ordinal)
        );
        File.WriteAllText(In("empty.jsonl"), "");
        File.WriteAllText(In("cut.jsonl"), trace[..^40]);
        Record(0, "verify right.jsonl trace-1.jsonl", "verify nudged.jsonl --tolerance 1e-6");
        Record(
            1,
            "verify nudged.jsonl",
            "verify swapped.jsonl",
            "verify swapped.jsonl --format json",
            "verify right.jsonl nudged.jsonl --format junit"
        );
        Record(
            2,
            "verify empty.jsonl",
            "verify cut.jsonl",
            "verify right.jsonl nowhere.jsonl",
            "verify right.jsonl --tolerance 1"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task VerifySimulators()
    {
        foreach (string path in Directory.GetFiles(Repository("tests/inputs/runs")))
        {
            File.Copy(path, In(Path.GetFileName(path)), overwrite: true);
        }

        // Beliefs do not depend on ρ. So if a run at ρ = 0.2 claims 0.8, only the sampling tests can tell. The one
        // number that does depend on ρ, observationProbability, is renamed so that verify ignores it.
        string lossy = Run("trace fire-freeze --policy random --success 0.2 --slots 3000").Output;
        string claimed = lossy.Replace("\"success\": 0.2", "\"success\": 0.8", StringComparison.Ordinal);
        File.WriteAllText(In("lossy.jsonl"), lossy);
        File.WriteAllText(
            In("swapped.jsonl"),
            claimed.Replace("observationProbability", "t0", StringComparison.Ordinal)
        );
        Record(
            0,
            "verify lossy.jsonl --scenario fire-freeze --success 0.2 --format json",
            "verify swapped.jsonl --no-sampling",
            "verify savetxt.txt --scenario scenario.json --erasure -1 --index-from 0 --depth 1"
        );
        Record(1, "verify swapped.jsonl", "verify lossy.jsonl --scenario fire-freeze");
        Record(
            2,
            "verify savetxt.txt",
            "verify savetxt.txt --scenario scenario.json --index-from 0",
            "verify lossy.jsonl --sampled --no-sampling"
        );
        return ApproveTranscript();
    }
}
