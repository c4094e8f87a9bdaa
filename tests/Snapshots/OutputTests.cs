using System.Diagnostics;

namespace Snapshots;

/// <summary>
/// The tool's use of files, pipes and descriptors. A result arrives whole wherever it is sent, and an output that
/// cannot be written is refused before the work starts.
/// </summary>
public sealed class OutputTests : Workspace
{
    private const string Show = "\"$@\" show grid:1x2 --format json";
    private const string Endless = "\"$@\" trace fire-freeze --slots 1e12";

    // With oflag=nonblock or iflag=nonblock, this makes a pipe non-blocking for the commands that use it next.
    private const string NonBlocking = "dd count=0 status=none";

    [LinuxFact]
    public void AnOpenDescriptorIsWrittenAtItsCurrentPosition()
    {
        string json = Shell(Show).Output;
        Result result = Shell(
            $"""
            echo old > log; ln -s /dev/stderr link
            {Show} -o /dev/stdout >> log
            {Show} -o link 2>> log
            (echo before >&7; {Show} -o /dev/fd/7; echo after >&7) 7> shared
            cat log shared
            """
        );
        Assert.StartsWith("{", json, StringComparison.Ordinal);
        Assert.Equal(new Result(0, $"old\n{json}{json}before\n{json}after\n", ""), result);
    }

    [LinuxFact]
    public void AClosedPipeIsNoErrorWhenItIsGivenByName() =>
        Assert.Equal(
            new Result(0, "{{", ""),
            Shell(
                $"{Endless} -o /dev/stdout | head -c 1 && mkfifo pipe && (head -c 1 pipe & {Endless} -o pipe && wait)"
            )
        );

    [LinuxFact]
    public void ANonBlockingPipeLosesNothingToASlowReader()
    {
        const string Trace = "\"$@\" trace grid:5x5 --slots 100";

        // The reader starts only after the first byte has come, and then a while later.
        Result result = Shell(
            $"""
            {Trace} > whole
            ({NonBlocking} oflag=nonblock; {Trace}) | (dd bs=1 count=1 status=none; sleep 0.5; cat) | cmp - whole
            """
        );
        Assert.True(new FileInfo(In("whole")).Length > 2 * 65_536);
        Assert.Equal(new Result(0, "", ""), result);
    }

    [LinuxFact]
    public void ANonBlockingPipeLosesNothingToASlowWriter()
    {
        // The blanks are more than a pipe holds, so the tool is already reading when the writer pauses.
        Result result = Shell(
            $"""
            (printf '%200000s'; sleep 0.5; cat trace-1.jsonl) | ({NonBlocking} iflag=nonblock; "$@" verify -)
            """
        );
        Assert.Equal((0, ""), (result.Status, result.Errors));
    }

    [LinuxFact]
    public void AFullDiskIsAnError() =>
        Assert.Equal(
            new Result(2, "", "error: standard output cannot be written: No space left on device\n"),
            Shell($"{Show} > /dev/full")
        );

    [LinuxFact]
    public void AnOutputThatCannotBeWrittenIsRefusedBeforeTheWork()
    {
        // Root gives up its right to ignore permissions. The run would take days, so only a refusal ends it.
        string asUser = Environment.IsPrivilegedProcess
            ? "setpriv --bounding-set=-dac_override --inh-caps=-dac_override"
            : "";
        string tooLong = new('x', 300);
        Result result = Shell(
            $"""
            mkdir locked; touch locked/empty; echo old > protected; chmod a-w locked protected; ln -s locked/new link
            for output in locked/new locked/empty link protected /dev/fd/99 {tooLong}; do
              {asUser} timeout 25 "$@" compare fire-freeze --slots 1e12 -o $output; echo -n $?
            done
            chmod u+w locked; ls -A locked; cat protected
            """
        );
        Assert.Equal("222222empty\nold\n", result.Output);
        Assert.Equal(
            $"""
            error: locked/new: cannot be written: permission denied
            error: locked/empty: cannot be written: permission denied
            error: link: cannot be written: permission denied
            error: protected: cannot be written: permission denied
            error: /dev/fd/99: cannot be written: it is not open for writing
            error: {tooLong}: cannot be written: the name is too long

            """,
            result.Errors
        );
    }

    [LinuxFact]
    public void MessagesAreUtf8InAnyLocale() =>
        Assert.Contains(
            "αβ",
            Shell("LC_ALL=en_US.ISO-8859-1 \"$@\" show $'\\xce\\xb1\\xce\\xb2'").Errors,
            StringComparison.Ordinal
        );

    [UnixFact]
    public void AClosedPipeEndsTheRunWithNoError()
    {
        using Process tool = Start("trace fire-freeze --slots 1e12");
        Assert.StartsWith("{\"format\"", tool.StandardOutput.ReadLine(), StringComparison.Ordinal);
        tool.StandardOutput.Close();
        Tool.WaitFor(tool);
        Assert.Equal((0, ""), (tool.ExitCode, tool.StandardError.ReadToEnd()));
    }

    // The tool handles SIGTERM as it does Ctrl-C. SIGINT itself is ignored if the tests run as a background job.
    [UnixFact]
    public void AnInterruptedRunLeavesTheOldFile()
    {
        File.WriteAllText(In("out.jsonl"), "old");
        int files = Directory.GetFiles(Folder).Length;
        using Process tool = Start("trace fire-freeze --policy mpc:6 --slots 1e12 -o out.jsonl");
        Assert.True(SpinWait.SpinUntil(() => Directory.GetFiles(Folder).Length > files, TimeSpan.FromMinutes(1)));
        Process.Start("sh", ["-c", $"kill -TERM {tool.Id}"]).WaitForExit();
        Tool.WaitFor(tool);
        Assert.Equal(("old", files), (File.ReadAllText(In("out.jsonl")), Directory.GetFiles(Folder).Length));
    }
}
