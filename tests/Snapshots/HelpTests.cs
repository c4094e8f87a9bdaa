namespace Snapshots;

/// <summary>The help, and calls that cannot be parsed.</summary>
/// <remarks>The help takes the program's name from the process, so it is not run in the test process.</remarks>
public sealed class HelpTests : Workspace
{
    [Fact]
    public Task Help()
    {
        RecordAsProcess(0, "--help");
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
        RecordAsProcess(0, $"{command} --help");
        return ApproveTranscript($"Help.{command}");
    }
}
