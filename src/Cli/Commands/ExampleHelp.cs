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
        int status = new HelpAction().Invoke(parseResult);
        parseResult.InvocationConfiguration.Output.WriteLine($"Example:{Environment.NewLine}  {example}");
        return status;
    }
}
