using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>A scenario as flat arrays of doubles. Read-only, and shared by every monitor of that scenario.</summary>
internal sealed class Dynamics
{
    private static readonly ConditionalWeakTable<Scenario, Dynamics> Compiled = [];

    private readonly Lazy<PredictionTable> predictions;
    private readonly Lazy<Scenario> withIdling;

    private Dynamics(Scenario scenario)
    {
        States = scenario.States.Count;
        RowStart = new int[States + 1];
        for (int state = 0; state < States; state++)
        {
            RowStart[state + 1] = RowStart[state] + scenario.Rows[state].Length;
        }

        To = [.. scenario.Rows.SelectMany(row => row.Select(entry => entry.To))];
        Probability = [.. scenario.Rows.SelectMany(row => row.Select(entry => entry.Probability))];
        Likelihoods = Array.ConvertAll(scenario.Actions, action => action.Likelihoods);
        ReadingOf = Array.ConvertAll(scenario.Actions, action => action.IsNoisy ? null : action.ReadingOf);
        Success = Array.ConvertAll(scenario.Actions, action => action.Success ?? scenario.Success);
        Price = Array.ConvertAll(scenario.Actions, action => action.Price);
        EqualChannels = Success.Min() == Success.Max();
        Sensors = scenario.Sensors.Count;
        Initial = scenario.InitialIndex;
        ZeroDelay = scenario.Delay == 0;
        Weights = scenario.Penalty?.GetWeights();
        Dense = DenseMatrix.IfWorthIt(scenario);
        predictions = new(() => new PredictionTable(this));
        withIdling = new(() => scenario.Idle ? scenario : scenario.WithActions([.. scenario.Sensors], idle: true));
    }

    public int States { get; }

    /// <summary>The number of sensors, which is also the position of idling among the actions.</summary>
    public int Sensors { get; }

    public int Initial { get; }

    public bool ZeroDelay { get; }

    /// <summary>Row i is the entries of <see cref="To"/> from RowStart[i] up to RowStart[i + 1].</summary>
    public int[] RowStart { get; }

    public int[] To { get; }

    public double[] Probability { get; }

    /// <summary>Indexed [action][state]: each reading o with L(state, o) > 0.</summary>
    public Transition[][][] Likelihoods { get; }

    /// <summary>Indexed [action][state], and null for a noisy sensor.</summary>
    public int[]?[] ReadingOf { get; }

    /// <summary>ρ for each action.</summary>
    public double[] Success { get; }

    /// <summary>Whether all actions have one ρ. An erasure then adds the same to each, and changes no choice.</summary>
    public bool EqualChannels { get; }

    public double[] Price { get; }

    /// <summary>W, indexed [state][estimate], or null where every wrong estimate weighs 1.</summary>
    public double[][]? Weights { get; }

    /// <summary>The whole matrix, or null where it is small or mostly zeros.</summary>
    public DenseMatrix? Dense { get; }

    public PredictionTable Predictions => predictions.Value;

    /// <summary>The same scenario with idling allowed, as it is under a budget.</summary>
    public Scenario WithIdling => withIdling.Value;

    public static Dynamics Of(Scenario scenario) => Compiled.GetValue(scenario, key => new Dynamics(key));

    /// <summary>L(state, reading), for a pull that delivered.</summary>
    public double Likelihood(Pull pull, int state)
    {
        foreach (ref readonly Transition entry in Likelihoods[pull.Action][state].AsSpan())
        {
            if (entry.To == pull.Reading)
            {
                return entry.Probability;
            }
        }

        return 0;
    }

    /// <summary>The positions in <see cref="To"/> and <see cref="Probability"/> of a state's row.</summary>
    public Range Row(int state) => RowStart[state]..RowStart[state + 1];
}
