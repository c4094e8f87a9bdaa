using System.Numerics;
using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>
/// A likelihood-ratio test (G-test) of the Markov property. For each state, it asks whether the past helps to predict
/// the next state.
/// </summary>
/// <remarks>
/// In the first slot of a sojourn, the past is the previous state. After that it is the length of the sojourn so far,
/// in the bins 2, 3 to 4, 5 to 8 and so on.
/// </remarks>
internal sealed class MarkovOrderTest
{
    /// <summary>Counting stops once the table has this many cells, to bound its memory.</summary>
    private const int CellsKept = 250_000;

    /// <summary>The share of the log loss that knowing the past must remove for there to be a warning.</summary>
    private const double WarningShare = 0.05;

    /// <summary>Added to the BIC threshold, which chance alone would often pass in a short log.</summary>
    private const double Margin = 12;

    private readonly Dictionary<(int State, int Past, int Next), long> counts = [];

    /// <summary>Counts the transitions within a sojourn, and the one that ended it if that is known.</summary>
    public void Add(Sojourn sojourn, int? next)
    {
        if (counts.Count >= CellsKept)
        {
            return;
        }

        // A past of -1 or more is the previous state, and one of -2 or less is a bin of lengths.
        int Past(long age) => age == 1 ? sojourn.Before : -2 - BitOperations.Log2((ulong)age - 1);
        for (long last = 1; last / 2 < sojourn.Slots - 1; last *= 2)
        {
            Count((sojourn.State, Past(last), sojourn.State), Math.Min(last, sojourn.Slots - 1) - (last / 2));
        }

        if (next is { } state)
        {
            Count((sojourn.State, Past(sojourn.Slots), state), 1);
        }
    }

    /// <summary>
    /// The share of the log loss that knowing the past removes, and the state in which it removes most. It is null if
    /// that share is too small for a warning.
    /// </summary>
    public (double Share, int State)? Departure()
    {
        (int State, double LogLoss, double Gain)[] states =
        [
            .. counts
                .GroupBy(cell => cell.Key.State)
                .Select(state =>
                {
                    long[] byNext =
                    [
                        .. state.GroupBy(cell => cell.Key.Next).Select(next => next.Sum(cell => cell.Value)),
                    ];
                    double[] byPast = [.. state.GroupBy(cell => cell.Key.Past, cell => cell.Value).Select(LogLoss)];

                    // G = 2 × gain. Under a first-order chain it is about χ², so its mean is its degrees of freedom,
                    // and that bias is subtracted. The BIC threshold is freedom × ln(transitions).
                    double gain = LogLoss(byNext) - byPast.Sum();
                    double freedom = (byNext.Length - 1.0) * (byPast.Length - 1);
                    bool significant = 2 * gain > (freedom * Math.Log(byNext.Sum())) + Margin;
                    return (state.Key, LogLoss(byNext), significant ? gain - (freedom / 2) : 0);
                }),
        ];
        double share = states.Sum(state => state.Gain) / states.Sum(state => state.LogLoss);
        return share >= WarningShare ? (share, states.MaxBy(state => state.Gain).State) : null;
    }

    /// <summary>Σ n · ln(N / n), the log loss of the best single distribution for these counts.</summary>
    private static double LogLoss(IEnumerable<long> counts)
    {
        double total = counts.Sum();
        return counts.Sum(count => count * Math.Log(total / count));
    }

    private void Count((int, int, int) cell, long moves) =>
        CollectionsMarshal.GetValueRefOrAddDefault(counts, cell, out _) += moves;
}
