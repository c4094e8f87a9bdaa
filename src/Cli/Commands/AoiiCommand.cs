using System.CommandLine.Parsing;
using System.Globalization;
using Fractions;

namespace AoiiVerified.Cli;

/// <summary>
/// The base of every subcommand. It adds -o and a help text with an example, and has the methods that create and read
/// the options which several commands share.
/// </summary>
internal abstract class AoiiCommand : Command
{
    protected AoiiCommand(string name, string summary, string example)
        : base(name, summary)
    {
        Options.Add(new ExampleHelp(example).Option);
        Options.Add(Output);
        Option<bool> piped = new("--pipe") { Hidden = true };
        Options.Add(piped);
        SetAction(call =>
        {
            using Pipe? pipe = Pipe = call.GetValue(piped) ? new Pipe() : null;
            RequireWritable(call.GetValue(Output));
            return Run(call);
        });
    }

    /// <summary>The link to the Python package, or null if that is not the caller.</summary>
    protected Pipe? Pipe { get; private set; }

    private Option<string?> Output { get; } =
        new("--output", "-o")
        {
            Description = "Write the result to this file, whole or not at all.",
            HelpName = "FILE",
        };

    protected static Argument<T> ScenarioArgument<T>() =>
        Operand<T>("SCENARIO", "fire-freeze, grid:XxY or a scenario file.");

    /// <summary>A positional argument. It refuses a mistyped option, which would pass for a file name.</summary>
    protected static Argument<T> Operand<T>(string name, string description)
    {
        Argument<T> argument = new(name)
        {
            Description = description,
            Arity = typeof(T).IsArray ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne,
        };
        argument.Validators.Add(result =>
        {
            Token? stray = result.Tokens.FirstOrDefault(token => token.Value is ['-', '-', ..]);
            if (stray is not null)
            {
                Command command = ((CommandResult)result.Parent!).Command;
                string[] known = [.. command.Options.Where(option => !option.Hidden).Select(option => option.Name)];
                result.AddError(Names.Unknown("option", stray.Value, known).Message);
            }
        });
        return argument;
    }

    /// <summary>An option that takes a whole number, which may be written as 1e6 or 1_000_000.</summary>
    protected static Option<T> Whole<T>(string name, T otherwise, string description)
        where T : System.Numerics.IBinaryInteger<T> =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            DefaultValueFactory = _ => otherwise,
            CustomParser = result => ParseWhole<T>(name, result),
        };

    /// <summary>A whole-number option that is null if left out, because its default depends on others.</summary>
    internal static Option<int?> OptionalWhole(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result => ParseWhole<int>(name, result),
        };

    /// <summary>An option that takes one of a few words. The first is the default.</summary>
    protected static Option<string> Choice(string name, string description, params string[] choices)
    {
        Option<string> option = new(name)
        {
            Description = description,
            HelpName = string.Join('|', choices),
            DefaultValueFactory = _ => choices[0],
        };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: string given }] && !choices.Contains(given))
            {
                result.AddError($"{name}: {Names.Quote(given)} is not one of {string.Join(", ", choices)}");
            }
        });
        return option;
    }

    protected static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    protected static Option<string[]> Repeatable(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    protected static Option<int> SeedOption() => Whole("--seed", 1, "Fixes every random choice.");

    protected static Option<int> ThreadsOption() =>
        Whole("--threads", 0, "Threads to use, or 0 for one a processor. It never changes a result.");

    protected static Option<string?> SuccessOption() =>
        Text("--success", "RHO", "The probability that a reading arrives, in place of the scenario's.");

    protected static Option<string?> PullsOption() =>
        Text("--pulls", "M", "The most sources of a fleet that are pulled in a slot, in place of the fleet's.");

    protected static Option<string?> StartOption(string forms) =>
        Text("--start", forms, "The belief of slot 0, for a trace that gives none. Every age is then 0.");

    protected static StartRule? StartRuleOf(ParseResult call, Option<string?> option) =>
        call.GetValue(option) is { } text ? InputException.At(option.Name, () => new StartRule(text)) : null;

    protected static Option<string> EstimatorOption() =>
        Choice("--estimator", "The rule for the estimate.", EstimatorNames.All);

    protected static Option<string?> AgeCapOption(bool orNone) =>
        Text("--age-cap", orNone ? "N|none" : "N", "The age at which AoII stops growing, in place of the scenario's.");

    protected static Option<string?> PlotOption(string name, string description) => Text(name, "FILE.svg", description);

    /// <summary>Reads a plot's path. Call it before the work starts, so that a bad path wastes no time.</summary>
    protected static string? PlotPath(ParseResult call, Option<string?> option)
    {
        string? path = call.GetValue(option);
        RequireWritable(path);
        return path is null || Path.GetExtension(path).ToUpperInvariant() is ".SVG" or ""
            ? path
            : throw new InputException($"{option.Name}: {path}: plots are SVG, so name the file .svg");
    }

    protected static void WritePlot(string? path, Action<TextWriter> write)
    {
        if (path is not null)
        {
            Terminal.Write(path, write);
        }
    }

    protected static int Threads(int given) => given == 0 ? Environment.ProcessorCount : given;

    /// <summary>Reads a decimal or a fraction without rounding, or gives null if the option was left out.</summary>
    protected static Fraction? Exact(ParseResult call, Option<string?> option) =>
        call.GetValue(option) is { } text ? InputException.At(option.Name, () => Numbers.ParseExact(text)) : null;

    protected static double Number(ParseResult call, Option<string?> option, double otherwise) =>
        Exact(call, option) is { } value ? Numbers.ToDouble(value) : otherwise;

    /// <summary>The values of an option that may be repeated or hold a list with commas.</summary>
    protected static string[] Listed(ParseResult call, Option<string[]> option) =>
        [
            .. (call.GetValue(option) ?? [])
                .SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))
                .Distinct(),
        ];

    protected static void RequireWritable(string? path)
    {
        if (path is not (null or "-"))
        {
            Files.RequireWritable(path);
        }
    }

    /// <summary>Adds the argument and the options. The help lists them in this order, before -o and -h.</summary>
    protected void AddAll(Argument argument, params Option[] options)
    {
        Arguments.Add(argument);
        foreach ((int position, Option option) in options.Index())
        {
            Options.Insert(position, option);
        }
    }

    /// <summary>Writes the command's result to the file given with -o, or else to standard output.</summary>
    protected void Write(ParseResult call, Action<TextWriter> write) => Terminal.Write(call.GetValue(Output), write);

    protected Pipe RequirePipe() => Pipe ?? throw new InputException($"{Name} is only for the Python package");

    protected bool WritesToFile(ParseResult call) => call.GetValue(Output) is not (null or "-");

    /// <summary>Does the command's work, and returns one of the statuses in <see cref="Exit"/>.</summary>
    protected abstract int Run(ParseResult call);

    private static T? ParseWhole<T>(string name, ArgumentResult result)
        where T : System.Numerics.IBinaryInteger<T>
    {
        string text = result.Tokens[0].Value;
        string digits = text.Replace("_", "", StringComparison.Ordinal);
        if (!T.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out T? value) || T.IsNegative(value))
        {
            result.AddError($"{name}: {Names.Quote(text)} is not a whole number, or is negative or far too large");
        }

        return value;
    }
}
