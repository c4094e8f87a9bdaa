using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// The paper's belief b(i, d), for ages from 0 to a cap. Each state has a row of ages, padded to whole blocks (see
/// <see cref="Blocks"/>), so that eight ages are updated at once.
/// </summary>
internal sealed class CappedBelief : Belief
{
    private readonly int cap;

    // The number of blocks in a row.
    private readonly int width;

    // The objective's AgeRows.
    private readonly BlockBuffer penalties;
    private readonly BlockBuffer fromBelow;
    private readonly BlockBuffer atCap;

    // Advance reads cells and writes spare, and then swaps them. Between slots, spare is all zeros.
    private BlockBuffer cells;
    private BlockBuffer spare;

    public CappedBelief(Objective objective, int initial)
        : base(objective, initial)
    {
        cap = objective.Cap;
        width = Blocks.Covering(cap + 1);
        (penalties, fromBelow, atCap) = objective.AgeRows;

        // MatrixProduct writes four rows at a time, so a dense chain needs up to three spare rows.
        int rows = Dynamics.States + (Dynamics.Dense is null ? 0 : MatrixProduct.Height - 1);
        (cells, spare) = (new(rows * width), new(rows * width));
        Row(initial)[0] = 1;
    }

    public CappedBelief(Objective objective, TraceStart start)
        : this(
            objective.Uncapped ? throw new InputException("a start lists its ages, so it needs a cap") : objective,
            objective.Dynamics.Initial
        )
    {
        double[][] belief = start.GetBelief();
        if (belief.Length != Dynamics.States || belief[0].Length != cap + 1)
        {
            throw new InputException("the start was made for a scenario with other states or another cap");
        }

        int[] states = [.. Enumerable.Range(0, belief.Length)];
        Array.ForEach(states, state => belief[state].CopyTo(Row(state)));
        Summarize(states);
        StartFrom(Array.FindAll(states, state => Mass[state] > 0), objective.Scenario.FindState(start.Estimate));
    }

    /// <summary>b(state, ·).</summary>
    public Span<double> Row(int state) => cells.Doubles.Slice(state * width * Blocks.Lanes, cap + 1);

    public override void ProjectAges(int state, Span<double> destination)
    {
        if (Objective.HasAgeList)
        {
            ProjectFromAgeList(state, destination);
            return;
        }

        ref Block row = ref cells.Span.At(state * width);
        double age = Moment.At(state);
        double growing = Mass.At(state);
        for (int k = 0; k < destination.Length; k++)
        {
            // With f(d) = d, each slot adds the mass that is still below the cap. Mass of age cap − k reaches the cap
            // after k slots.
            growing = k < cap ? growing - Blocks.Lane(ref row, cap - k) : 0;
            age += growing;
            destination[k] = age;
        }
    }

    public override void GetLayers(int state, Span<double> layers)
    {
        if (!Objective.HasAgeList)
        {
            base.GetLayers(state, layers);
            return;
        }

        layers.Clear();
        double tail = 0;
        for (int age = cap; age >= 0; age--)
        {
            tail += Row(state)[age];
            layers[Math.Min(age, layers.Length - 1)] = tail;
        }
    }

    protected override void ApplyLikelihood(int state, double likelihood, double evidence)
    {
        base.ApplyLikelihood(state, likelihood, evidence);
        foreach (ref Block block in cells.Span.Slice(state * width, width))
        {
            block = block * likelihood / evidence;
        }
    }

    protected override void Advance(ReadOnlySpan<int> sources, double evidence, ReadOnlySpan<int> targets)
    {
        if (Dynamics.Dense is { } matrix)
        {
            MoveAndAge(sources, evidence, matrix);
        }
        else
        {
            MoveAndAge(sources, evidence);
        }

        Span<Block> old = cells.Span;
        foreach (int state in Support)
        {
            Mass.At(state) = Moment.At(state) = 0;
            for (int block = 0; block < width; block++)
            {
                old.At((state * width) + block) = Block.Zero;
            }
        }

        (cells, spare) = (spare, cells);
        Summarize(targets);
    }

    protected override void Reset(int state)
    {
        base.Reset(state);
        Span<Block> row = cells.Span.Slice(state * width, width);
        row[0] = Vector512.CreateScalar(Mass[state]);
        for (int block = 1; block < row.Length; block++)
        {
            row[block] = Block.Zero;
        }
    }

    /// <summary>One block of a row, a slot older and divided by the evidence.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block Aged(ref Block ages, Block shift, Block stay, double evidence) =>
        ((Blocks.Shifted(ref ages) * shift) + (ages * stay)) / evidence;

    private void ProjectFromAgeList(int state, Span<double> destination)
    {
        Span<Block> row = cells.Span.Slice(state * width, width);
        for (int k = 0; k < destination.Length; k++)
        {
            Block sum = Block.Zero;
            for (int block = 0; block < row.Length; block++)
            {
                sum += row[block] * Vector512.Create<double>(penalties.Doubles[((block * Blocks.Lanes) + k + 1)..]);
            }

            destination[k] = Blocks.Sum(sum);
        }
    }

    /// <summary>Ages the sources' rows and adds each to its successors' rows in <see cref="spare"/>.</summary>
    private void MoveAndAge(ReadOnlySpan<int> sources, double evidence)
    {
        (int[] rowStart, int[] to, double[] probability) = (Dynamics.RowStart, Dynamics.To, Dynamics.Probability);
        int stride = width;
        Span<Block> old = cells.Span;
        Span<Block> next = spare.Span;
        for (int block = 0; block < stride; block++)
        {
            (Block shift, Block stay) = (fromBelow.Span[block], atCap.Span[block]);
            foreach (int source in sources)
            {
                ref Block before = ref old.At((source * stride) + block);
                Block aged = Aged(ref before, shift, stay, evidence);
                for (int entry = rowStart.At(source), end = rowStart.At(source + 1); entry < end; entry++)
                {
                    next.At((to.At(entry) * stride) + block) += aged * probability.At(entry);
                }
            }
        }
    }

    /// <summary>The same for a dense chain, as a matrix product.</summary>
    private void MoveAndAge(ReadOnlySpan<int> sources, double evidence, DenseMatrix matrix)
    {
        // The rows are aged in place. Each block reads the last age of the block below, so the oldest goes first.
        Span<Block> old = cells.Span;
        for (int block = width - 1; block >= 0; block--)
        {
            (Block shift, Block stay) = (fromBelow.Span[block], atCap.Span[block]);
            foreach (int source in sources)
            {
                ref Block ages = ref old.At((source * width) + block);
                ages = Aged(ref ages, shift, stay, evidence);
            }
        }

        for (int target = 0; target < Dynamics.States; target += MatrixProduct.Height)
        {
            Span<Block> next = spare.Span.Slice(target * width, MatrixProduct.Height * width);
            MatrixProduct.Multiply(sources, matrix.Cells[target..], matrix.Stride, old, next);
        }
    }

    /// <summary>Recomputes π and m from the rows of some states.</summary>
    private void Summarize(ReadOnlySpan<int> states)
    {
        Span<Block> all = cells.Span;
        Span<Block> weights = penalties.Span[..width];
        foreach (int state in states)
        {
            (Block mass, Block moment) = (Block.Zero, Block.Zero);
            for (int block = 0; block < weights.Length; block++)
            {
                Block part = all.At((state * weights.Length) + block);
                mass += part;
                moment += part * weights[block];
            }

            Mass.At(state) = Blocks.Sum(mass);
            Moment.At(state) = Blocks.Sum(moment);
        }
    }
}
