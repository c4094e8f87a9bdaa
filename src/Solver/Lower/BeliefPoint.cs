namespace AoiiVerified.Solver;

/// <summary>
/// A state of the <see cref="Relaxation"/>: a stored belief, with an interpolation of each belief that can follow it. A
/// choice at a point is a group of estimates and an action.
/// </summary>
internal sealed class BeliefPoint
{
    private readonly BeliefMdp problem;
    private readonly double[] penalties;

    // Where each action's readings begin among the outcomes. The erasure is outcome 0.
    private readonly int[] firstOutcome;

    // A successor that does not depend on which of several groups is chosen has one interpolation, kept here.
    private readonly Interpolation?[] shared;

    public BeliefPoint(BeliefMdp problem, WholeBelief known)
    {
        (this.problem, Known) = (problem, known);
        Belief = Belief.FromWhole(known, problem.Layers, problem.Time.Denominator);
        Cells = Belief.NonZeroCells();
        Belief now = problem.AtEstimate(Belief);
        Belief read = problem.AtPull(now, []);
        (Estimates, penalties) = problem.RankEstimates(now);
        List<Pull> outcomes = [new Pull(0, Pull.Erased)];
        firstOutcome = new int[problem.Actions.Length + 1];
        for (int action = 0; action < problem.Actions.Length; action++)
        {
            firstOutcome[action] = outcomes.Count;
            outcomes.AddRange(problem.PossibleReadings(read, action).Select(reading => new Pull(action, reading)));
        }

        firstOutcome[^1] = outcomes.Count;
        Outcomes = [.. outcomes];
        shared = new Interpolation?[Outcomes.Length];
        Mixture[] empty = Array.ConvertAll(Outcomes, pull => new Mixture(pull, 1, []));
        Groups = [.. FirstGroups(now).Select(run => NewGroup(run.From, run.To, empty, now))];
    }

    public WholeBelief Known { get; }

    public Belief Belief { get; }

    /// <summary>The belief's non-zero amounts, by state × layers + layer.</summary>
    public (int Cell, double Amount)[] Cells { get; }

    /// <summary>Estimates by rising penalty. Any that are missing belong to the last group.</summary>
    public int[] Estimates { get; }

    /// <summary>The erasure, and then every reading that any action can give.</summary>
    public Pull[] Outcomes { get; }

    public List<EstimateGroup> Groups { get; }

    /// <summary>The group and the action that cost least.</summary>
    public (int Group, int Action) Best { get; set; }

    /// <summary>The share of slots that the relaxed problem's best policy spends here.</summary>
    public double Visits { get; set; }

    /// <summary>
    /// A slowly fading maximum of <see cref="Visits"/>. It protects a point that is not visited now, but is needed
    /// whenever a close second choice becomes the best.
    /// </summary>
    public double RecentVisits { get; set; }

    /// <summary>
    /// How far its value exceeds its best interpolation from the other points, once that is measured.
    /// </summary>
    public double? MarginalValue { get; set; }

    /// <summary>Its memory, apart from its mixtures' parts, in units of about 16 bytes.</summary>
    public int Size =>
        40 + Belief.Amounts.Length + Cells.Length + Estimates.Length + (Outcomes.Length * (4 + Groups.Count));

    public ReadOnlySpan<int> EstimatesOf(EstimateGroup group) => Estimates.AsSpan(group.From..group.To);

    /// <summary>
    /// The outcomes that can follow an action, each with the channel's factor: ρ for a reading, and 1 − ρ for the
    /// erasure.
    /// </summary>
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

    /// <summary>The belief after a group of estimates and an observation. It is not normalised.</summary>
    public Belief Successor(EstimateGroup group, Pull pull) =>
        problem.Condition(problem.AtPull(problem.AtEstimate(Belief), EstimatesOf(group)), pull);

