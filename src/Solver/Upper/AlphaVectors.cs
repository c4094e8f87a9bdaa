using System.Numerics;
using System.Runtime.InteropServices;

namespace AoiiVerified.Solver;

/// <summary>
/// The α-vectors of a controller's nodes. A node's relative cost-to-go is linear in the belief, and its α-vector holds
/// the coefficients. This finds the node that is best for a given belief. In a large controller it searches only the
/// nodes whose own most probable state is a likely one in that belief. For a belief that holds the last value, it
/// searches the nodes with that estimate.
/// </summary>
internal sealed class AlphaVectors
{
    /// <summary>Up to this many nodes, all are tried.</summary>
    private const int Few = 256;

    private readonly BeliefMdp problem;
    private readonly double[][] values;
    private readonly WorkPool workers;

    // The nodes by their most probable state, where each state's run begins, and the values in that order.
    private readonly int[] order;
    private readonly int[] runs;
    private readonly float[][] sorted;

    // The best node for being certain of each state.
    private readonly int[] forState;

    /// <param name="problem">The problem.</param>
    /// <param name="values">Indexed [cell][node].</param>
    /// <param name="modes">The most probable state at each node, or its estimate where the last value is held.</param>
    /// <param name="workers">Counts the work.</param>
    public AlphaVectors(BeliefMdp problem, double[][] values, int[] modes, WorkPool workers)
    {
        (this.problem, this.values, this.workers) = (problem, values, workers);
        order = [.. Enumerable.Range(0, modes.Length).OrderBy(n => modes[n])];
        runs = new int[problem.States + 1];
        Array.ForEach(modes, mode => runs[mode + 1]++);
        for (int state = 0; state < problem.States; state++)
        {
            runs[state + 1] += runs[state];
        }

        sorted = Array.ConvertAll(values, row => Array.ConvertAll(order, n => (float)row[n]));
        forState = [.. Enumerable.Range(0, problem.States).Select(state => Best(problem.JustRead(state, 0)).Node)];
        double[] cells = new double[problem.Cells];
        Array.ForEach(problem.Chain.Reachable, state =>
            cells[state * problem.Layers] = problem.Chain.Stationary[state] + 1e-9
        );
        Belief unknown = Belief.FromCells(cells, problem.Layers);
        Restarts =
        [
            .. problem.Actions.Select(
                (action, a) =>
                    Enumerable
                        .Range(0, action.Readings)
                        .Select(o => Best(problem.Condition(unknown, new Pull(a, o))).Node)
                        .ToArray()
            ),
        ];
    }

    /// <summary>For each action and reading, the best node if that reading is all that is known.</summary>
    public int[][] Restarts { get; }

    /// <summary>The best node for slot 0. Only where its pull leads matters, as that slot has no penalty.</summary>
    public int Start(PolicyNode[] nodes)
    {
        Belief read = problem.AtFirstPull;
        (int Reading, Belief Belief)[][] outcomes =
        [
            .. problem.Actions.Select(
                (_, a) =>
                    Array.ConvertAll(problem.Observations(read, a), o => (o, problem.Condition(read, new Pull(a, o))))
            ),
        ];
        double Cost(PolicyNode node) =>
            outcomes[node.Action]
                .Sum(at => problem.Actions[node.Action].Channel(at.Reading) * Value(at.Belief, node.After(at.Reading)));
        return Enumerable
            .Range(0, nodes.Length)
            .Where(n => nodes[n].Estimate == (read.Held ?? nodes[n].Estimate))
            .MinBy(n => Cost(nodes[n]));
    }

    /// <summary>
    /// For each reading of an action, the node to go to if a belief had all but ruled that reading out.
    /// </summary>
    public int[] AfterSurprise(Belief belief, int action) =>
        Array.ConvertAll(problem.Surprises.Explanations(belief.Mode, action), state => forState[state]);

    public double Value(Belief belief, int node)
    {
        double sum = 0;
        for (int s = 0, at = 0; s < belief.States.Length; s++)
        {
            for (int layer = 0; layer < belief.Layers; layer++)
            {
                sum += belief.Amounts[at++] * values[(belief.States[s] * belief.Layers) + layer][node];
            }
        }

        return sum;
    }

    public (int Node, double Value) Best(Belief belief, int except = -1)
    {
        (int Node, float Value) best = (-1, float.PositiveInfinity);
        double mass = belief.Mass;
        if (belief.Held is { } held)
        {
            best.Node = order[runs[held]];
            Search(belief, mass, runs[held], runs[held + 1], except, ref best);
        }
        else if (order.Length > Few && belief.States.Length > 0)
        {
            double heavy = 0.3 * belief.ModeProbability;
            for (int s = 0; s < belief.States.Length; s++)
            {
                if (belief.Probability(s) >= heavy)
                {
                    Search(belief, mass, runs[belief.States[s]], runs[belief.States[s] + 1], except, ref best);
                }
            }
        }

        if (best.Node < 0)
        {
            Search(belief, mass, 0, order.Length, except, ref best);
        }

        return (Math.Max(best.Node, 0), Value(belief, Math.Max(best.Node, 0)));
    }

    private static float Least(ReadOnlySpan<float> values)
    {
        ReadOnlySpan<Vector<float>> blocks = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<float> lanes = new(float.PositiveInfinity);
        foreach (Vector<float> block in blocks)
        {
            lanes = Vector.ConditionalSelect(Vector.LessThan(block, lanes), block, lanes);
        }

        float least = float.PositiveInfinity;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            least = lanes[lane] < least ? lanes[lane] : least;
        }

        foreach (float value in values[(blocks.Length * Vector<float>.Count)..])
        {
            least = value < least ? value : least;
        }

        return least;
    }

    private void Search(Belief belief, double mass, int from, int to, int except, ref (int Node, float Value) best)
    {
        Span<float> sums = to - from <= 4096 ? stackalloc float[to - from] : new float[to - from];
        int used = 4;
        for (int s = 0, at = 0; s < belief.States.Length; s++)
        {
            for (int layer = 0; layer < belief.Layers; layer++, at++)
            {
                if (belief.Amounts[at] > 1e-5 * problem.Time.Negligible * mass)
                {
                    float[] row = sorted[(belief.States[s] * problem.Layers) + layer];
                    SpanMath.AddScaled(row.AsSpan(from..to), (float)(belief.Amounts[at] / mass), sums);
                    used++;
                }
            }
        }

        if (except >= 0 && order.AsSpan(from..to).IndexOf(except) is >= 0 and int skipped)
        {
            sums[skipped] = float.PositiveInfinity;
        }

        if (Least(sums) is var least && least < best.Value)
        {
            // A search of the bits is vectorised, where one of the floats is not. No sum is −0.
            int position = MemoryMarshal.Cast<float, int>(sums).IndexOf(BitConverter.SingleToInt32Bits(least));
            best = (order[from + position], least);
        }

        workers.Count((used * (10L + (sums.Length / 6))) + (5 * belief.Amounts.Length));
    }
}
