using System.Globalization;

namespace AoiiVerified.Solver;

/// <summary>The α-vectors for gain-index, as a bound's file holds them.</summary>
internal static class IndexValues
{
    // A value is saved with this many digits, which take about 14 bytes.
    private const int Digits = 10;
    private const int BytesPerValue = 14;

    /// <summary>The most nodes whose α-vectors fit in so many bytes. Each state is allowed one.</summary>
    public static int MostNodes(Scenario scenario, long bytes) =>
        (int)Math.Max(scenario.States.Count, bytes / (40 + (BytesPerValue * scenario.States.Count * scenario.Layers)));

    /// <summary>A controller's α-vectors, for every pair of a node and a state.</summary>
    /// <param name="priced">The source, with the surcharge in its prices.</param>
    /// <param name="table">The controller.</param>
    /// <param name="cost">About its mean cost.</param>
    /// <param name="threads">The threads.</param>
    public static AlphaVector[] Of(Scenario priced, Controller table, double cost, int threads)
    {
        EvaluatedController controller = EvaluatedController.Of(new(priced, table.HoldsLastValue), table, threads);
        controller.Evaluate(1e-5 * cost, cost, everyPair: true);
        return
        [
            .. controller.Nodes.Select(
                (node, n) => new AlphaVector(node.Estimate, Array.ConvertAll(controller.Values, row => Saved(row[n])))
            ),
        ];
    }

    /// <summary>A value as the file holds it, so that a policy is the same before and after saving.</summary>
    private static double Saved(double value) =>
        double.IsNaN(value)
            ? 1e100
            : double.Parse(Numbers.Significant(Math.Clamp(value, -1e100, 1e100), Digits), CultureInfo.InvariantCulture);
}
