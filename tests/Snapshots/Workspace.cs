using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text;

namespace Snapshots;

/// <summary>
/// The base of the tests. Each test gets a scratch folder with the sample files in it, and calls the tool there with a
/// user's command line.
/// </summary>
public abstract class Workspace : IDisposable
{
    private readonly StringBuilder transcript = new();

    protected Workspace()
    {
        string[] samples = ["examples/scenarios", "examples/data", "tests/inputs", "tests/saved"];
        foreach (string path in samples.SelectMany(folder => Directory.GetFiles(Repository(folder))))
        {
            File.Copy(path, In(Path.GetFileName(path)));
        }
    }

    protected string Folder { get; } = Directory.CreateTempSubdirectory("aoii-").FullName;

    public static string Repository(string relative) => Path.GetFullPath(Path.Combine(Here(), "..", "..", relative));

    /// <summary>Compares a text with the file of this name in Approved/.</summary>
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

    protected Result Run(string line) => Run(line.Split(' '));

    /// <summary>Calls the tool in the quickest way that still tests it. See <see cref="Tool.NeedsProcess"/>.</summary>
    protected Result Run(string[] arguments) =>
        Tool.NeedsProcess
            ? Tool.RunProcess(Folder, [.. Tool.Command, .. arguments], "")
            : Tool.RunInProcess(Folder, arguments);

    /// <summary>Runs the tool as a process, to test its standard input or the process itself.</summary>
    protected Result RunAsProcess(string line, string input = "") =>
        Tool.RunProcess(Folder, [.. Tool.Command, .. line.Split(' ')], input);

    /// <summary>Saves a text to a file, and calls the tool with that file as its last argument.</summary>
    protected Result RunOn(string text, string line)
    {
        File.WriteAllText(In("input.txt"), text);
        return Run($"{line} input.txt");
    }

    /// <summary>Starts the tool as a process, and does not wait for it.</summary>
    protected Process Start(string line) => Tool.StartProcess(Folder, [.. Tool.Command, .. line.Split(' ')]);

    /// <summary>Runs a bash script, in which "$@" is the tool. A failure anywhere in a pipeline counts.</summary>
    /// <remarks>LC_ALL is unset because bash warns if that locale is not installed. The tool still sees LANG.</remarks>
    protected Result Shell(string script) =>
        Tool.RunProcess(
            Folder,
            ["env", "-u", "LC_ALL", "bash", "-o", "pipefail", "-c", script, "bash", .. Tool.Command],
            ""
        );

    /// <summary>Runs each line, requires its exit status, and adds what it printed to the transcript.</summary>
    protected void Record(int status, params string[] lines) => Record(status, lines, Run);

    protected void RecordAsProcess(int status, params string[] lines) =>
        Record(status, lines, line => RunAsProcess(line));

    protected SettingsTask ApproveTranscript([CallerMemberName] string name = "") =>
        Approve(transcript.ToString(), $"Command.{name}");

    private static string Here([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;

    private void Record(int status, string[] lines, Func<string, Result> run)
    {
        foreach (string line in lines)
        {
            Result result = run(line);
            Assert.True(result.Status == status, $"aoii {line}: {result}");
            string errors = string.Concat(
                result.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(error => $"(stderr) {error}\n")
            );
            transcript.Append($"$ aoii {line}\n{errors}{result.Output}(exit {status})\n\n".ReplaceLineEndings("\n"));
        }
    }
}
