namespace AoiiVerified.Cli;

/// <summary>What a command's argument names: a scenario, or else a fleet.</summary>
internal sealed record Problem(string Name, Scenario? Scenario, Fleet? Fleet)
{
    public const string Forms = "fire-freeze, grid:XxY, a scenario file or a fleet file.";

    /// <summary>Whether a name is that of a file to be opened, and not of a built-in scenario or of nothing.</summary>
    public static bool IsFile(string name) =>
        BuiltInScenarios.Find(name) is null && (name == "-" || Files.Exists(name));

    public static Problem Load(string name)
    {
        if (!IsFile(name))
        {
            return new(name, Scenario.Load(name), null);
        }

        using TextInput input = TextInput.Open(name, Terminal.Note);
        return Read(name, input);
    }

    /// <summary>
    /// The input may be a pipe, which can be read only once. So one reader both finds its kind and reads it.
    /// </summary>
    public static Problem Read(string name, TextInput input) =>
        DeclaredFormat.Is(input, FleetFile.Format, "sources", "pulls")
            ? new(name, null, FleetFile.Read(input, Path.GetDirectoryName(name), Terminal.Note))
            : new(name, ScenarioReader.Read(input, Terminal.Note), null);

    /// <summary>Applies --success and --age-cap, to every source of a fleet, and --pulls.</summary>
    public Problem With(string? success, string? ageCap, string? pulls = null, bool mayBeUncapped = false)
    {
        if (Fleet is null)
        {
            return pulls is null
                ? this with
                {
                    Scenario = Overrides.Apply(Scenario!, success, ageCap, mayBeUncapped),
                }
                : throw new InputException($"{Name}: --pulls is for a fleet; for one source, give --budget");
        }

        Fleet changed = InputException.At(Name, () => Overrides.Apply(Fleet, success, ageCap, mayBeUncapped));
        return this with
        {
            Fleet = pulls is null ? changed : InputException.At("--pulls", () => changed.WithPulls(Whole(pulls))),
        };
    }

    /// <summary>Refuses the options that are only for a scenario, if this is a fleet.</summary>
    public void RefuseForFleet(ParseResult call, params Option[] options)
    {
        if (
            Fleet is not null
            && Array.Find(options, option => call.GetResult(option) is { Implicit: false }) is { } stray
        )
        {
            string hint = stray.Name == "--budget" ? "; give --pulls" : "";
            throw new InputException($"{Name}: {stray.Name} is not for a fleet{hint}");
        }
    }

    private static int Whole(string text) =>
        Numbers.ParseExact(text) is { Denominator.IsOne: true } number && number.Abs() <= int.MaxValue
            ? (int)number.Numerator
            : throw new InputException($"{Names.Quote(text)} is not a whole number");
}
