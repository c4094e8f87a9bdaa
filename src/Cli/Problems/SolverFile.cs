namespace AoiiVerified.Cli;

/// <summary>A file from solve: a solution, or the bound of a budget or a fleet. Exactly one of them is there.</summary>
internal sealed record SolverFile(Solution? Solution, LagrangianBound? Bound)
{
    public Controller? Controller => Solution?.Controller ?? Bound!.Controller;

    public static SolverFile Load(string path)
    {
        using TextInput input = TextInput.Open(path, Terminal.Note);
        return Read(input);
    }

    /// <summary>Whether an input that has not yet been read is meant as such a file. It consumes nothing.</summary>
    public static bool Is(TextInput input) => DeclaredFormat.Is(input, BoundFile.Format) || SolutionFile.Is(input);

    public static SolverFile Read(TextInput input) =>
        DeclaredFormat.Is(input, BoundFile.Format)
            ? new(null, BoundFile.Read(input, Terminal.Note))
            : new(SolutionReader.Read(input, Terminal.Note), null);
}
