using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// A scenario in doubles, and one slot as a linear map on beliefs. A belief is about the state that the last pull read
/// and the age before the next estimate. <see cref="Now"/> brings it to the estimate, <see cref="Read"/> on to the
/// pull, and <see cref="Given"/> takes in what arrived.
/// </summary>
internal sealed class Problem
{
    /// <summary>A share of a sum's size that covers all rounding in it. Certificates give this much away.</summary>
    public const double Rounding = 1e-10;

    /// <summary>Positive inputs are raised to this, so that no product of five of them becomes 0.</summary>
    private const double Tiny = 1e-60;

    [ThreadStatic]
    private static double[]? scratch;

    public Problem(Scenario scenario)
    {
        Scenario = scenario;
        States = scenario.States.Count;
        Fraction[]? ages = scenario.Penalty?.ExactAge;
        IsListed = ages is not null;
        Rates = ages is null ? [1, 1] : [.. ages.Select((f, k) => Rounded(k == 0 ? f : f - ages[k - 1]))];
        Depth = Rates.Length;
        Weights = scenario.Penalty?.ExactWeights?.Select(row => Array.ConvertAll(row, Rounded)).ToArray();
        Rows = Array.ConvertAll(scenario.Rows, Rounded);
        Actions = [.. scenario.Actions.Select(ToAct)];
        Chain = new SourceChain(Rows, scenario.InitialIndex);
        ILookup<int, (int, double)> into = Rows.SelectMany((row, from) => row.Select(at => (at.To, From: (from, at.P))))
            .ToLookup(at => at.To, at => at.From);
        Columns = [.. Rows.Select((_, state) => into[state].ToArray())];
        Dearest = (Rates.Max() * (Weights?.Max(row => row.Max()) ?? 1)) + Actions.Max(action => action.Price);
    }

    public Scenario Scenario { get; }

    public int States { get; }

    /// <summary>The layers of each state.</summary>
    public int Depth { get; }

    public int Cells => States * Depth;

    /// <summary>The largest controller that memory allows.</summary>
    public int MostNodes => SolverLimits.ControllerCells / Math.Max(Cells, Actions.Max(action => action.Readings));

    public bool IsListed { get; }

    /// <summary>Whether the source moves between the pull and the next estimate, and not after the estimate.</summary>
    public bool IsDelayed => Scenario.Delay == 1;

    /// <summary>The penalty, before the weight, for 1 in each layer if the estimate is wrong.</summary>
    public double[] Rates { get; }

    public double[][]? Weights { get; }

    public (int To, double P)[][] Rows { get; }

    /// <summary>For each state, those that move to it.</summary>
    public (int From, double P)[][] Columns { get; }

    public Act[] Actions { get; }

    /// <summary>The largest step in the penalty, plus the highest price. It gives the scale of the costs.</summary>
    public double Dearest { get; }

    /// <summary>What the pull of slot 0 reads.</summary>
    public Belief FirstRead => ToPull(Sure(Scenario.InitialIndex, 0));

    public SourceChain Chain { get; }

    /// <summary>The layer that this one adds to while the estimate is wrong. One past the last costs no more.</summary>
    public int Older(int layer) => IsListed ? layer + 1 : 1;

    public double Weight(int state, int estimate) => Weights?[state][estimate] ?? (state == estimate ? 0 : 1);

    /// <summary>Being sure of a state and of an age.</summary>
    public Belief Sure(int state, int age)
    {
        double[] amounts = new double[Depth];
        for (int layer = 0; layer < Depth; layer++)
        {
            amounts[layer] =
                layer == 0 ? 1
                : IsListed ? (layer <= age ? 1 : 0)
                : age;
        }

        return new Belief([state], amounts, Depth);
    }

    public Belief Now(Belief known) => IsDelayed ? Move(known) : known;

    /// <summary>Ages a belief by one slot, with age 0 in the forgiven states, and brings it to the pull.</summary>
    public Belief Read(Belief now, ReadOnlySpan<int> forgiven)
    {
        double[] amounts = new double[now.Amounts.Length];
        for (int s = 0; s < now.States.Length; s++)
        {
            int at = s * Depth;
            amounts[at] = now.Amounts[at];
            for (int layer = forgiven.Contains(now.States[s]) ? Depth : 0; layer < Depth; layer++)
            {
                if (Older(layer) < Depth)
                {
                    amounts[at + Older(layer)] += now.Amounts[at + layer];
                }
            }
        }

        return ToPull(new Belief(now.States, amounts, Depth));
    }

