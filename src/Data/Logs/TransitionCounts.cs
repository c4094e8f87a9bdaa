using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>Why the transition between two successive rows is not counted.</summary>
internal enum Omission
{
    MissingValue,
    Gap,
    SameTime,
    Restart,
    Break,
}

/// <summary>
/// Counts the transitions n(i, j) in a log. Each group is a separate sequence, and their slots may be added in any
/// interleaving. A sojourn is counted as a whole when it ends, so a long one costs no more than a short one.
/// </summary>
internal sealed class TransitionCounts(int groups, bool apart = false)
{
    private const int None = SensorReader.Missing;

    private readonly Sojourn?[] sojourns = new Sojourn?[groups];

    public Dictionary<(int From, int To), long> Counts { get; } = [];

    /// <summary>The slots spent in each state.</summary>
    public Dictionary<int, long> Visits { get; } = [];

    /// <summary>The number of transitions left out for each <see cref="Omission"/>.</summary>
    public long[] Omitted { get; } = new long[Enum.GetValues<Omission>().Length];

    public MarkovOrderTest OrderTest { get; } = new();

    /// <summary>Each group's own counts, if they are kept apart too.</summary>
    public TransitionCounts[]? OfGroups { get; } =
        apart ? [.. Enumerable.Range(0, groups).Select(_ => new TransitionCounts(1))] : null;

    /// <summary>The first state that was seen.</summary>
    public int First { get; private set; } = None;

    /// <summary>Extends a group's sequence by some slots in one state, which may be the missing value.</summary>
    public void Add(int group, int state, long slots)
    {
        OfGroups?[group].Add(0, state, slots);
        First = First == None ? state : First;
        Sojourn? sojourn = sojourns[group];
        if (sojourn?.State != state)
        {
            Omitted[(int)Omission.MissingValue] +=
                sojourn is not null && (state == None || sojourn.Value.State == None) ? 1 : 0;
            End(group, state);
            sojourn = new Sojourn(sojourn?.State ?? None, state, 0);
        }

        sojourns[group] = sojourn.Value with { Slots = sojourn.Value.Slots + slots };
    }

    /// <summary>Breaks a group's sequence, so that no transition is counted from its last slot to its next.</summary>
    public void Cut(int group, Omission reason)
    {
        OfGroups?[group].Cut(0, reason);
        Omitted[(int)reason]++;
        End(group, None);
    }

    /// <summary>Counts the sojourns that are still open at the end of the log.</summary>
    public void Finish()
    {
        for (int group = 0; group < groups; group++)
        {
            OfGroups?[group].Finish();
            End(group, None);
        }
    }

    public bool AreSameAs(TransitionCounts other) =>
        First == other.First && Counts.Count == other.Counts.Count && !Counts.Except(other.Counts).Any();

    private void End(int group, int next)
    {
        if (sojourns[group] is not { } sojourn)
        {
            return;
        }

        sojourns[group] = null;
        if (sojourn.State == None)
        {
            Omitted[(int)Omission.MissingValue] += sojourn.Slots - 1;
            return;
        }

        CollectionsMarshal.GetValueRefOrAddDefault(Visits, sojourn.State, out _) += sojourn.Slots;
        Count(sojourn.State, sojourn.State, sojourn.Slots - 1);
        Count(sojourn.State, next, next == None ? 0 : 1);
        OrderTest.Add(sojourn, next == None ? null : next);
    }

    private void Count(int from, int to, long moves)
    {
        if (moves > 0)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(Counts, (from, to), out _) += moves;
            const string remedy = "use fewer columns or edges";
            Limits.Require(Counts.Count, Limits.TransitionsBySensors, "distinct transitions", remedy);
        }
    }
}

/// <summary>
/// A run of successive slots in one state. <paramref name="Before"/> is the previous state, and is negative if that is
/// unknown.
/// </summary>
internal readonly record struct Sojourn(int Before, int State, long Slots);