    /// <summary>The mixture that follows the best group of estimates and an observation.</summary>
    public Mixture BestMixture(Pull pull) => Groups[Best.Group].Successors[Array.IndexOf(Outcomes, pull)].Mixture;

    /// <summary>Lists the points that the best choice leads to, with their probabilities.</summary>
    /// <param name="moves">Receives them, without what the mixtures leave over.</param>
    /// <param name="first">The points before this position are left out.</param>
    public void AddBestMoves(List<(int To, double P)> moves, int first = 0)
    {
        (Interpolation[] successors, PomdpAction action) = (
            Groups[Best.Group].Successors,
            problem.Actions[Best.Action]
        );
        for (int outcome = firstOutcome[Best.Action]; outcome < firstOutcome[Best.Action + 1]; outcome++)
        {
            Add(successors[outcome].Mixture, action.Success);
        }

        Add(successors[0].Mixture, action.Erasure);

        void Add(Mixture mixture, double channel)
        {
            foreach ((int part, int weight) in mixture.Parts)
            {
                if (part >= first && channel > 0)
                {
                    moves.Add((part, channel * weight / mixture.Denominator));
                }
            }
        }
    }

    /// <summary>The value of a choice: its penalty and price, plus the expected excess of the next point.</summary>
    public double Cost(EstimateGroup group, int action)
    {
        double delivered = 0;
        for (int outcome = firstOutcome[action]; outcome < firstOutcome[action + 1]; outcome++)
        {
            delivered += group.Successors[outcome].Value;
        }

        PomdpAction act = problem.Actions[action];
        return penalties[group.From]
            + act.Price
            + (act.Erasure * group.Successors[0].Value)
            + (act.Success * delivered);
    }

