using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// A scenario as a belief MDP, in doubles. The belief of slot t is about the age in slot t − 1, and the state that the
/// latest pull read: that of slot t − 1 with a delay, and of slot t with none. One slot is three linear maps:
/// <see cref="AtEstimate"/> brings the belief to the moment of the estimate, <see cref="AtPull"/> takes it on to the
/// moment of the pull, and <see cref="Condition"/> takes in what arrived.
/// </summary>
internal sealed partial class BeliefMdp
{
    /// <summary>
    /// A bound on the relative rounding error of any sum here. The size limits allow about 5,500 roundings in a row, of
    /// 1.1e-16 each. Each certificate's claim is weakened by this much, so that it also holds in exact arithmetic.
    /// </summary>
    public const double Rounding = 2e-12;

    /// <summary>Positive inputs are raised to this, so that no product of five of them becomes 0.</summary>
    private const double Tiny = 1e-60;

    [ThreadStatic]
    private static double[]? scratch;

    private readonly double largestStep;

    public BeliefMdp(Scenario scenario, bool holdsLastValue = false)
    {
        (Scenario, HoldsLastValue) = (scenario, holdsLastValue);
        States = scenario.States.Count;
        Fraction[]? ages = scenario.Penalty?.ExactAge;
        HasAgeList = ages is not null;
        Rates = ages is null ? [1, 1] : [.. ages.Select((f, k) => Rounded(k == 0 ? f : f - ages[k - 1]))];
        Layers = Rates.Length;
        Weights = scenario.Penalty?.ExactWeights?.Select(row => Array.ConvertAll(row, Rounded)).ToArray();
        Rows = Array.ConvertAll(scenario.Rows, Rounded);
        Actions = [.. scenario.Actions.Select(ToAction)];
        Chain = new SourceChain(scenario, Rows);
        ILookup<int, (int, double)> into = Rows.SelectMany((row, from) => row.Select(at => (at.To, From: (from, at.P))))
            .ToLookup(at => at.To, at => at.From);
        Columns = [.. Rows.Select((_, state) => into[state].ToArray())];
        (Time, Surprises) = (new TimeScale(Rows, Chain), new Surprises(this));
        largestStep = Rates.Max() * (Weights?.Max(row => row.Max()) ?? 1);
    }

    public Scenario Scenario { get; private set; }

    /// <summary>
    /// Whether the monitor must hold the last value. That value is then part of each belief, as
    /// <see cref="Belief.Held"/>, and a node can serve only the beliefs that hold its estimate.
    /// </summary>
    public bool HoldsLastValue { get; }

    /// <summary>Whether an estimate bears on later slots, through the age or by being held.</summary>
    public bool EstimateCarriesOver => Layers > 1 || HoldsLastValue;

    public int States { get; }

    /// <summary>How many layers each state has. See <see cref="Belief"/>.</summary>
    public int Layers { get; }

    /// <summary>A cell is one layer of one state, at the position state × layers + layer.</summary>
    public int Cells => States * Layers;

    /// <summary>
    /// Whether the beliefs have so few dimensions that the bounds can be brought very close. Both searches then take
    /// smaller and more careful steps. With more states that care costs time and gains nothing.
    /// </summary>
    public bool IsSmall => States <= 32;

    /// <summary>The largest controller that memory allows.</summary>
    public int MostNodes => SolverLimits.ControllerCells / Math.Max(Cells, Actions.Max(action => action.Readings));

    /// <summary>Whether the penalty lists a cost for each age. If not, the cost is the age itself.</summary>
    public bool HasAgeList { get; }

    /// <summary>Whether the source moves between the pull and the next estimate, and not after the estimate.</summary>
    public bool IsDelayed => Scenario.Delay == 1;

    /// <summary>What one unit in each layer adds to the penalty if the estimate is wrong, before the weight.</summary>
    public double[] Rates { get; }

    public double[][]? Weights { get; }

    public (int To, double P)[][] Rows { get; }

    /// <summary>For each state, those that move to it.</summary>
    public (int From, double P)[][] Columns { get; }

    public PomdpAction[] Actions { get; private set; }

    /// <summary>The largest step in the penalty, plus the highest price. It gives the scale of the costs.</summary>
    public double CostScale => largestStep + Actions.Max(action => action.Price);

    /// <summary>The belief about the state that the pull of slot 0 reads.</summary>
    public Belief AtFirstPull => ToPull(JustRead(Scenario.InitialIndex, 0));

    public SourceChain Chain { get; }

    public TimeScale Time { get; }

    public Surprises Surprises { get; }

    /// <summary>Changes to a scenario that differs only in its prices, on which no belief depends.</summary>
    public void Reprice(Scenario priced)
    {
        Scenario = priced;
        Actions = [.. priced.Actions.Select(ToAction)];
    }

    /// <summary>
    /// The layer that this one adds to in a slot with a wrong estimate. A result past the last layer is an age that
    /// costs no more than the one before.
    /// </summary>
    public int Older(int layer) => HasAgeList ? layer + 1 : 1;

    public double Weight(int state, int estimate) => Weights?[state][estimate] ?? (state == estimate ? 0 : 1);

