using System.Diagnostics;
using System.Globalization;
using System.Runtime.Versioning;
using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;

namespace Snapshots;

/// <summary>Runs check on programs that are right, and on ones that are wrong, crash, hang or print junk.</summary>
public sealed class CheckTests : Workspace
{
    [Fact]
    public void TheToolPassesItsOwnCheck()
    {
        Result result = Run([
            "check",
            "--strict",
            "--cases",
            "60",
            "--feature",
            "age-aware,prices,zero-delay,noise",
            "--feature",
            "channels,penalty,last-value",
            "--",
            .. Tool.Command,
            "replay",
        ]);
        Assert.True(result.Status == 0, result.ToString());
        Assert.Contains(
            "checked: belief, estimate, expectedAoii, observationProbability, actionValues",
            result.Output,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void TheLibraryPassesInProcess()
    {
        Report report = ConformanceCheck.Run(header =>
        {
            AoiiMonitor monitor = new(header.Scenario, Policy.RoundRobin);
            return (sensor, observation) =>
            {
                monitor.Observe(sensor, observation);
                return new Answers { Estimate = monitor.Estimate, Belief = monitor.GetBelief() };
            };
        });
        Assert.True(report.Passed, report.ToString());
    }

    [UnixFact]
    public Task Check()
    {
        string replay = $"'{Tool.Command[0]}' '{Tool.Command[1]}' replay";
        Script("right.sh", $"echo 'a harmless remark' >&2; {replay}");
        Script("deep.sh", $"sed 's/\"depth\": 2/\"depth\": 3/; s/\"depth\": 1/\"depth\": 2/' | {replay}");
        Script("crash.sh", "echo 'IndexError: out of bounds' >&2; exit 3");
        Script("chatter.sh", "echo 'Welcome!'");
        Script("deaf.sh", "exit 0");
        Script("flood.sh", "yes '{\"estimate\": \"s1\"}'");
        Script("blank.sh", "yes ''");
        Script("hang.sh", "sleep 600");
        Record(
            0,
            "check --cases 5 --small-only -- sh right.sh",
            "check --cases 2 --scenario fire-freeze --success 0.5 -- sh right.sh"
        );
        Record(
            1,
            "check --cases 1 --save failing.jsonl -- sh deep.sh",
            "check --cases 5 -- sh crash.sh",
            "check --cases 5 --format json -- sh chatter.sh",
            "check --cases 5 -- sh deaf.sh"
        );
        Record(
            1,
            "check --cases 5 -- sh flood.sh",
            "check --cases 5 -- sh blank.sh",
            "check --cases 5 --timeout 0.5 --format junit -- sh hang.sh"
        );
        Record(0, "verify failing.jsonl");
        Record(
            2,
            "check -- no-such-program",
            "check --feature price -- sh right.sh",
            "check --cases 0 -- sh right.sh",
            "check --scenario fire-freeze --feature noise -- sh right.sh",
            "check --success 0.5 -- sh right.sh",
            "check"
        );
        return ApproveTranscript();
    }

    [UnixFact]
    public void FilesCanStandInForThePipes()
    {
        Script("files.sh", $"echo 'a banner'; '{Tool.Command[0]}' '{Tool.Command[1]}' replay \"$1\" -o \"$2\"");
        Script("silent.sh", "echo 'licence checked out'");
        Assert.Equal(0, Run("check --cases 2 --small-only -- sh files.sh {in} {out}").Status);

        string report = Run("check --cases 1 -- sh silent.sh {in} {out}").Output;
        Assert.Contains("it wrote no file at {out}", report, StringComparison.Ordinal);
        Assert.Contains("| licence checked out", report, StringComparison.Ordinal);
    }

    [UnixFact]
    [UnsupportedOSPlatform("windows")]
    public void ACommandIsLookedForOnThePathBeforeTheWorkingFolder()
    {
        foreach (string name in new[] { "false", "only-here" })
        {
            Script(name, "#!/bin/sh\nexit 7");
            File.SetUnixFileMode(In(name), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        foreach ((string command, int status) in new[] { ("false", 1), ("./false", 7), ("only-here", 7) })
        {
            string report = Run($"check --cases 1 --scenario grid:1x1 -- {command}").Output;
            Assert.Contains($"exited with status {status} ", report, StringComparison.Ordinal);
        }
    }

    [UnixFact]
    public void NoProcessIsLeftBehind()
    {
        // On Linux, check also finds a process whose parent has ended, which is no longer in the child's tree.
        string orphan = OperatingSystem.IsLinux() ? "(sleep 600 & echo $! >> ids); " : "";
        Script("fork.sh", $"{orphan}sleep 600 & echo $! >> ids; echo $$ >> ids; wait");
        Assert.StartsWith(
            "TIMED OUT",
            RunAsProcess("check --cases 1 --timeout 2 -- sh fork.sh").Output,
            StringComparison.Ordinal
        );
        int[] ids = [.. File.ReadLines(In("ids")).Select(id => int.Parse(id, CultureInfo.InvariantCulture))];
        Assert.True(ids.Length >= 2);
        Assert.All(ids, id => Assert.True(SpinWait.SpinUntil(() => IsGone(id), TimeSpan.FromSeconds(20))));
    }

    private static bool IsGone(int id)
    {
        try
        {
            using Process process = Process.GetProcessById(id);

            // A killed process lingers as a zombie where nothing reaps orphans.
            return OperatingSystem.IsLinux()
                && File.ReadAllText($"/proc/{id}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (Exception error) when (error is ArgumentException or IOException)
        {
            return true;
        }
    }

    private void Script(string name, string text) => File.WriteAllText(In(name), text + "\n");
}
