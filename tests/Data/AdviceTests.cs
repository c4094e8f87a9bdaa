using System.Text.RegularExpressions;
using Fractions;

namespace DataTests;

/// <summary>
/// Follows every piece of advice that fit and import give, and then the advice that follows from it. None may name an
/// option that was given, be refused for going with the others, or lead back to options that were tried.
/// </summary>
public sealed partial class AdviceTests
{
    /// <summary>Logs that draw the advice which no file in tests/inputs does.</summary>
    private static readonly string[] Logs =
    [
        "t,state\n1,a\n2,b\nsoon,a\n4,b",
        "t,state\n1,a\n2,b\n3,a\n1,b\n2,a\n3,a",
        "t,state\n1,a\n1,b\n2,a\n2,b\n3,a\n3,b",
        "date,state\n01/02/2025,a\n02/02/2025,b\n01/03/2025,b\n05/03/2025,a\n06/03/2025,a",
        "response_time,state\n310,a\n295,b\n1200,a\n340,a\n333,b\n280,a\n900,b",
        "mjd,state\n9.5,a\n9,b\n8.5,a\n8,a\n7.5,b\n7,a",
        "t,state\n1,a\n2,\n3,b\n4,\n5,a",
        "t,state\n1,a\n2,?\n3,b\n4,unknown\n5,a\n6,b\n7,b",
    ];

    /// <summary>The options that a file needs before its readings are found.</summary>
    private static readonly (string File, string Arguments)[] Files =
    [
        ("alias.csv", "--sensor door --group eui"),
        ("alias.csv", "--sensor door"),
        ("change-only.csv", ""),
        ("copies-all.csv", "--sensor door"),
        ("copies.csv", "--sensor door --group device"),
        ("fields-in-separate-rows.csv", "--sensor field1:20"),
        ("gaps.csv", ""),
        ("header-like-data.csv", "--sensor rain"),
        ("hhmm-alone.csv", "--sensor sun --time MST"),
        ("interleaved.csv", ""),
        ("long-form.csv", "--sensor _value:72"),
        ("marker-7999.csv", "--sensor temp:20"),
        ("no-header.txt", ""),
        ("omitted-zero.jsonl", "--sensor dr"),
        ("one-state.csv", "--sensor cpu:40"),
        ("panel.csv", ""),
        ("periods.csv", "--sensor door"),
        ("ragged.tsv", "--sensor 2 --no-header"),
        ("sentinel.csv", "--sensor temperature:20"),
        ("slow-device.csv", "--sensor door --group device"),
        ("unavailable.csv", ""),
        ("unsorted.csv", ""),
    ];

    [Fact(DisplayName = "The advice of fit leads somewhere (sweep)")]
    public void FitsAdviceLeadsSomewhere()
    {
        string[] further = ["", "--time none", "--slot 1m"];
        string[] rarer = ["--slot 60", "--smoothing 1", "--sparse", "--dates day-first", "--time none --sparse"];
        further = Thorough ? [.. further, .. rarer] : further;
        IEnumerable<(byte[] Log, string Arguments)> logs = Files
            .Select(file => (Bytes($"logs/{file.File}"), file.Arguments))
            .Concat(Logs.SelectMany(log => new[] { (Utf8(log), ""), (Utf8(log), "--time t") }));
        HashSet<string> followed = [];
        foreach ((byte[] log, string arguments) in logs)
        {
            Dictionary<string, string> tried = [];
            foreach (string more in further.Where(more => !more.Contains("--time ") || !arguments.Contains("--time ")))
            {
                Follow(given => Fit(log, given).Said, Parse($"{arguments} {more}"), [], tried, followed);
            }
        }

        Assert.Superset(
            new HashSet<string>(
                "dates entity group missing no-header slot smoothing sparse time time-format".Split(' ')
            ),
            followed
        );
    }

    [Fact]
    public void ImportsAdviceLeadsSomewhere()
    {
        HashSet<string> followed = [];
        foreach (
            string path in Directory
                .GetFiles(Repository("tests/inputs"))
                .Concat(Directory.GetFiles(Repository("tests/inputs/matrices")))
        )
        {
            Dictionary<string, string> tried = [];
            foreach (string arguments in (string[])["", "--transpose", "--normalize", "--transpose --normalize"])
            {
                Follow(given => Import(path, given), Parse(arguments), [], tried, followed);
            }
        }

        Assert.Superset(new HashSet<string> { "normalize", "transpose" }, followed);
    }

    private static string Import(string path, string given)
    {
        List<string> notes = [];
        using TextInput input = Seekable(File.ReadAllBytes(path));
        MatrixImport.Read(
            input,
            new([], Fraction.One, given.Contains("normalize"), given.Contains("transpose")),
            notes.Add
        );
        return string.Join('\n', notes);
    }

    private static Option[] Parse(string arguments) =>
        [
            .. Flag()
                .Matches(arguments)
                .Select(flag => new Option(flag.Groups["name"].Value, flag.Groups["value"].Value)),
        ];

    /// <summary>Runs with these options, unless that was done before, and then follows each option advised.</summary>
    private static void Follow(
        Func<string, string> run,
        Option[] given,
        string[] path,
        Dictionary<string, string> tried,
        HashSet<string> followed
    )
    {
        string line = string.Join(' ', given.Select(option => $"--{option.Name} {option.Value}").Order());
        Assert.False(path.Contains(line), $"The advice leads in a circle: {string.Join(" → ", path)} → {line}");
        bool isNew = !tried.ContainsKey(line);
        string said = tried[line] = isNew ? Outcome(run, line) : tried[line];
        Assert.False(path.Length > 0 && said.Contains("do not give --time"), $"Advice led to {line}, but: {said}");
        foreach (Match advice in Advice().Matches(isNew ? Cause().Replace(said, "") : ""))
        {
            Option option = new(advice.Groups["name"].Value, advice.Groups["value"].Value.Trim('\'', '"'));
            Option[] others = [.. given.Where(own => own.Name != option.Name || own.Name == "missing")];
            if (advice.Groups["drop"].Success)
            {
                Follow(run, others, [.. path, line], tried, followed);
                continue;
            }

            Assert.False(others.Length < given.Length || given.Contains(option), $"With {line}: {said}");
            if (option.Value != "COLUMN" && option is not { Name: "time", Value: "" })
            {
                followed.Add(option.Name);
                option = option is { Name: "slot", Value: "" } ? new("slot", "1m") : option;
                Follow(run, [.. given, option], [.. path, line], tried, followed);
            }
        }
    }

    private static string Outcome(Func<string, string> run, string arguments)
    {
        try
        {
            return run(arguments);
        }
        catch (InputException error)
        {
            return error.Message;
        }
    }

    [GeneratedRegex(@"--(?<name>[a-z-]+)(?: (?!--)(?<value>\S+))?")]
    private static partial Regex Flag();

    [GeneratedRegex(
        @"(?<drop>leave out |do not give )?--(?<name>[a-z][a-z-]+)"
            + @"(?: (?!(?:and|if|to|with) )(?<value>'[^']*'|[^\s,;]+))?"
    )]
    private static partial Regex Advice();

    // A refusal must name the option that it is about, or whose value is wrong. That is no advice to give it.
    [GeneratedRegex(
        @"--slot[^;]* need times|--\w+ needs --slot, as in|--slot needs a unit.*|give --slot a plain number"
            + "|give a longer --slot"
            + @"|with --entity, --sensor names an entity|by position, as in --sensor 1"
    )]
    private static partial Regex Cause();

    private sealed record Option(string Name, string Value);
}
