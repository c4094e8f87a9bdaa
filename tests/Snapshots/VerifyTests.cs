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
}
