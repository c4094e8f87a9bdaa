using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace Snapshots;

public sealed record Result(int Status, string Output, string Errors);

/// <summary>A scratch folder with the sample files in it, where the built tool is run as a user would run it.</summary>
public abstract class Workspace : IDisposable
{
    /// <summary>The two words that start the tool. AOII_BINARY names a native build to test instead.</summary>
    protected static readonly string[] Tool = Environment.GetEnvironmentVariable("AOII_BINARY") is { Length: > 0 } other
        ? ["env", other]
        :
        [
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            Path.Combine(AppContext.BaseDirectory, "aoii.dll"),
        ];

    private readonly StringBuilder transcript = new();

    protected Workspace()
    {
        foreach (
            string path in "examples/scenarios examples/data tests/inputs tests/saved"
                .Split(' ')
                .SelectMany(folder => Directory.GetFiles(Repository(folder)))
        )
        {
            File.Copy(path, In(Path.GetFileName(path)));
        }
    }

    protected string Folder { get; } = Directory.CreateTempSubdirectory("aoii-").FullName;

    public static string Repository(string relative) => Path.GetFullPath(Path.Combine(Here(), "..", "..", relative));

    public static SettingsTask Approve(string text, string name, [CallerFilePath] string caller = "")
    {
        DiffEngine.DiffRunner.Disabled = true;
        return Verify(text, sourceFile: caller).UseDirectory("Approved").UseFileName(name);
    }

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string In(string name) => Path.Combine(Folder, name);

    protected Process Start(IEnumerable<string> arguments) => Launch([.. Tool, .. arguments]);

    protected Result Run(string line, string input = "") => Run(line.Split(' '), input);

    protected Result Run(string[] arguments, string input = "") => Complete([.. Tool, .. arguments], input);

    /// <summary>Runs a bash script, in which "$@" is the tool. A failure anywhere in a pipeline counts.</summary>
    /// <remarks>Bash warns of an LC_ALL that is not installed. The tool still gets the locale from LANG.</remarks>
    protected Result Shell(string script) =>
        Complete(["env", "-u", "LC_ALL", "bash", "-o", "pipefail", "-c", script, "bash", .. Tool], "");

    /// <summary>Waits for the tool. The limit only keeps a hang from stalling the test run.</summary>
    protected static void Finish(Process tool)
    {
        if (!tool.WaitForExit(TimeSpan.FromMinutes(3)))
        {
            tool.Kill(entireProcessTree: true);
            Assert.Fail("The tool did not end.");
        }
    }

    /// <summary>Runs each line, requires its exit status, and adds what it printed to the transcript.</summary>
    protected void Record(int status, params string[] lines)
    {
        foreach (string line in lines)
        {
            Result result = Run(line);
            Assert.True(result.Status == status, $"aoii {line}: {result}");
            string errors = string.Concat(
                result.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(error => $"(stderr) {error}\n")
            );
            transcript.Append($"$ aoii {line}\n{errors}{result.Output}(exit {status})\n\n".ReplaceLineEndings("\n"));
        }
    }

    protected SettingsTask ApproveTranscript([CallerMemberName] string name = "") =>
        Approve(transcript.ToString(), $"Command.{name}");

    private static string Here([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;

    private Process Launch(string[] command) =>
        Process.Start(
            new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = Folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardInputEncoding = new UTF8Encoding(false),
                StandardOutputEncoding = Encoding.UTF8,
                StandardErrorEncoding = Encoding.UTF8,
            }
        )!;

    private Result Complete(string[] command, string input)
    {
        using Process tool = Launch(command);
        (Task<string> output, Task<string> errors) = (
            tool.StandardOutput.ReadToEndAsync(),
            tool.StandardError.ReadToEndAsync()
        );
        tool.StandardInput.Write(input);
        tool.StandardInput.Close();
        Finish(tool);
        return new Result(tool.ExitCode, output.Result, errors.Result);
    }
}

/// <summary>A test that needs a POSIX shell or signals.</summary>
public sealed class UnixFactAttribute : FactAttribute
{
    public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Needs a POSIX shell." : null;
}

/// <summary>A test that needs Linux's own files or GNU tools.</summary>
public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "Needs Linux.";
}
