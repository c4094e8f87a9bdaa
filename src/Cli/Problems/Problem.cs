using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>
/// What a command runs on: a <see cref="SourceProblem"/> or a <see cref="FleetProblem"/>. Each point of a sweep is one.
/// </summary>
/// <param name="Name">What to call it in results and errors.</param>
internal abstract record Problem(string Name)
{
    public const string Forms = "fire-freeze, grid:XxY, a scenario file or a fleet file.";

    /// <summary>The scenario of the one source, or of each kind of source in the fleet.</summary>
    public abstract IEnumerable<Scenario> Scenarios { get; }

    /// <summary>The limit on the pulls in words, such as "budget 0.1" or "2 pulls", or null if there is none.</summary>
    public abstract string? PullLimit { get; }

    /// <summary>Whether a name is that of a file to be opened, and not of a built-in scenario or of nothing.</summary>
    public static bool IsFile(string name) =>
        BuiltInScenarios.Find(name) is null && (name == "-" || Files.Exists(name));

    public static Problem Load(string name)
    {
        if (!IsFile(name))
        {
            return new SourceProblem(name, Scenario.Load(name));
        }

        using TextInput input = TextInput.Open(name, Terminal.Note);
        return Read(name, input);
    }

    /// <summary>
    /// The input may be a pipe, which can be read only once. So one reader both finds its kind and reads it.
    /// </summary>
    public static Problem Read(string name, TextInput input) =>
        DeclaredFormat.Is(input, FleetFile.Format, "sources", "pulls")
            ? new FleetProblem(name, FleetFile.Read(input, Path.GetDirectoryName(name), Terminal.Note))
            : new SourceProblem(name, ScenarioReader.Read(input, Terminal.Note));

    /// <summary>What a bound was solved for.</summary>
    public static Problem Of(string name, LagrangianBound bound) =>
        bound.Budget is null
            ? new FleetProblem(name, bound.Fleet)
            : new SourceProblem(name, bound.Fleet.Sources[0].Scenario, bound.Budget);

    /// <summary>Applies --success and --age-cap to every source.</summary>
    public abstract Problem With(string? success, string? ageCap, bool mayBeUncapped = false);

    /// <summary>Applies --pulls, which only a fleet takes.</summary>
    public abstract Problem WithPulls(string? pulls);

    /// <summary>Applies --budget, which only one source takes.</summary>
    public abstract Problem WithBudget(double? share);

    /// <summary>Reads the name of a built-in policy for this kind of problem.</summary>
    public abstract PolicyName ParsePolicy(string name);

    /// <summary>Whether a bound is for these sources and for this limit on the pulls.</summary>
    public abstract bool IsSolvedBy(LagrangianBound bound);

    /// <summary>Says why a bound is not for these sources under any limit on the pulls, or gives null.</summary>
    public abstract string? Mismatch(LagrangianBound bound);

    /// <summary>Solves for the Lagrangian bound. It needs a <see cref="PullLimit"/>.</summary>
    public abstract LagrangianBound SolveForBound(SolveOptions options, CancellationToken stop = default);

    /// <summary>The text of a scenario's or a fleet's file.</summary>
    public abstract string ToJson();
}