    /// <summary>The belief that is certain of a state and an age.</summary>
    public Belief Certain(int state, int age, int? held = null)
    {
        double[] amounts = new double[Layers];
        for (int layer = 0; layer < Layers; layer++)
        {
            amounts[layer] =
                layer == 0 ? 1
                : HasAgeList ? (layer <= age ? 1 : 0)
                : age;
        }

        return new Belief([state], amounts, Layers, held);
    }

    /// <summary>The same, where that state is also the last value.</summary>
    public Belief JustRead(int state, int age) => Certain(state, age, HeldAfter(state));

    /// <summary>The estimate that must follow this one if nothing arrives, or null if any may.</summary>
    public int? HeldAfter(int estimate) => HoldsLastValue ? estimate : null;

    /// <summary>Whether a belief is of use in a mixture. Where the last value is held, it must hold one.</summary>
    public bool MayBePoint(Belief belief) => belief.Held is not null || !HoldsLastValue;

    public Belief AtEstimate(Belief known) => IsDelayed ? Move(known) : known;

    /// <summary>
    /// Ages a belief by one slot, and brings it to the moment of the pull. The age becomes 0 in the states listed in
    /// <paramref name="reset"/>, which is normally just the estimate.
    /// </summary>
    public Belief AtPull(Belief now, ReadOnlySpan<int> reset)
    {
        double[] amounts = new double[now.Amounts.Length];
        for (int s = 0; s < now.States.Length; s++)
        {
            int at = s * Layers;
            amounts[at] = now.Amounts[at];
            for (int layer = reset.Contains(now.States[s]) ? Layers : 0; layer < Layers; layer++)
            {
                if (Older(layer) < Layers)
                {
                    amounts[at + Older(layer)] += now.Amounts[at + layer];
                }
            }
        }

        return ToPull(new Belief(now.States, amounts, Layers, reset is [int only] ? HeldAfter(only) : null));
    }

    /// <summary>
    /// Bayes' rule without normalising: multiplies by the likelihood of the reading, but not by the probability that it
    /// arrives. An erasure changes nothing.
    /// </summary>
    public Belief Condition(Belief read, Pull pull)
    {
        if (pull.IsErased)
        {
            return read;
        }

        Span<double> cells = Scratch(read.States[0], read.States[^1]);
        for (int s = 0; s < read.States.Length; s++)
        {
            double chance = Actions[pull.Action].Likelihood(read.States[s], pull.Reading);
            for (int layer = 0; chance > 0 && layer < Layers; layer++)
            {
                cells[((read.States[s] - read.States[0]) * Layers) + layer] =
                    chance * read.Amounts[(s * Layers) + layer];
            }
        }

        return Belief.FromCells(cells, Layers, read.States[0], Actions[pull.Action].LastValues?[pull.Reading]);
    }

    /// <summary>The readings that can arrive from an action, rising.</summary>
    public int[] PossibleReadings(Belief read, int action)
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
        Actions[action].Erasure > 0 ? [Pull.Erased, .. PossibleReadings(read, action)] : PossibleReadings(read, action);

    /// <summary>Whether resetting the age in a state changes the belief that follows an observation.</summary>
    public bool ResetAffects(int state, Pull pull)
    {
        if (Layers == 1 || pull.IsErased)
        {
            return Layers > 1;
        }

        PomdpAction action = Actions[pull.Action];
        return IsDelayed
            ? action.Likelihood(state, pull.Reading) > 0
            : Array.Exists(Rows[state], next => action.Likelihood(next.To, pull.Reading) > 0);
    }

    /// <summary>Applies the source's transition matrix to every layer.</summary>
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
                for (int layer = 0; layer < Layers; layer++)
                {
                    cells[((to - first) * Layers) + layer] += chance * belief.Amounts[(s * Layers) + layer];
                }
            }
        }

        return Belief.FromCells(cells, Layers, first, belief.Held);
    }

    private static double Rounded(Fraction value) => value.IsZero ? 0 : Math.Max(Numbers.ToDouble(value), Tiny);

    private static (int, double)[] Rounded(Transition[] row) => Array.ConvertAll(row, at => (at.To, Rounded(at.Exact)));

    private Belief ToPull(Belief estimated) => IsDelayed ? estimated : Move(estimated);

    private PomdpAction ToAction(Sensor sensor, int position)
    {
        Fraction success = Scenario.SuccessOf(sensor);
        int readings = position < Scenario.Sensors.Count ? sensor.Readings.Length : 0;
        return new PomdpAction(
            Rounded(success),
            Rounded(1 - success),
            Rounded(sensor.ExactPrice),
            readings,
            Array.ConvertAll(sensor.Likelihoods, row => success.IsZero ? [] : Rounded(row)),
            HoldsLastValue ? LastValue.StatesOf(sensor)[..readings] : null
        );
    }

    private Span<double> Scratch(int first, int last)
    {
        if (scratch is null || scratch.Length < Cells)
        {
            scratch = new double[Cells];
        }

        Span<double> cells = scratch.AsSpan(0, (last - first + 1) * Layers);
        cells.Clear();
        return cells;
    }
}
