namespace Snapshots;

/// <summary>The help, and calls that cannot be parsed.</summary>
public sealed class HelpTests : Workspace
{
    [Fact]
    public Task Help()
    {
        Record(0, "--help");
        Record(2, "frobnicate", "compare", "compare fire-freeze --polcy random", "show fire-freeze --format yaml");
        return ApproveTranscript();
    }

    [Theory]
    [InlineData("check")]
    [InlineData("verify")]
    [InlineData("trace")]
    [InlineData("replay")]
    [InlineData("compare")]
    [InlineData("train")]
    [InlineData("solve")]
    [InlineData("show")]
    [InlineData("import")]
    [InlineData("fit")]
    public Task OfACommand(string command)
    {
        Record(0, $"{command} --help");
        return ApproveTranscript($"Help.{command}");
    }
}
