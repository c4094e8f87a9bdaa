using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// The transition matrix, laid out so that one pass over a belief predicts the next state under every outcome. An
/// outcome is one reading of one sensor, or the erasure, which all sensors share.
/// </summary>
/// <remarks>
/// Each outcome owns a run of blocks (see <see cref="Blocks"/>), with one lane for each state that can follow it, in
/// scenario order. Each source state i has a list of entries. An entry names a block, and holds for the state j in each
/// lane the probability L(i, o) · P(i, j), or with zero delay P(i, j) · L(j, o). To predict is to add each entry, times
/// the mass of its source state, to its block.
/// </remarks>
internal sealed class PredictionTable
{
    private readonly Dynamics dynamics;

    public PredictionTable(Dynamics dynamics)
    {
        this.dynamics = dynamics;
        Erasure = dynamics.Success.Length;
        List<int> laneState = [];
        List<OutcomeLayout> outcomeOf = [];
        List<(int Block, int Lane, double Probability)>[] parts =
        [
            .. Enumerable.Range(0, dynamics.States).Select(_ => new List<(int, int, double)>()),
        ];

        // First give each outcome its blocks, and note which block and lane each transition adds to.
        IsDense = dynamics.Dense is not null && !dynamics.ZeroDelay && !dynamics.ReadingOf.Contains(null);
        foreach ((Pull pull, IEnumerable<WeightedTransition> moves) in Outcomes())
        {
            int[] targets = IsDense
                ? [.. Enumerable.Range(0, dynamics.States)]
                : [.. moves.Select(move => move.To).Distinct().Order()];
            foreach (WeightedTransition move in moves)
            {
                (int block, int lane) = Math.DivRem(Array.BinarySearch(targets, move.To), Blocks.Lanes);
                parts[move.From].Add((outcomeOf.Count + block, lane, move.Probability));
            }

            int blocks = Blocks.Covering(targets.Length);
            OutcomeLayout outcome = new(pull, laneState.Count, targets.Length, outcomeOf.Count + blocks);
            outcomeOf.AddRange(Enumerable.Repeat(outcome, blocks));
            laneState.AddRange(targets);
            laneState.AddRange(new int[(blocks * Blocks.Lanes) - targets.Length]);
        }

        // Then gather the transitions that share a source state and a block into one entry.
        LaneState = [.. laneState];
        OutcomeOf = [.. outcomeOf];
        EntryStart = new int[dynamics.States + 1];
        ErasureStart = new int[dynamics.States];
        EntryBlock = [.. parts.SelectMany(row => row.Select(part => part.Block).Distinct())];
        EntryProbabilities = new BlockBuffer(EntryBlock.Length);
        int next = 0;
        for (int state = 0; state < dynamics.States; state++)
        {
            ErasureStart[state] = next;
            foreach (var block in parts[state].GroupBy(part => part.Block))
            {
                foreach ((_, int lane, double probability) in block)
                {
                    EntryProbabilities.Doubles[(next * Blocks.Lanes) + lane] = probability;
                }

                next++;
                ErasureStart[state] += OutcomeOf[block.Key].Pull.IsErased ? 0 : 1;
            }

            EntryStart[state + 1] = next;
        }

        LeastError = new BlockBuffer(OutcomeOf.Length);
        double[] errors = [.. Enumerable.Range(0, dynamics.States).Select(LeastErrorAfter)];
        Array.ConvertAll(LaneState, state => errors[state]).CopyTo(LeastError.Doubles);
        LargestWeight = dynamics.Weights?.Max(row => row.Max()) ?? 1;
    }

    /// <summary>The action number that stands for the shared erasure: one past the last action.</summary>
    public int Erasure { get; }

    /// <summary>
    /// Whether predictions are matrix products, as in <see cref="DenseOutcomes"/>. Every outcome then has a lane for
    /// every state, and there are no entries.
    /// </summary>
    public bool IsDense { get; }

