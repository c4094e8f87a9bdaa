using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace AoiiVerified.Cli;

/// <summary>The usual help of a command, followed by an example.</summary>
internal sealed class ExampleHelp(string example) : SynchronousCommandLineAction
{
    public HelpOption Option => new() { Action = this };

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        using StringWriter help = new();
        parseResult.InvocationConfiguration.Output = help;
        int status = new HelpAction().Invoke(parseResult);

        // The generated usage line of check puts the options last, where they would go to the program under test.
        string text = help.ToString()
            .Replace("<COMMAND>... [options]", "[options] -- <COMMAND>...", StringComparison.Ordinal);
        Terminal.Write(null, output => output.WriteLine($"{text.ReplaceLineEndings("\n")}Example:\n  {example}"));
        return status;
    }
}
