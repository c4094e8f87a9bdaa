namespace AoiiVerified.Solver;

/// <summary>A run of a point's ranked estimates, treated as one that costs the least and forgives them all.</summary>
/// <param name="From">The first rank.</param>
/// <param name="To">One past the last rank.</param>
/// <param name="Slots">A split for each of the point's outcomes.</param>
internal sealed record Group(int From, int To, Slot[] Slots);

/// <summary>A state of the relaxed problem: a belief, with a split for each of its successors.</summary>
internal sealed class Point
{
    /// <summary>The whole number that stands for probability 1.</summary>
    public const int Scale = 10_000_000;

    private readonly Problem problem;
    private readonly double[] penalties;

    // Where each action's readings begin among the outcomes. The erasure is outcome 0.
    private readonly int[] firstOutcome;

    // The splits of successors that a group's forgiveness does not touch, which all such groups share.
    private readonly Slot?[] untouched;

    public Point(Problem problem, StateLayers[] known)
    {
        (this.problem, Known) = (problem, known);
        double[] amounts = new double[known.Length * problem.Depth];
        List<(int, double)> cells = [];
        foreach ((int s, (int state, long[] values)) in known.Index())
        {
            for (int layer = 0; layer < values.Length; layer++)
            {
                amounts[(s * problem.Depth) + layer] = (double)values[layer] / Scale;
                if (values[layer] > 0)
                {
                    cells.Add(((state * problem.Depth) + layer, (double)values[layer] / Scale));
                }
            }
        }

        Belief = new Belief([.. known.Select(row => row.State)], amounts, problem.Depth);
        Cells = [.. cells];
        Belief now = problem.Now(Belief);
        Belief read = problem.Read(now, []);
        (Estimates, penalties) = problem.Ranked(now);
        List<Pull> outcomes = [new Pull(0, Pull.Erased)];
        firstOutcome = new int[problem.Actions.Length + 1];
        for (int action = 0; action < problem.Actions.Length; action++)
        {
            firstOutcome[action] = outcomes.Count;
            outcomes.AddRange(problem.Possible(read, action).Select(reading => new Pull(action, reading)));
        }

        firstOutcome[^1] = outcomes.Count;
        Outcomes = [.. outcomes];
        untouched = new Slot?[Outcomes.Length];
        Mixture[] empty = Array.ConvertAll(Outcomes, pull => new Mixture(pull, 1, []));
        Groups = [.. FirstGroups(now).Select(run => NewGroup(run.From, run.To, empty, now))];
    }

    public StateLayers[] Known { get; }

    public Belief Belief { get; }

    /// <summary>The belief's non-zero amounts, by state × depth + layer.</summary>
    public (int Cell, double Amount)[] Cells { get; }

    /// <summary>Estimates by rising penalty. Any that are missing belong to the last group.</summary>
    public int[] Estimates { get; }

    public Pull[] Outcomes { get; }

    public List<Group> Groups { get; }

    /// <summary>The group and the action that cost least.</summary>
    public (int Group, int Action) Best { get; set; }

    /// <summary>The share of slots that the relaxed problem's best policy spends here.</summary>
    public double Visits { get; set; }

    /// <summary>The most visits of late, as a point that only a close second choice needs is seldom visited.</summary>
    public double Use { get; set; }

    /// <summary>How much more it is worth than its best split into other points, once that has been measured.</summary>
    public double? Lift { get; set; }

    /// <summary>Its memory apart from its splits' parts, in units of about 16 bytes.</summary>
    public int Size =>
        40 + Belief.Amounts.Length + Cells.Length + Estimates.Length + (Outcomes.Length * (4 + Groups.Count));

    public ReadOnlySpan<int> Forgiven(Group group) => Estimates.AsSpan(group.From..group.To);

    /// <summary>The outcomes that can follow an action, each with the channel's part in its probability.</summary>
    public IEnumerable<(int Outcome, double Channel)> After(int action)
    {
        for (int outcome = firstOutcome[action]; outcome < firstOutcome[action + 1]; outcome++)
        {
            yield return (outcome, problem.Actions[action].Success);
        }

        if (problem.Actions[action].Erasure > 0)
        {
            yield return (0, problem.Actions[action].Erasure);
        }
    }

    /// <summary>Penalty and price, plus the excess of the successors as their slots now value it.</summary>
    public double Cost(Group group, int action)
    {
        double delivered = 0;
        for (int outcome = firstOutcome[action]; outcome < firstOutcome[action + 1]; outcome++)
        {
            delivered += group.Slots[outcome].Value;
        }

        Act act = problem.Actions[action];
        return penalties[group.From] + act.Price + (act.Erasure * group.Slots[0].Value) + (act.Success * delivered);
    }

