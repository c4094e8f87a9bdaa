using AoiiVerified.Cli;

namespace Snapshots;

/// <summary>The estimate of the time left in a long run.</summary>
public sealed class ProgressTests
{
    [Fact]
    public void TheTimeLeftFollowsTheRecentRate()
    {
        ProgressEstimate progress = new(total: 2000);
        Assert.Equal("", progress.TimeLeft(TimeSpan.FromSeconds(0.5)));
        progress.Report(1000);
        Assert.Equal("about 1 s left", progress.TimeLeft(TimeSpan.FromSeconds(1)));

        // The second half goes at one a second.
        string left = "";
        for (int second = 2; second <= 101; second++)
        {
            progress.Report(1);
            left = progress.TimeLeft(TimeSpan.FromSeconds(second));
        }

        Assert.Equal(("about 15 min left", 0.55), (left, progress.Share));
    }
}
