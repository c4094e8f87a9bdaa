using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// State elimination (Grassmann, Taksar and Heyman) within the band of the matrix. It never subtracts, so tiny
/// probabilities survive, and a grid costs far less than a dense solve.
/// </summary>
internal static class StationaryDistribution
{
    private const double MostWork = 1e10;
    private const double MostCells = 5e7;

    // A sum must be this far above the least double for what underflowed on the way not to show in it.
    private const double Headroom = 1e13;

    /// <summary>The distribution over one closed class, in ascending order. Null if it is out of reach.</summary>
    public static double[]? Solve(Dynamics chain, int[] members)
    {
        (int From, int To, double Probability)[] entries =
        [
            .. members.SelectMany(
                (state, from) =>
                    Enumerable
                        .Range(chain.RowStart[state], chain.RowStart[state + 1] - chain.RowStart[state])
                        .Select(entry => (from, Array.BinarySearch(members, chain.To[entry]), chain.Probability[entry]))
            ),
        ];
        int size = members.Length;
        int band = entries.Max(entry => Math.Abs(entry.From - entry.To));
        if ((double)size * band * band > MostWork || size * ((2.0 * band) + 1) > MostCells)
        {
            return null;
        }

        double[] cells = new double[size * ((2 * band) + 1)];
        int At(int row, int column) => (row * 2 * band) + band + column;

        // The chain of jumps is solved, and each state then weighed by how long it is held, so that moves may be as
        // rare as a double allows.
        double[] jump = new double[size];
        entries = Array.FindAll(entries, entry => entry.From != entry.To);
        Array.ForEach(entries, entry => jump[entry.From] += entry.Probability);
        if (size > 1 && jump.Contains(0))
        {
            return null;
        }

        Array.ForEach(entries, entry => cells[At(entry.From, entry.To)] = entry.Probability / jump[entry.From]);
        double[] leaving = new double[size];
        for (int last = size - 1; last > 0; last--)
        {
            int first = Math.Max(0, last - band);
            Span<double> exits = cells.AsSpan(At(last, first), last - first);
            leaving[last] = exits.ToArray().Sum();
            if (leaving[last] < double.Epsilon * Headroom)
            {
                return null;
            }

            TensorPrimitives.Divide(exits, leaving[last], exits);
            for (int row = first; row < last; row++)
            {
                Span<double> target = cells.AsSpan(At(row, first), exits.Length);
                TensorPrimitives.MultiplyAdd(exits, cells[At(row, last)], target, target);
            }
        }

        // In logarithms, since the ratio between the ends of a long drifting chain overflows a double.
        double[] logs = new double[size];
        for (int state = 1; state < size; state++)
        {
            int first = Math.Max(0, state - band);
            double[] inflows =
            [
                .. Enumerable.Range(first, state - first).Select(row => logs[row] + Math.Log(cells[At(row, state)])),
            ];
            logs[state] = LogOfSum(inflows) - Math.Log(leaving[state]);
        }

        logs = size > 1 ? [.. logs.Zip(jump, (log, chance) => log - Math.Log(chance))] : logs;
        double total = LogOfSum(logs);
        return Array.ConvertAll(logs, log => Math.Exp(log - total));
    }

    private static double LogOfSum(double[] logs) =>
        logs.Max() is var largest && double.IsFinite(largest)
            ? largest + Math.Log(logs.Sum(log => Math.Exp(log - largest)))
            : largest;
}
