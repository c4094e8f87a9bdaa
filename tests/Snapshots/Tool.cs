using System.Diagnostics;
using System.Globalization;
using System.Text;
using AoiiVerified.Cli;

namespace Snapshots;

/// <summary>The exit status of one call, and what it printed.</summary>
public sealed record Result(int Status, string Output, string Errors);

/// <summary>Runs aoii, either inside the test process or as a process of its own.</summary>
internal static class Tool
{
    // This limit only keeps a hang from stalling the test run.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    // The working folder and the terminal belong to the whole process, so calls inside it take turns.
    private static readonly Lock Turn = new();

    /// <summary>The two words that start the tool. AOII_BINARY names a native build to test instead.</summary>
    public static string[] Command =>
        Variable("AOII_BINARY") is { } binary
            ? ["env", binary]
            : [Variable("DOTNET_HOST_PATH") ?? "dotnet", Path.Combine(AppContext.BaseDirectory, "aoii.dll")];

    /// <summary>
    /// Whether every call needs a process. A native build can only be tested so. The same goes for a locale other than
    /// English: the tool ignores the locale through a setting of its own process, which the test process lacks.
    /// </summary>
    public static bool NeedsProcess =>
        Variable("AOII_BINARY") is not null
        || (Variable("LC_ALL") ?? Variable("LANG") ?? "C").Split('_', '.')[0] is not ("C" or "POSIX" or "en");

    /// <summary>Calls the tool in this process, which saves compiling it again. It has no standard input.</summary>
    public static Result RunInProcess(string folder, string[] arguments)
    {
        using StringWriter output = new(CultureInfo.InvariantCulture) { NewLine = "\n" };
        using StringWriter errors = new(CultureInfo.InvariantCulture) { NewLine = "\n" };
        lock (Turn)
        {
            string previous = Environment.CurrentDirectory;
            try
            {
                Environment.CurrentDirectory = folder;
                Terminal.Redirection = (output, TextWriter.Synchronized(errors));
                Task<int> call = Task.Factory.StartNew(Call, TaskCreationOptions.LongRunning);
                Assert.True(call.Wait(Patience), "The tool did not end.");
                return new Result(call.Result, output.ToString(), errors.ToString());
            }
            finally
            {
                Terminal.Redirection = null;
                Environment.CurrentDirectory = previous;
            }
        }

        int Call()
        {
            CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = CultureInfo.InvariantCulture;
            return Program.Run(arguments);
        }
    }

    /// <summary>Runs a command to its end, with the given text as its standard input.</summary>
    public static Result RunProcess(string folder, string[] command, string input)
    {
        using Process process = StartProcess(folder, command);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        WaitFor(process);
        return new Result(process.ExitCode, output.Result, errors.Result);
    }

    public static Process StartProcess(string folder, string[] command) =>
        Process.Start(
            new ProcessStartInfo(command[0], command[1..])
            {
                WorkingDirectory = folder,
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
                StandardInputEncoding = new UTF8Encoding(false),
                StandardOutputEncoding = Encoding.UTF8,
                StandardErrorEncoding = Encoding.UTF8,
            }
        )!;

    public static void WaitFor(Process process)
    {
        if (!process.WaitForExit(Patience))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail("The tool did not end.");
        }
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