    /// <summary>For each block, the outcome that it belongs to.</summary>
    public OutcomeLayout[] OutcomeOf { get; }

    /// <summary>The state in each lane of each block. Spare lanes never get mass.</summary>
    public int[] LaneState { get; }

    /// <summary>
    /// For the state in each lane, the least expected weight W of the next slot's error, for a monitor that knows that
    /// state. <see cref="NodePrediction.Bounds"/> builds its lower bound from these.
    /// </summary>
    public BlockBuffer LeastError { get; }

    /// <summary>The largest entry of W.</summary>
    public double LargestWeight { get; }

    /// <summary>State i has the entries EntryStart[i] up to EntryStart[i + 1].</summary>
    public int[] EntryStart { get; }

    /// <summary>Where each state's entries for the erasure begin. They come last.</summary>
    public int[] ErasureStart { get; }

    /// <summary>The block that each entry adds to.</summary>
    public int[] EntryBlock { get; }

    /// <summary>Each entry's eight probabilities.</summary>
    public BlockBuffer EntryProbabilities { get; }

    /// <summary>The lane of a state in an outcome, or a negative number if it cannot follow that outcome.</summary>
    public int LaneOf(OutcomeLayout outcome, int state) =>
        Array.BinarySearch(LaneState, outcome.FirstLane, outcome.States, state);

    // This is min_e Σ_j P(i, j) · W(j, e). With zero delay a reading may reveal the next state itself, so this least
    // error applies only when the pull is erased, which has probability at least 1 − max ρ.
    private double LeastErrorAfter(int state)
    {
        (int[] to, double[] chances) = (dynamics.To[dynamics.Row(state)], dynamics.Probability[dynamics.Row(state)]);
        double error = 1 - chances.Max();
        if (dynamics.Weights is { } weights)
        {
            double[] costs = new double[dynamics.States];
            for (int k = 0; k < to.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(weights[to[k]], chances[k], costs, costs);
            }

            error = costs.Min();
        }

        return dynamics.ZeroDelay ? error * (1 - dynamics.Success.Max()) : error;
    }

    // Lists each outcome with its transitions. To save work, it leaves out the readings of an action whose ρ is 0, and
    // the erasure if every ρ is 1.
    private IEnumerable<(Pull Pull, IEnumerable<WeightedTransition> Moves)> Outcomes()
    {
        WeightedTransition[] all = IsDense ? [] : [.. Enumerable.Range(0, dynamics.States).SelectMany(MovesFrom)];
        foreach (int action in Enumerable.Range(0, Erasure).Where(action => dynamics.Success[action] > 0))
        {
            Transition[][] likelihoods = dynamics.Likelihoods[action];
            ILookup<int, WeightedTransition> moves = (
                from move in all
                from reading in likelihoods[dynamics.ZeroDelay ? move.To : move.From]
                select (reading.To, Move: move with { Probability = move.Probability * reading.Probability })
            ).ToLookup(read => read.To, read => read.Move);
            for (int reading = 0, last = likelihoods.Max(row => row[^1].To); reading <= last; reading++)
            {
                yield return (new Pull(action, reading), moves[reading]);
            }
        }

        if (dynamics.Success.Min() < 1)
        {
            yield return (new Pull(Erasure, Pull.Erased), all);
        }
    }

    private IEnumerable<WeightedTransition> MovesFrom(int state) =>
        dynamics
            .To[dynamics.Row(state)]
            .Zip(dynamics.Probability[dynamics.Row(state)], (to, p) => new WeightedTransition(state, to, p));

    private readonly record struct WeightedTransition(int From, int To, double Probability);
}

/// <summary>
/// Where one outcome lies in a <see cref="PredictionTable"/>: its first lane, its number of states, and the block after
/// its last.
/// </summary>
internal readonly record struct OutcomeLayout(Pull Pull, int FirstLane, int States, int EndBlock);
