using Fractions;

namespace AoiiVerified.Solver;

/// <summary>Rounds a plan's values, and claims only the bound that the rounded values still show.</summary>
internal static class UpperProof
{
    /// <summary>Null if the values of age do not settle, as when the controller can be wrong for ever.</summary>
    public static UpperBoundCertificate? Build(Problem problem, Plan plan, double resolution, Workers workers)
    {
        SourceChain chain = problem.Chain;
        double[] potential = chain.Potential(plan.StateCosts, chain.Means(plan.StateCosts).Max());
        if (!(potential.Max(Math.Abs) < 1e9 * plan.StateCosts.Max(Math.Abs)))
        {
            Array.Clear(potential);
        }

        double[][] values = Vectors.Matrix(problem.Cells, plan.Nodes.Length);
        double[][] next = Vectors.Matrix(problem.Cells, plan.Nodes.Length);
        double Largest(Func<int, int, double> of, bool ages = true)
        {
            double[] largest = new double[problem.Cells];
            workers.For(problem.Cells, plan.Loop.Steps, cell =>
            {
                bool[] reached = ages || cell % problem.Depth == 0 ? plan.Reached[cell / problem.Depth] : [];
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
            plan.Values[cell][n] + (cell % problem.Depth == 0 ? potential[cell / problem.Depth] : 0);
        double size = Largest((cell, n) => Math.Abs(Whole(cell, n)));
        (Fraction exactUnit, double unit) = Decimals.Unit(Math.Max(resolution, size * 1e-12));
        double Up(double value) => Math.Ceiling(value / unit) * unit;

        // Raises each value of age to cover its backup, and tells how far the one that lacked most was short.
        double Cover(int cell, int n)
        {
            double lack = cell % problem.Depth == 0 ? 0 : (next[cell][n] * (1 + Problem.Rounding)) - values[cell][n];
            values[cell][n] = lack > 0 ? Up(next[cell][n] * (1 + (2 * Problem.Rounding))) : values[cell][n];
            return lack;
        }

        // Values of age that are still rising may cover their backups once doubled.
        for (int doubling = 0; doubling <= 1; doubling++)
        {
            Largest(
                (cell, n) => values[cell][n] = Up(Whole(cell, n) * (cell % problem.Depth == 0 ? 1 : 1 << doubling))
            );
            for (int sweep = 0; sweep < plan.Patience / 4; sweep++)
            {
                plan.Loop.Backup(values, next);
                if (
                    Largest(Cover) == 0
                    && Largest((cell, n) => Math.Abs(values[cell][n])) is var largest
                    && largest < 1e15 * unit
                )
                {
                    double bound = Largest((cell, n) => next[cell][n] - values[cell][n], ages: false);
                    bound += Problem.Rounding * (largest + bound);
                    return new UpperBoundCertificate(
                        Decimals.Bound(bound, Math.Ceiling),
                        exactUnit,
                        Rows(problem, plan, values, unit)
                    );
                }
            }
        }

        return null;
    }

    private static StateLayers[][] Rows(Problem problem, Plan plan, double[][] values, double unit)
    {
        StateLayers Row(int state, int n)
        {
            long[] layers = new long[problem.Depth];
            for (int layer = 0; layer < layers.Length; layer++)
            {
                layers[layer] = (long)Math.Round(values[(state * problem.Depth) + layer][n] / unit);
            }

            return new StateLayers(state, layers);
        }

        return
        [
            .. plan.Nodes.Select(
                (_, n) =>
                    problem
                        .Chain.Reachable.Where(state => plan.Reached[state][n])
                        .Select(state => Row(state, n))
                        .ToArray()
            ),
        ];
    }
}
