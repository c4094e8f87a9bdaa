using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// A scenario's source, sensors and channels as flat arrays of doubles, for the inner loops. It is read-only, so one
/// instance serves every monitor of that scenario. The actions are the sensors, and then idling if allowed.
/// </summary>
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

    /// <summary>
    /// The transition matrix P is stored in compressed sparse row (CSR) form. Row i is the entries of <see cref="To"/>
    /// and <see cref="Probability"/> from RowStart[i] up to, but not including, RowStart[i + 1].
    /// </summary>
    public int[] RowStart { get; }

    public int[] To { get; }

    public double[] Probability { get; }

    /// <summary>
    /// Indexed [action][state]: each reading o whose likelihood L(state, o) is positive. An entry's <c>To</c> is the
    /// number of the reading.
    /// </summary>
    public Transition[][][] Likelihoods { get; }

    /// <summary>The reading that each state gives, indexed [action][state]. It is null for a noisy sensor.</summary>
    public int[]?[] ReadingOf { get; }

    /// <summary>The success probability ρ of each action's channel. It is 0 for idling.</summary>
    public double[] Success { get; }

    /// <summary>
    /// Whether all actions have the same ρ. The erasure then adds the same amount to every action value, so a search
    /// that only has to choose an action can skip it.
    /// </summary>
    public bool EqualChannels { get; }

    public double[] Price { get; }

    /// <summary>The penalty's weights W, indexed [state][estimate], or null if every wrong estimate weighs 1.</summary>
    public double[][]? Weights { get; }

    /// <summary>P with its zeros, or null if P is small or sparse enough for the CSR form to be faster.</summary>
    public DenseMatrix? Dense { get; }

    /// <summary>P laid out for the look-ahead. It is built on first use, since the baselines do not need it.</summary>
    public PredictionTable Predictions => predictions.Value;

    /// <summary>The same scenario with idling allowed, as it is under a budget.</summary>
    public Scenario WithIdling => withIdling.Value;

    public static Dynamics Of(Scenario scenario) => Compiled.GetValue(scenario, key => new Dynamics(key));

    /// <summary>L(state, reading), the probability that the state gives the pull's reading.</summary>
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
