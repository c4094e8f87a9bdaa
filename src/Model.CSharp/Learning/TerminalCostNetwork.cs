namespace AoiiVerified.Model;

/// <summary>The learned terminal cost of RL-MPC, tied to the problem that it was trained for. Immutable, and safe to share.</summary>
public sealed class TerminalCostNetwork
{
    private readonly Weights weights;

    internal TerminalCostNetwork(NetworkFile file)
    {
        File = file;
        weights = Weights.FromLayers(file.Layers);
    }

    /// <summary>The scenario that it was trained for.</summary>
    public Scenario Scenario => File.Scenario;

    /// <summary>The estimator that it was trained for.</summary>
    public Estimator Estimator => File.Estimator;

    internal NetworkFile File { get; }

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
        TrainingRecord record = new(
            options.Depth,
            options.Iterations,
            options.Samples,
            options.Epochs,
            options.Seed,
            Adam.LearningRate
        );
        Layer[] layers = Trainer.Train(scenario, options, cancellation).ToLayers();
        return new TerminalCostNetwork(new NetworkFile(scenario, options.Estimator, options.Uncapped, record, layers));
    }

    /// <summary>Reads a network file.</summary>
    /// <exception cref="InputException">The file cannot be read or is no valid network.</exception>
    public static TerminalCostNetwork Load(string path) => new(NetworkFile.Load(path));

    /// <summary>Writes a network file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path)
    {
        Files.RequireWritable(path);
        Files.WriteWhole(path, File.Write);
    }

    internal Perceptron NewEvaluator() => new(weights);
}