    /// <summary>The least cost of any choice, which becomes <see cref="Best"/>.</summary>
    public double Choose(double[] excess)
    {
        foreach (Slot? slot in untouched)
        {
            slot?.Revalue(excess);
        }

        double least = double.PositiveInfinity;
        for (int g = 0; g < Groups.Count; g++)
        {
            for (int outcome = 0; outcome < untouched.Length; outcome++)
            {
                if (Groups[g].Slots[outcome] is var slot && slot != untouched[outcome])
                {
                    slot.Revalue(excess);
                }
            }

            for (int action = 0; action < problem.Actions.Length; action++)
            {
                if (Cost(Groups[g], action) is var cost && cost < least)
                {
                    (least, Best) = (cost, (g, action));
                }
            }
        }

        return least;
    }

    /// <summary>The cost of keeping to <see cref="Best"/>.</summary>
    public double Follow(double[] excess)
    {
        Group group = Groups[Best.Group];
        group.Slots[0].Revalue(excess);
        for (int outcome = firstOutcome[Best.Action]; outcome < firstOutcome[Best.Action + 1]; outcome++)
        {
            group.Slots[outcome].Revalue(excess);
        }

        return Cost(group, Best.Action);
    }

    /// <summary>Whether a group forgives no more than its cheapest estimate does.</summary>
    public bool IsExact(Group group) => group.To - group.From == 1 || problem.Depth == 1;

    /// <summary>Whether the best choice's splits were made as good as they could be in this pass.</summary>
    public bool IsSettled(int pass) =>
        IsExact(Groups[Best.Group])
        && After(Best.Action).All(at => Groups[Best.Group].Slots[at.Outcome].Settled == pass);

    /// <summary>Gives each part its point's new position, and drops it if that is −1.</summary>
    public void Renumber(int[] position)
    {
        IEnumerable<Slot> slots = Groups.SelectMany(group => group.Slots).Concat(untouched.OfType<Slot>());
        foreach (Slot slot in slots.Where(slot => slot.Mixture.Parts.Length > 0).Distinct().ToList())
        {
            (int Point, int)[] parts = Array.ConvertAll(slot.Mixture.Parts, part => (position[part.Point], part.Weight));
            slot.Mixture = slot.Mixture with { Parts = Array.FindAll(parts, part => part.Point >= 0) };
        }
    }

    /// <summary>Cuts a group in two. Each part forgives less than the whole did, so the old splits still fit.</summary>
    public void Divide(int position, Belief now, double[] excess)
    {
        (int from, int to, Slot[] slots) = Groups[position];
        int middle = from + Math.Max(1, (to - from) / 3);
        Mixture[] splits = Array.ConvertAll(slots, slot => slot.Mixture);
        Groups[position] = NewGroup(from, middle, splits, now);
        Groups.Insert(position + 1, NewGroup(middle, to, splits, now));
        Choose(excess);
    }

    private Group NewGroup(int from, int to, Mixture[] splits, Belief now)
    {
        int[] present = Array.FindAll(Estimates[from..to], state => Array.BinarySearch(now.States, state) >= 0);
        Slot SlotOf(Mixture split, int outcome) =>
            Array.Exists(present, state => problem.Touches(state, split.After))
                ? new Slot(split)
                : untouched[outcome] ??= new Slot(split);

        return new Group(from, to, [.. splits.Select(SlotOf)]);
    }

    /// <summary>
    /// A poor estimate can share a group, as long as the age forgiven is little beside how poor it is.
    /// </summary>
    private IEnumerable<(int From, int To)> FirstGroups(Belief now)
    {
        double[] owed = problem.Owed(now);
        double weight = problem.Weights is null ? 1 : penalties.Average() / (owed.Sum() + double.Epsilon);
        double Worth(int rank) =>
            Array.BinarySearch(now.States, Estimates[rank]) is >= 0 and int s ? weight * owed[s] : 0;

        for (int from = 0, to = 1; from < Estimates.Length; from = to++)
        {
            double room = problem.Depth == 1 ? double.PositiveInfinity : 2 * (penalties[from] - penalties[0]);
            while (to < Estimates.Length && (room -= Worth(to)) > 0)
            {
                to++;
            }

            yield return (from, to);
        }
    }
}
