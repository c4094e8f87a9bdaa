using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>A scenario as flat arrays of doubles. Read-only, and shared by every monitor of that scenario.</summary>
internal sealed class Dynamics
{
    private static readonly ConditionalWeakTable<Scenario, Dynamics> Compiled = [];

    private readonly Lazy<PredictionTable> predictions;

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
        ReadingOf = Array.ConvertAll(scenario.Actions, action => action.ReadingOf);
        Success = Array.ConvertAll(scenario.Actions, action => action.Success ?? scenario.Success);
        Price = Array.ConvertAll(scenario.Actions, action => action.Price);
        double leastPrice = Price.Min();
        Surcharge = Array.ConvertAll(Price, price => price - leastPrice);
        EqualChannels = Success.Min() == Success.Max();
        Initial = scenario.InitialIndex;
        predictions = new(() => new PredictionTable(this));
    }

    public int States { get; }

    public int Initial { get; }

    /// <summary>Row i is the entries RowStart[i] up to RowStart[i + 1] of <see cref="To"/> and <see cref="Probability"/>.</summary>
    public int[] RowStart { get; }

    public int[] To { get; }

    public double[] Probability { get; }

    /// <summary>Indexed [action][state].</summary>
    public int[][] ReadingOf { get; }

    /// <summary>ρ for each action.</summary>
    public double[] Success { get; }

    /// <summary>Whether every action has the same ρ. An erasure then adds the same to each, and cannot change a choice.</summary>
    public bool EqualChannels { get; }

    public double[] Price { get; }

    /// <summary>Each price less the least one. What all actions pay changes no choice, and would only add rounding.</summary>
    public double[] Surcharge { get; }

    public PredictionTable Predictions => predictions.Value;

    public static Dynamics Of(Scenario scenario) => Compiled.GetValue(scenario, key => new Dynamics(key));
}