    /// <summary>Weighs by the likelihood of an observation, but not by the channel.</summary>
    public Belief Given(Belief read, Pull pull)
    {
        if (pull.IsErased)
        {
            return read;
        }

        Span<double> cells = Scratch(read.States[0], read.States[^1]);
        for (int s = 0; s < read.States.Length; s++)
        {
            double chance = Actions[pull.Action].Likelihood(read.States[s], pull.Reading);
            for (int layer = 0; chance > 0 && layer < Depth; layer++)
            {
                cells[((read.States[s] - read.States[0]) * Depth) + layer] = chance * read.Amounts[(s * Depth) + layer];
            }
        }

        return Belief.FromCells(cells, Depth, read.States[0]);
    }

    /// <summary>The readings that can arrive from an action, rising.</summary>
    public int[] Possible(Belief read, int action)
    {
        Span<bool> seen = stackalloc bool[Actions[action].Readings];
        foreach (int state in read.States)
        {
            foreach ((int reading, _) in Actions[action].Likelihoods[state])
            {
                seen[reading] = true;
            }
        }

        int[] readings = new int[seen.Count(true)];
        for (int reading = 0, k = 0; k < readings.Length; reading++)
        {
            readings[k] = reading;
            k += seen[reading] ? 1 : 0;
        }

        return readings;
    }

    /// <summary>The possible readings, and the erasure if the channel has any.</summary>
    public int[] Observations(Belief read, int action) =>
        Actions[action].Erasure > 0 ? [Pull.Erased, .. Possible(read, action)] : Possible(read, action);

    /// <summary>Whether forgiving the age in a state changes the successor after an observation.</summary>
    public bool Touches(int state, Pull pull)
    {
        if (Depth == 1 || pull.IsErased)
        {
            return Depth > 1;
        }

        Act action = Actions[pull.Action];
        return IsDelayed
            ? action.Likelihood(state, pull.Reading) > 0
            : Array.Exists(Rows[state], next => action.Likelihood(next.To, pull.Reading) > 0);
    }

    /// <summary>For each of a belief's states, the penalty before the weight if the estimate is another.</summary>
    public double[] Owed(Belief now)
    {
        double[] owed = new double[now.States.Length];
        for (int at = 0; at < now.Amounts.Length; at++)
        {
            owed[at / Depth] += now.Amounts[at] * Rates[at % Depth];
        }

        return owed;
    }

    /// <summary>Estimates by rising penalty. With equal weights, those with no probability are left out.</summary>
    public (int[] Estimates, double[] Penalties) Ranked(Belief now)
    {
        double[] owed = Owed(now);
        int[] estimates = Weights is null ? [.. now.States] : [.. Enumerable.Range(0, States)];
        double[] penalties = new double[estimates.Length];
        if (Weights is null)
        {
            // Summed from both ends, as the total less one term would lose the digits of a small penalty.
            (double before, double after) = (0, 0);
            for (int s = 0, t = owed.Length - 1; t >= 0; s++, t--)
            {
                (penalties[s], before) = (penalties[s] + before, before + owed[s]);
                (penalties[t], after) = (penalties[t] + after, after + owed[t]);
            }
        }
        else
        {
            for (int s = 0; s < owed.Length; s++)
            {
                Vectors.AddScaled(Weights[now.States[s]], owed[s], penalties);
            }
        }

        Array.Sort(penalties, estimates);
        return (estimates, penalties);
    }

    public Belief Move(Belief belief)
    {
        (int first, int last) = (States, 0);
        foreach (int state in belief.States)
        {
            (first, last) = (Math.Min(first, Rows[state][0].To), Math.Max(last, Rows[state][^1].To));
        }

        Span<double> cells = Scratch(first, last);
        for (int s = 0; s < belief.States.Length; s++)
        {
            foreach ((int to, double chance) in Rows[belief.States[s]])
            {
                for (int layer = 0; layer < Depth; layer++)
                {
                    cells[((to - first) * Depth) + layer] += chance * belief.Amounts[(s * Depth) + layer];
                }
            }
        }

        return Belief.FromCells(cells, Depth, first);
    }

    private static double Rounded(Fraction value) => value.IsZero ? 0 : Math.Max(Numbers.ToDouble(value), Tiny);

    private static (int, double)[] Rounded(Transition[] row) => Array.ConvertAll(row, at => (at.To, Rounded(at.Exact)));

    private Belief ToPull(Belief estimated) => IsDelayed ? estimated : Move(estimated);

    private Act ToAct(Sensor sensor, int position)
    {
        Fraction success = Scenario.SuccessOf(sensor);
        return new Act(
            Rounded(success),
            Rounded(1 - success),
            Rounded(sensor.ExactPrice),
            position < Scenario.Sensors.Count ? sensor.Readings.Length : 0,
            Array.ConvertAll(sensor.Likelihoods, row => success.IsZero ? [] : Rounded(row))
        );
    }

    private Span<double> Scratch(int first, int last)
    {
        if (scratch is null || scratch.Length < Cells)
        {
            scratch = new double[Cells];
        }

        Span<double> cells = scratch.AsSpan(0, (last - first + 1) * Depth);
        cells.Clear();
        return cells;
    }
}