    /// <summary>
    /// A Bellman backup. It returns the least value of any choice, and makes that choice <see cref="Best"/>.
    /// </summary>
    public double Choose(double[] excess)
    {
        foreach (Interpolation? interpolation in shared)
        {
            interpolation?.Revalue(excess);
        }

        double least = double.PositiveInfinity;
        for (int g = 0; g < Groups.Count; g++)
        {
            for (int outcome = 0; outcome < shared.Length; outcome++)
            {
                if (Groups[g].Successors[outcome] is var interpolation && interpolation != shared[outcome])
                {
                    interpolation.Revalue(excess);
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
        EstimateGroup group = Groups[Best.Group];
        group.Successors[0].Revalue(excess);
        for (int outcome = firstOutcome[Best.Action]; outcome < firstOutcome[Best.Action + 1]; outcome++)
        {
            group.Successors[outcome].Revalue(excess);
        }

        return Cost(group, Best.Action);
    }

    /// <summary>Whether choosing the group is the same as choosing its cheapest estimate.</summary>
    public bool IsSingleEstimate(EstimateGroup group) => group.To - group.From == 1 || !problem.EstimateCarriesOver;

    /// <summary>Whether the best choice's interpolations were fully optimised in this pass.</summary>
    public bool IsSettled(int pass) =>
        IsSingleEstimate(Groups[Best.Group])
        && After(Best.Action).All(at => Groups[Best.Group].Successors[at.Outcome].IsSettled(pass));

    /// <summary>
    /// After pruning, gives each part of each mixture its point's new position, or drops it if that is −1.
    /// </summary>
    public void Renumber(int[] position)
    {
        IEnumerable<Interpolation> successors = Groups
            .SelectMany(group => group.Successors)
            .Concat(shared.OfType<Interpolation>());
        foreach (
            Interpolation interpolation in successors
                .Where(interpolation => interpolation.Mixture.Parts.Length > 0)
                .Distinct()
                .ToList()
        )
        {
            (int Point, int)[] parts = Array.ConvertAll(interpolation.Mixture.Parts, part =>
                (position[part.Point], part.Weight)
            );
            interpolation.IsOwnPoint &= parts[0].Point >= 0;
            interpolation.Mixture = interpolation.Mixture with
            {
                Parts = Array.FindAll(parts, part => part.Point >= 0),
            };
        }
    }

    /// <summary>Interpolates one successor by the point that was made from it.</summary>
    /// <param name="group">The estimates that lead to the successor.</param>
    /// <param name="pull">The observation that leads to it.</param>
    /// <param name="position">The position of its point.</param>
    /// <param name="next">That point.</param>
    /// <param name="onlyIfExact">Whether to keep the old mixture if the point lacks some of the successor.</param>
    public void LeadTo(EstimateGroup group, Pull pull, int position, BeliefPoint next, bool onlyIfExact)
    {
        const int Denominator = 1_000_000_000;
        Belief successor = Successor(group, pull);
        Dictionary<int, double> available = successor.NonZeroCells().ToDictionary();
        double fits = Math.Min(1, next.Cells.Min(at => available.GetValueOrDefault(at.Cell) / at.Amount));
        double total = successor.Amounts.Sum();

        // Rounding takes about one unit from each cell. A larger difference means that small cells were dropped, or
        // that the point is several slots ahead.
        bool exact =
            total - (fits * next.Belief.Amounts.Sum()) <= 4 * total * available.Count / problem.Time.Denominator;
        if ((exact || !onlyIfExact) && successor.Held == next.Belief.Held)
        {
            Interpolation interpolation = group.Successors[Array.IndexOf(Outcomes, pull)];
            int weight = (int)(fits * Denominator * (1 - BeliefMdp.Rounding));
            (interpolation.Mixture, interpolation.IsOwnPoint) = (new(pull, Denominator, [(position, weight)]), exact);
        }
    }

    /// <summary>
    /// Cuts a group in two. Each half resets the age in fewer states than the whole did, so the old mixtures stay
    /// valid.
    /// </summary>
    public void Divide(int position, Belief now, double[] excess)
    {
        (int from, int to, Interpolation[] successors) = Groups[position];
        int middle = from + Math.Max(1, (to - from) / 3);
        Mixture[] splits = Array.ConvertAll(successors, interpolation => interpolation.Mixture);
        Groups[position] = NewGroup(from, middle, splits, now);
        Groups.Insert(position + 1, NewGroup(middle, to, splits, now));
        Choose(excess);
    }

    private EstimateGroup NewGroup(int from, int to, Mixture[] splits, Belief now)
    {
        int[] present = Array.FindAll(Estimates[from..to], state => Array.BinarySearch(now.States, state) >= 0);
        Interpolation InterpolationOf(Mixture split, int outcome) =>
            (problem.HoldsLastValue && split.After.IsErased)
            || Array.Exists(present, state => problem.ResetAffects(state, split.After))
                ? new Interpolation(split)
                : shared[outcome] ??= new Interpolation(split);

        return new EstimateGroup(from, to, [.. splits.Select(InterpolationOf)]);
    }

    /// <summary>
    /// Groups the estimates. Resetting more ages makes a group look better than its members are. So an estimate joins a
    /// group only while the age that is reset stays small beside the group's extra penalty over the best estimate.
    /// </summary>
    private IEnumerable<(int From, int To)> FirstGroups(Belief now)
    {
        double[] ifWrong = problem.PenaltiesIfWrong(now);
        double weight = problem.Weights is null ? 1 : penalties.Average() / (ifWrong.Sum() + double.Epsilon);
        double Worth(int rank) =>
            Array.BinarySearch(now.States, Estimates[rank]) is >= 0 and int s ? weight * ifWrong[s] : 0;

        for (int from = 0, to = 1; from < Estimates.Length; from = to++)
        {
            double room = problem.EstimateCarriesOver ? 2 * (penalties[from] - penalties[0]) : double.PositiveInfinity;
            while (to < Estimates.Length && (room -= Worth(to)) > 0)
            {
                to++;
            }

            yield return (from, to);
        }
    }
}
