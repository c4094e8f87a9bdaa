using System.Numerics;
using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// The children of one <see cref="SearchNode"/>: its columns advanced by a slot, under every outcome at once. Column 0
/// is then the new π, column 1 is the new age moment m, and column k + 1 is the new u_k.
/// </summary>
/// <remarks>
/// Call <see cref="Predict"/>, then <see cref="Commit"/> for each outcome, and then <see cref="Clear"/>. Several loops
/// are marked NoInlining, because each runs faster when it has the processor's registers to itself.
/// </remarks>
internal sealed class NodePrediction
{
    private readonly PredictionTable table;
    private readonly int columns;

    // The column whose largest entry is the estimate for the plain AoII: π for MAP, and m for age-aware.
    private readonly int scoreColumn;
    private readonly OutcomeEstimation? general;

    // Column c of the table's block b is at sums[b · columns + c].
    private readonly BlockBuffer sums;
    private readonly NodePropagator propagator;

    // The blocks that have mass, in ascending order, and then int.MaxValue. A "position" is an index into this list.
    private readonly int[] blocks;

    // What one unit of mass holds in each column once its age is reset: 1, and then f(0), f(1) and so on.
    private readonly double[] afterReset;

    public NodePrediction(Objective objective, int depth)
    {
        table = objective.Dynamics.Predictions;
        columns = depth + 1;
        scoreColumn = objective.Estimator == Estimator.Map ? 0 : 1;
        general = objective.IsPlain ? null : new OutcomeEstimation(objective);
        int count = table.OutcomeOf.Length;
        sums = new BlockBuffer(count * columns);
        blocks = new int[count + 1];
        propagator = new NodePropagator(objective.Dynamics, columns, sums, blocks);
        afterReset = [1, .. Enumerable.Range(0, depth).Select(age => objective.AgePenalty(age))];
    }

    /// <summary>
    /// Advances a node under every outcome, and returns the number of blocks that have mass. The first outcome starts
    /// at position 0, and each later one at the <see cref="Branch.End"/> of the one before.
    /// </summary>
    public int Predict(SearchNode node, bool withErasure) => propagator.Propagate(node, withErasure);

    /// <summary>Chooses the estimate for the outcome that starts at a position, and resets that state's age.</summary>
    public Branch Commit(int start, SearchNode parent)
    {
        if (general is not null)
        {
            return CommitGeneral(start, parent, general);
        }

        (int action, int lane, int end) = FindEstimate(sums.Span, columns, start);
        Branch branch = new(action, start, end, table.LaneState.At(lane), MomentAt(sums.Span, columns, lane));
        Reset(lane);
        return branch;
    }

    /// <summary>
    /// Adds each outcome's <see cref="Branch.Gain"/> to its action's total. This replaces <see cref="Commit"/> at the
    /// last level of the tree for the plain AoII, where nothing follows and so no reset is needed.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void AddLeafGains(int count, double[] gains)
    {
        Span<Block> all = sums.Span;
        for (int position = 0; position < count; )
        {
            (int action, int lane, position) = FindEstimate(all, 2, position);
            gains.At(action) += MomentAt(all, 2, lane);
        }
    }

    /// <summary>
    /// Lower and upper bounds on the value V after a branch, apart from the least price. The lower bound lets the
    /// monitor know the state when it makes its next estimate, and counts no later slot. The upper bound takes the
    /// cheapest action in every slot, never resets an age, and charges the largest weight.
    /// </summary>
    public (double Least, double Most) Bounds(Branch branch)
    {
        Span<Block> all = sums.Span;
        Span<Block> errors = table.LeastError.Span;
        (Block least, Block most) = (Block.Zero, Block.Zero);
        foreach (int block in blocks.AsSpan(branch.Start..branch.End))
        {
            ref Block first = ref all.At(block * columns);
            least += Unsafe.Add(ref first, 2) * errors.At(block);
            for (int column = 2; column < columns; column++)
            {
                most += Unsafe.Add(ref first, column);
            }
        }

        return (Blocks.Sum(least), Blocks.Sum(most) * table.LargestWeight);
    }

    /// <summary>
    /// Copies a branch into a child node. A child with slots left gets π and the new u_k, and needs no m. A leaf gets π
    /// and m, for the terminal cost.
    /// </summary>
    public void Extract(Branch branch, SearchNode child)
    {
        Extract(branch.Start, branch.End, child, skipped: columns - child.Columns);
        child.Estimate = branch.Estimate;
    }

