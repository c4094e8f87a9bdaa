using System.Numerics;
using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>
/// Tests whether the next state depends on more than the present one: on the state before, in the first slot of a
/// sojourn, and after that on how long the stay has been, in the bins 2, 3 to 4, 5 to 8 and so on.
/// </summary>
internal sealed class MarkovOrderTest
{
    private const int CellsKept = 250_000;

    /// <summary>The share of the uncertainty about the next state that the past must remove for a warning.</summary>
    private const double WarningShare = 0.05;

    /// <summary>Added to the BIC threshold, which chance alone would often pass in a short log.</summary>
    private const double Margin = 12;

    private readonly Dictionary<(int State, int Past, int Next), long> counts = [];

    /// <summary>Adds the moves of a sojourn, and the one that ended it if that is known.</summary>
    public void Add(Sojourn sojourn, int? next)
    {
        if (counts.Count >= CellsKept)
        {
            return;
        }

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

    /// <summary>The share that the past removes and the state where it tells most, or null if it is not far.</summary>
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

                    // 2 × gain is the G statistic, whose mean under a first-order chain is about its freedom.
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
