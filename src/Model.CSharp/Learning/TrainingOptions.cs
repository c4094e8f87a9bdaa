namespace AoiiVerified.Model;

/// <summary>Settings for <see cref="TerminalCostNetwork.Train"/>.</summary>
public sealed record TrainingOptions
{
    private const int MostStates = 20_000;

    /// <summary>The depth of the look-ahead that computes each belief's target value. The default is 1.</summary>
    public int Depth { get; init; } = 1;

    /// <summary>Rounds of collecting and fitting. Each extends the horizon by the depth. The default is 4.</summary>
    public int Iterations { get; init; } = 4;

    /// <summary>Beliefs fitted in each iteration, at least 100. The default is 100,000.</summary>
    public int Samples { get; init; } = 100_000;

    /// <summary>Passes over those beliefs. The default is 10.</summary>
    public int Epochs { get; init; } = 10;

    /// <summary>
    /// Seeds the simulated beliefs and the initial weights. It must not be negative. The default is 1.
    /// </summary>
    public int Seed { get; init; } = 1;

    /// <summary>The estimator that the network will be used with. The default is MAP.</summary>
    public Estimator Estimator { get; init; }

    /// <summary>Whether to let the age grow without limit. The default is false.</summary>
    public bool Uncapped { get; init; }

    /// <summary>The most threads to use. It never changes the network. The default is one for each processor.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Told each iteration's number, from 1, and its root-mean-square error on held-out beliefs.</summary>
    public IProgress<(int Iteration, double HeldOutError)>? Progress { get; init; }

    internal TrainingRecord Record => new(Depth, Iterations, Samples, Epochs, Seed, Adam.LearningRate);

    /// <summary>Makes the checks that <see cref="TerminalCostNetwork.Train"/> would, without training.</summary>
    /// <exception cref="InputException">A setting is out of range, or the scenario is too large.</exception>
    public void Validate(Scenario scenario)
    {
        Limits.RequireRange("depth", Depth, 1, Limits.Depth);
        Limits.RequireRange("iterations", Iterations, 1, 1_000);
        Limits.RequireRange("samples", Samples, 100, 5_000_000);
        Limits.RequireRange("epochs", Epochs, 1, 10_000);
        Limits.RequireRange("seed", Seed, 0, int.MaxValue);
        Limits.RequireThreads(Threads);
        Limits.Require(scenario.States.Count, MostStates, "states for RL-MPC", "use fewer states, or mpc");
        Objective objective = ObjectiveOn(scenario);
        SearchLimit.Require(objective, Depth);
        Episode.RequireRoom(objective, this);
    }

    internal Objective ObjectiveOn(Scenario scenario) => new(scenario, Estimator, Uncapped);
}
