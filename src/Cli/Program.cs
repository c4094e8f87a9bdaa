using System.CommandLine.Invocation;

namespace AoiiVerified.Cli;

/// <summary>The aoii command. It runs a subcommand, and turns any error into one line and an exit status.</summary>
internal static class Program
{
    /// <summary>Runs one call, and returns its exit status. Tests call this without starting a process.</summary>
    public static int Run(string[] args)
    {
        RootCommand root = new(
            "Track a Markov source with the least age of incorrect information (AoII), and check code that does."
        )
        {
            new CheckCommand(),
            new VerifyCommand(),
            new TraceCommand(),
            new ReplayCommand(),
            new CompareCommand(),
            new TrainCommand(),
            new SolveCommand(),
            new ShowCommand(),
            new ImportCommand(),
            new FitCommand(),
            new EnvironmentCommand(),
            new MonitorCommand(),
        };
        root.Directives.Clear();

        // By default the parser reads "@name" as a file of further arguments. Here it may be a sensor's name.
        ParseResult call = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        try
        {
            return call.Action is ParseErrorAction
                ? RefuseCall(call)
                : call.Invoke(
                    new InvocationConfiguration
                    {
                        EnableDefaultExceptionHandler = false,
                        ProcessTerminationTimeout = null,
                    }
                );
        }
        catch (Exception) when (Interruption.Token.IsCancellationRequested)
        {
            return Interruption.Status;
        }
        catch (InputException error)
        {
            Terminal.Error(error.Message);
        }
        catch (OutOfMemoryException)
        {
            Terminal.Error("out of memory; use fewer states or threads, or a lower cap or depth");
        }
        catch (Exception error)
        {
            // A bug in the tool says nothing about the user's code, so it must not end with Exit.Wrong.
            Terminal.Error(
                $"a fault in aoii itself; please report it with this call: {error.GetType().Name}: {error.Message}"
            );
        }

        return Exit.Unusable;
    }

    private static int Main(string[] args)
    {
        NativeBuilds.SwitchToBest(args);
        Terminal.ChooseEncodings();
        using Interruption interruption = new();
        return Run(args);
    }

    private static int RefuseCall(ParseResult call)
    {
        Command command = call.CommandResult.Command;
        string name = command is RootCommand ? "" : command.Name + " ";
        Terminal.Error($"{call.Errors[^1].Message.TrimEnd('.')}; see aoii {name}--help");
        return Exit.Unusable;
    }
}
