using System.Runtime.Intrinsics;

namespace AoiiVerified.Solver;

/// <summary>Eight similar belief points, one in each lane of a SIMD vector, so that they are priced together.</summary>
/// <param name="Points">Their positions. The last block of a state may have fewer.</param>
/// <param name="Excess">Their excesses.</param>
/// <param name="Cells">The cells that any of them has. The smallest come first, to rule out a fit soonest.</param>
/// <param name="Amounts">Their amounts in each of those cells.</param>
internal sealed record PointBlock(int[] Points, Vector256<float> Excess, int[] Cells, Vector256<float>[] Amounts);

/// <summary>
/// The belief points with a positive excess, in blocks. The others could add nothing to an interpolation.
/// </summary>
internal sealed class PointIndex
{
    private readonly BeliefMdp problem;

    // Where each point is among the blocks of its key, if it is in one.
    private readonly (int Block, int Lane)?[] places;

    /// <param name="problem">The problem.</param>
    /// <param name="points">The points.</param>
    /// <param name="excess">Their excesses. It may be longer, to leave room for more points.</param>
    /// <param name="workers">The threads.</param>
    public PointIndex(BeliefMdp problem, List<BeliefPoint> points, double[] excess, WorkPool workers)
    {
        (this.problem, Points, Excess, places) = (problem, points, excess, new (int, int)?[excess.Length]);
        ILookup<int, int> byKey = Enumerable.Range(0, points.Count).Where(IsUseful).ToLookup(KeyOf);
        Blocks = new List<PointBlock>[problem.States];
        workers.For(problem.States, 2000L * points.Count, state =>
        {
            int[] members = [.. byKey[state]];
            Array.Sort(members, BySupport);
            float[] cells = members.Length == 0 ? [] : Scratch();
            Blocks[state] = [.. members.Chunk(Vector256<float>.Count).Select(chunk => Pack(chunk, cells))];
            foreach ((int k, int member) in members.Index())
            {
                places[member] = Math.DivRem(k, Vector256<float>.Count);
            }
        });
    }

    public List<BeliefPoint> Points { get; }

    public double[] Excess { get; }

    /// <summary>The blocks, by the value that their points hold, or else by their most probable state.</summary>
    public List<PointBlock>[] Blocks { get; }

    /// <summary>Changes a point's excess, and takes the point in if it was not there.</summary>
    public void Set(int point, double excess)
    {
        Excess[point] = excess;
        List<PointBlock> blocks = Blocks[KeyOf(point)];
        if (places[point] is (int block, int lane))
        {
            blocks[block] = blocks[block] with
            {
                Excess = blocks[block].Excess.WithElement(lane, (float)Math.Max(excess, 0)),
            };
        }
        else if (IsUseful(point))
        {
            int[] others = blocks is [.., var last] && last.Points.Length < Vector256<float>.Count ? last.Points : [];
            blocks.RemoveRange(blocks.Count - Math.Sign(others.Length), Math.Sign(others.Length));
            places[point] = (blocks.Count, others.Length);
            blocks.Add(Pack([.. others, point], Scratch()));
        }
    }

    private bool IsUseful(int point) => Excess[point] > 0 && problem.MayBePoint(Points[point].Belief);

    private int KeyOf(int point) => Points[point].Belief.Held ?? Points[point].Belief.Mode;

    private float[] Scratch() => new float[problem.Cells * Vector256<float>.Count];

    private int BySupport(int a, int b)
    {
        ((int Cell, double Amount)[] first, (int Cell, double Amount)[] second) = (Points[a].Cells, Points[b].Cells);
        int order = Points[a].Belief.States.AsSpan().SequenceCompareTo(Points[b].Belief.States);
        for (int k = 0; order == 0 && k < Math.Min(first.Length, second.Length); k++)
        {
            order = first[k].Cell - second[k].Cell;
        }

        return order != 0 ? order : a - b;
    }

    private PointBlock Pack(int[] members, float[] scratch)
    {
        int width = Vector256<float>.Count;
        Span<float> excess = stackalloc float[width];
        HashSet<int> used = [];
        foreach ((int lane, int member) in members.Index())
        {
            excess[lane] = (float)Excess[member];
            foreach ((int cell, double amount) in Points[member].Cells)
            {
                used.Add(cell);
                scratch[(cell * width) + lane] = (float)amount;
            }
        }

        int[] cells = [.. used];
        Array.Sort(Array.ConvertAll(cells, cell => Vector256.Sum(Vector256.Create(scratch, cell * width))), cells);
        Vector256<float>[] amounts = Array.ConvertAll(cells, cell => Vector256.Create(scratch, cell * width));
        Array.ForEach(cells, cell => Array.Clear(scratch, cell * width, width));
        return new PointBlock(members, Vector256.Create<float>(excess), cells, amounts);
    }
}
