using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Turns a controller's α-vectors into a certificate. It rounds them up to whole numbers, and claims only the bound
/// that the rounded values still prove.
/// </summary>
internal static class UpperCertifier
{
    /// <summary>Null if the age layers do not converge, as when the controller can be wrong for ever.</summary>
    public static UpperBoundCertificate? Build(
        BeliefMdp problem,
        EvaluatedController controller,
        double resolution,
        WorkPool workers
    )
    {
        SourceChain chain = problem.Chain;
        double[] potential = chain.Potential(controller.StateCosts, chain.Means(controller.StateCosts).Max());
        if (!(potential.Max(Math.Abs) < 1e9 * controller.StateCosts.Max(Math.Abs)))
        {
            Array.Clear(potential);
        }

        double[][] values = SpanMath.Matrix(problem.Cells, controller.Nodes.Length);
        double[][] next = SpanMath.Matrix(problem.Cells, controller.Nodes.Length);
        double Largest(Func<int, int, double> of, bool ages = true)
        {
            double[] largest = new double[problem.Cells];
            workers.For(problem.Cells, controller.Loop.Steps, cell =>
            {
                bool[] reached = ages || cell % problem.Layers == 0 ? controller.Reached[cell / problem.Layers] : [];
                double most = 0;
                for (int n = 0; n < reached.Length; n++)
                {
                    most = reached[n] ? Math.Max(most, of(cell, n)) : most;
                }

                largest[cell] = most;
            });
            return largest.Max();
        }

        double Whole(int cell, int n) =>
            controller.Values[cell][n] + (cell % problem.Layers == 0 ? potential[cell / problem.Layers] : 0);
        double size = Largest((cell, n) => Math.Abs(Whole(cell, n)));
        (Fraction exactUnit, double unit) = Decimals.Unit(Math.Max(resolution, size * 1e-12));
        double Up(double value) => Math.Ceiling(value / unit) * unit;

        // The certificate needs each value in an age layer to be at least its backup. This raises one that is not, and
        // returns how far short it was.
        double Cover(int cell, int n)
        {
            double lack = cell % problem.Layers == 0 ? 0 : (next[cell][n] * (1 + BeliefMdp.Rounding)) - values[cell][n];
            values[cell][n] = lack > 0 ? Up(next[cell][n] * (1 + (2 * BeliefMdp.Rounding))) : values[cell][n];
            return lack;
        }

        // If the age layers were still rising, a second attempt with them doubled may succeed.
        for (int doubling = 0; doubling <= 1; doubling++)
        {
            Largest(
                (cell, n) => values[cell][n] = Up(Whole(cell, n) * (cell % problem.Layers == 0 ? 1 : 1 << doubling))
            );
            for (int sweep = 0; sweep < controller.MostSweeps / 4; sweep++)
            {
                controller.Loop.Backup(values, next);
                if (
                    Largest(Cover) == 0
                    && Largest((cell, n) => Math.Abs(values[cell][n])) is var largest
                    && largest < 1e15 * unit
                )
                {
                    double bound = Largest((cell, n) => next[cell][n] - values[cell][n], ages: false);
                    bound += BeliefMdp.Rounding * (largest + bound);
                    return new UpperBoundCertificate(
                        Decimals.Bound(bound, Math.Ceiling),
                        exactUnit,
                        Rows(problem, controller, values, unit)
                    );
                }
            }
        }

        return null;
    }

    private static StateLayers[][] Rows(
        BeliefMdp problem,
        EvaluatedController controller,
        double[][] values,
        double unit
    )
    {
        StateLayers Row(int state, int n)
        {
            long[] layers = new long[problem.Layers];
            for (int layer = 0; layer < layers.Length; layer++)
            {
                layers[layer] = (long)Math.Round(values[(state * problem.Layers) + layer][n] / unit);
            }

            return new StateLayers(state, layers);
        }

        return
        [
            .. controller.Nodes.Select(
                (_, n) =>
                    problem
                        .Chain.Reachable.Where(state => controller.Reached[state][n])
                        .Select(state => Row(state, n))
                        .ToArray()
            ),
        ];
    }
}
