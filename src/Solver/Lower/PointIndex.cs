using System.Runtime.Intrinsics;

namespace AoiiVerified.Solver;

/// <summary>Eight similar belief points, one in each lane of a SIMD vector, so that they are priced together.</summary>
/// <param name="Points">Their positions. The last block of a state may have fewer.</param>
/// <param name="Excess">Their excesses.</param>
/// <param name="Cells">The cells that any of them has. The smallest come first, to rule out a fit soonest.</param>
/// <param name="Amounts">Their amounts in each of those cells.</param>
internal sealed record PointBlock(int[] Points, Vector256<float> Excess, int[] Cells, Vector256<float>[] Amounts);

/// <summary>
/// The belief points with a positive excess, in blocks, by their most probable state. The other points could add
/// nothing to an interpolation.
/// </summary>
internal sealed class PointIndex
{
    public PointIndex(BeliefMdp problem, List<BeliefPoint> points, double[] excess, WorkPool workers)
    {
        (Points, Excess) = (points, excess);
        ILookup<int, int> byMode = Enumerable
            .Range(0, excess.Length)
            .Where(k => excess[k] > 0)
            .ToLookup(k => points[k].Belief.Mode);
        ByMode = new PointBlock[problem.States][];
        workers.For(problem.States, 2000L * excess.Length, state =>
        {
            int[] members = [.. byMode[state]];
            Array.Sort(members, BySupport);
            float[] cells = members.Length == 0 ? [] : new float[problem.Cells * Vector256<float>.Count];
            ByMode[state] = [.. members.Chunk(Vector256<float>.Count).Select(chunk => Pack(chunk, cells))];
        });
    }

    public List<BeliefPoint> Points { get; }

    public double[] Excess { get; }

    public PointBlock[][] ByMode { get; }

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
