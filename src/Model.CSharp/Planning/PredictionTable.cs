namespace AoiiVerified.Model;

/// <summary>
/// The transition matrix, laid out so that one pass over a belief predicts the next state under every outcome.
/// An outcome is one reading of one sensor, or the erasure that all sensors share. It owns a run of blocks whose
/// lanes are the states that can follow it, in scenario order. A state's entries say what it adds to which block:
/// L(i, o) · P(i, j), or with zero delay P(i, j) · L(j, o).
/// </summary>
internal sealed class PredictionTable
{
    private readonly Dynamics dynamics;

    public PredictionTable(Dynamics dynamics)
    {
        this.dynamics = dynamics;
        Erasure = dynamics.Success.Length;
        List<int> laneState = [];
        List<Outcome> outcomeOf = [];
        List<(int Block, int Lane, double Probability)>[] parts =
        [
            .. Enumerable.Range(0, dynamics.States).Select(_ => new List<(int, int, double)>()),
        ];
        foreach (IGrouping<Pull, Move> moves in Moves())
        {
            int[] targets = [.. moves.Select(move => move.To).Distinct().Order()];
            foreach (Move move in moves)
            {
                (int block, int lane) = Math.DivRem(Array.BinarySearch(targets, move.To), Blocks.Lanes);
                parts[move.From].Add((outcomeOf.Count + block, lane, move.Probability));
            }

            int blocks = Blocks.Covering(targets.Length);
            Outcome outcome = new(moves.Key, laneState.Count, targets.Length, outcomeOf.Count + blocks);
            outcomeOf.AddRange(Enumerable.Repeat(outcome, blocks));
            laneState.AddRange(targets);
            laneState.AddRange(new int[(blocks * Blocks.Lanes) - targets.Length]);
        }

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

    /// <summary>For each block, the outcome that it belongs to.</summary>
    public Outcome[] OutcomeOf { get; }

    /// <summary>The state in each lane of each block. Spare lanes never get mass.</summary>
    public int[] LaneState { get; }

    /// <summary>For the state in each lane, a floor on the mean W of the next slot, were that state known.</summary>
    public BlockBuffer LeastError { get; }

    public double LargestWeight { get; }

    /// <summary>State i has the entries EntryStart[i] up to EntryStart[i + 1].</summary>
    public int[] EntryStart { get; }

    /// <summary>Where each state's entries for the erasure begin. They come last.</summary>
    public int[] ErasureStart { get; }

    public int[] EntryBlock { get; }

    public BlockBuffer EntryProbabilities { get; }

    /// <summary>The lane of a state in an outcome, or a negative number if it cannot follow that outcome.</summary>
    public int LaneOf(Outcome outcome, int state) =>
        Array.BinarySearch(LaneState, outcome.FirstLane, outcome.States, state);

    // min_e Σ_j P(i, j) · W(j, e). With zero delay a reading may tell all, so only an erasure's share is sure.
    private double LeastErrorAfter(int state)
    {
        (int[] to, double[] chances) = (dynamics.To[dynamics.Row(state)], dynamics.Probability[dynamics.Row(state)]);
        double error = 1 - chances.Max();
        if (dynamics.Weights is { } weights)
        {
            double[] costs = new double[dynamics.States];
            for (int k = 0; k < to.Length; k++)
            {
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(weights[to[k]], chances[k], costs, costs);
            }

            error = costs.Min();
        }

        return dynamics.ZeroDelay ? error * (1 - dynamics.Success.Max()) : error;
    }

    // Outcomes that no channel can give are left out, which only saves work.
    private IEnumerable<IGrouping<Pull, Move>> Moves()
    {
        Move[] all =
        [
            .. from state in Enumerable.Range(0, dynamics.States)
            from entry in Enumerable.Range(
                dynamics.RowStart[state],
                dynamics.RowStart[state + 1] - dynamics.RowStart[state]
            )
            select new Move(state, dynamics.To[entry], dynamics.Probability[entry]),
        ];
        IEnumerable<IGrouping<Pull, Move>> readings = Enumerable
            .Range(0, Erasure)
            .Where(action => dynamics.Success[action] > 0)
            .SelectMany(action =>
                from move in all
                from reading in dynamics.Likelihoods[action][dynamics.ZeroDelay ? move.To : move.From]
                group move with
                {
                    Probability = move.Probability * reading.Probability,
                } by new Pull(action, reading.To)
            );
        return dynamics.Success.Min() < 1
            ? readings.Concat(all.GroupBy(_ => new Pull(Erasure, Pull.Erased)))
            : readings;
    }

    private readonly record struct Move(int From, int To, double Probability);
}

/// <summary>A pull's place in a <see cref="PredictionTable"/>: its lanes, and the block after its last.</summary>
internal readonly record struct Outcome(Pull Pull, int FirstLane, int States, int EndBlock);
