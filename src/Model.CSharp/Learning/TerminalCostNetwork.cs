namespace AoiiVerified.Model;

/// <summary>The learned terminal cost of RL-MPC, tied to the problem it was trained for. Immutable.</summary>
public sealed class TerminalCostNetwork
{
    private readonly NetworkParameters weights;

    internal TerminalCostNetwork(NetworkFile file)
    {
        File = file;
        weights = NetworkParameters.FromLayers(file.Layers);
    }

    /// <summary>The scenario that it was trained for.</summary>
    public Scenario Scenario => File.Scenario;

    /// <summary>The estimator that it was trained for.</summary>
    public Estimator Estimator => File.Estimator;

    internal NetworkFile File { get; }

    /// <summary>What to call it in errors.</summary>
    internal string Origin { get; private init; } = "the network";

    /// <summary>Learns a terminal cost by simulation. The same options give the same network.</summary>
    /// <exception cref="InputException">A setting is out of range, or the scenario is too large.</exception>
    public static TerminalCostNetwork Train(
        Scenario scenario,
        TrainingOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new TrainingOptions();
        options.Validate(scenario);
        return Trainer.Train(
            scenario,
            options,
            (iteration, error) => options.Progress?.Report((iteration, error)),
            cancellation
        );
    }

    /// <summary>Reads a network file.</summary>
    /// <exception cref="InputException">The file cannot be read or is no valid network.</exception>
    public static TerminalCostNetwork Load(string path) => Load(path, null);

    /// <summary>
    /// Reads a network file, and calls <paramref name="note"/> with a message for each value that had to be adjusted.
    /// </summary>
    /// <exception cref="InputException">The file cannot be read or is no valid network.</exception>
    public static TerminalCostNetwork Load(string path, Action<string>? note) =>
        new(NetworkFile.Load(path, note)) { Origin = path };

    /// <summary>The text of a network file.</summary>
    /// <exception cref="InputException">It would be too long to read back.</exception>
    public string ToJson() => File.ToJson();

    /// <summary>Writes a network file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path)
    {
        Files.RequireWritable(path);
        Files.WriteWhole(path, output => output.Write(ToJson()));
    }

    internal void RequireFits(Objective objective) =>
        File.RequireFits(objective.Scenario, objective.Estimator, objective.Uncapped);

    internal NetworkEvaluator NewEvaluator() => new(weights);
}
