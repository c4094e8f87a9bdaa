namespace AoiiVerified.Model;

/// <summary>
/// The transition matrix, laid out so that one pass over a belief predicts the next state under every outcome.
/// An outcome is one reading of one sensor, or the erasure that all sensors share. It owns a run of blocks whose
/// lanes are the states that can follow it, in scenario order. A state's entries say what it adds to which block.
/// </summary>
internal sealed class PredictionTable
{
    public PredictionTable(Dynamics dynamics)
    {
        Erasure = dynamics.Success.Length;
        List<(int Action, int[] Sources)> outcomes = [.. Outcomes(dynamics)];
        List<int> laneState = [];
        List<(int Action, int End)> owner = [];
        List<(int Block, int Lane, double Probability)>[] parts =
        [
            .. Enumerable.Range(0, dynamics.States).Select(_ => new List<(int, int, double)>()),
        ];
        foreach ((int action, int[] sources) in outcomes)
        {
            int[] targets =
            [
                .. sources
                    .SelectMany(source => dynamics.To[dynamics.RowStart[source]..dynamics.RowStart[source + 1]])
                    .Distinct()
                    .Order(),
            ];
            foreach (int source in sources)
            {
                for (int entry = dynamics.RowStart[source]; entry < dynamics.RowStart[source + 1]; entry++)
                {
                    (int block, int lane) = Math.DivRem(Array.BinarySearch(targets, dynamics.To[entry]), Blocks.Lanes);
                    parts[source].Add((owner.Count + block, lane, dynamics.Probability[entry]));
                }
            }

            int blocks = Blocks.Covering(targets.Length);
            owner.AddRange(Enumerable.Repeat((action, owner.Count + blocks), blocks));
            laneState.AddRange(targets);
            laneState.AddRange(new int[(blocks * Blocks.Lanes) - targets.Length]);
        }

        LaneState = [.. laneState];
        Owner = [.. owner];
        Missed = new BlockBuffer(owner.Count);
        double[] missed =
        [
            .. dynamics.RowStart.Zip(dynamics.RowStart[1..], (first, end) =>
                1 - dynamics.Probability[first..end].Max()
            ),
        ];
        Array.ConvertAll(LaneState, state => missed[state]).CopyTo(Missed.Doubles);

        EntryStart = new int[dynamics.States + 1];
        ErasureStart = new int[dynamics.States];
        EntryBlock = [.. parts.SelectMany(row => row.Select(part => part.Block).Distinct())];
        EntryProbabilities = new BlockBuffer(EntryBlock.Length);
        int next = 0;
        for (int state = 0; state < dynamics.States; state++)
        {
            ErasureStart[state] = next;
            foreach (
                IGrouping<int, (int Block, int Lane, double Probability)> block in parts[state]
                    .GroupBy(part => part.Block)
            )
            {
                foreach ((_, int lane, double probability) in block)
                {
                    EntryProbabilities.Doubles[(next * Blocks.Lanes) + lane] = probability;
                }

                next++;
                ErasureStart[state] += Owner[block.Key].Action == Erasure ? 0 : 1;
            }

            EntryStart[state + 1] = next;
        }
    }

    /// <summary>The action number that stands for the shared erasure: one past the last action.</summary>
    public int Erasure { get; }

    /// <summary>For each block, the action of its outcome, and one past that outcome's last block.</summary>
    public (int Action, int End)[] Owner { get; }

    /// <summary>The state in each lane of each block. Spare lanes never get mass.</summary>
    public int[] LaneState { get; }

    /// <summary>For the state i in each lane, 1 − max_j P(i, j): the least chance that a guess of its successor is wrong.</summary>
    public BlockBuffer Missed { get; }

    /// <summary>State i has the entries EntryStart[i] up to EntryStart[i + 1].</summary>
    public int[] EntryStart { get; }

    /// <summary>Where each state's entries for the erasure begin. They come last.</summary>
    public int[] ErasureStart { get; }

    public int[] EntryBlock { get; }

    public BlockBuffer EntryProbabilities { get; }

    // Outcomes that no channel can give are left out, which only saves work.
    private IEnumerable<(int Action, int[] Sources)> Outcomes(Dynamics dynamics)
    {
        int[] states = [.. Enumerable.Range(0, dynamics.States)];
        IEnumerable<(int, int[])> readings =
            from action in Enumerable.Range(0, Erasure)
            where dynamics.Success[action] > 0
            from reading in states.GroupBy(state => dynamics.ReadingOf[action][state])
            select (action, reading.ToArray());
        return dynamics.Success.Min() < 1 ? readings.Append((Erasure, states)) : readings;
    }
}