    /// <summary>Copies one column of a dense chain's branch, putting state i at destination[8 · i].</summary>
    public void CopyColumn(Branch branch, int column, Span<double> destination)
    {
        Span<Block> all = sums.Span;
        int place = 0;
        foreach (int block in blocks.AsSpan(branch.Start..branch.End))
        {
            ref Block source = ref all.At((block * columns) + column);
            for (int lane = 0; lane < Blocks.Lanes; lane++, place += Blocks.Lanes)
            {
                destination.At(place) = Blocks.Lane(ref source, lane);
            }
        }
    }

    /// <summary>Zeroes the blocks that got mass, ready for the next node.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Clear(int count)
    {
        Span<Block> all = sums.Span;
        int width = columns;
        foreach (int block in blocks.AsSpan(0, count))
        {
            ref Block first = ref all.At(block * width);
            first = Unsafe.Add(ref first, 1) = Block.Zero;
            for (int column = 2; column < width; column++)
            {
                Unsafe.Add(ref first, column) = Block.Zero;
            }
        }
    }

    private Branch CommitGeneral(int start, SearchNode parent, OutcomeEstimation estimation)
    {
        OutcomeLayout outcome = table.OutcomeOf[blocks[start]];
        int end = start + 1;
        while (blocks[end] < outcome.EndBlock)
        {
            end++;
        }

        Extract(start, end, estimation.Advanced, skipped: 0);
        (int estimate, double cost) = estimation.EstimateAndCost(parent, outcome.Pull);

        // The estimate may be a state that cannot follow this outcome, and then there is no age to reset.
        if (table.LaneOf(outcome, estimate) is >= 0 and int lane)
        {
            Reset(lane);
        }

        return new Branch(outcome.Pull.Action, start, end, estimate, -cost);
    }

    private void Reset(int lane)
    {
        ref Block first = ref sums.Span.At((int)((uint)lane / Blocks.Lanes) * columns);
        int at = lane & (Blocks.Lanes - 1);
        for (int column = 1; column < columns; column++)
        {
            Blocks.Lane(ref Unsafe.Add(ref first, column), at) = afterReset.At(column) * Blocks.Lane(ref first, at);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Extract(int start, int end, SearchNode child, int skipped)
    {
        Span<Block> all = sums.Span;
        (int[] states, double[] entries, int width) = (child.States, child.Entries, child.Columns);
        int count = 0;
        foreach (int block in blocks.AsSpan(start, end - start))
        {
            ref Block first = ref all.At(block * columns);
            ulong lanes = Vector512.GreaterThan(first, Block.Zero).ExtractMostSignificantBits();
            for (; lanes != 0; lanes &= lanes - 1, count++)
            {
                int lane = BitOperations.TrailingZeroCount(lanes);
                states.At(count) = table.LaneState.At((block * Blocks.Lanes) + lane);
                entries.At(count * width) = Blocks.Lane(ref first, lane);
                for (int column = 1; column < width; column++)
                {
                    ref Block source = ref Unsafe.Add(ref first, column + skipped);
                    entries.At((count * width) + column) = Blocks.Lane(ref source, lane);
                }
            }
        }

        child.Count = count;
    }

    /// <summary>The age moment m of the state in a lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double MomentAt(Span<Block> all, int width, int lane) =>
        Blocks.Lane(ref all.At(((int)((uint)lane / Blocks.Lanes) * width) + 1), lane & (Blocks.Lanes - 1));

    /// <summary>
    /// For the outcome that starts at a position: its action, the lane of the first state whose score ties with the
    /// largest, and the position of the next outcome.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Action, int Lane, int End) FindEstimate(Span<Block> all, int width, int position)
    {
        (int[] list, int score, int next) = (blocks, scoreColumn, position);
        int block = list.At(position);
        ref OutcomeLayout outcome = ref table.OutcomeOf.At(block);
        (int action, int end) = (outcome.Pull.Action, outcome.EndBlock);
        (Block mass, Block best) = (Block.Zero, Block.Zero);
        do
        {
            ref Block sum = ref all.At(block * width);
            mass += sum;
            best = Vector512.MaxNative(best, Unsafe.Add(ref sum, score));
            block = list.At(++next);
        } while (block < end);

        // The outcome is unnormalised, so the tolerance scales with its mass.
        Block enough = Vector512.Create(Blocks.Max(best) - (TieBreaking.Tolerance * Blocks.Sum(mass)));
        ulong tied;
        do
        {
            block = list.At(position++);
            tied = Vector512.GreaterThanOrEqual(all.At((block * width) + score), enough).ExtractMostSignificantBits();
        } while (tied == 0);

        return (action, (block * Blocks.Lanes) + BitOperations.TrailingZeroCount(tied), next);
    }
}
