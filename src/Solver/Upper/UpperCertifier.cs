using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Turns a controller's α-vectors into a certificate. It rounds them up to whole numbers, and claims only the bound
/// that the rounded values still prove.
/// </summary>
/// <remarks>
/// All values are first multiplied by 1 + η. That raises the bound by the share η, and gives each inequality a slack of
/// η times its own cost. A larger η is tried if the age layers had not quite converged.
/// </remarks>
internal sealed class UpperCertifier(BeliefMdp problem, EvaluatedController controller, WorkPool workers)
{
    /// <summary>The most units that a value may have, which keeps it within a long.</summary>
    private const double MostUnits = 4e18;

    private readonly double[][] values = SpanMath.Matrix(problem.Cells, controller.Nodes.Length);
    private readonly double[][] next = SpanMath.Matrix(problem.Cells, controller.Nodes.Length);
    private double unit;

    /// <summary>Null if the age layers do not converge, as when the controller can be wrong for ever.</summary>
    /// <param name="resolution">An error in the bound that is too small to matter.</param>
    public UpperBoundCertificate? Build(double resolution)
    {
        SourceChain chain = problem.Chain;
        double[] potential = chain.Potential(controller.StateCosts, chain.Means(controller.StateCosts).Max());
        if (!(potential.Max(Math.Abs) < 1e9 * controller.StateCosts.Max(Math.Abs)))
        {
            Array.Clear(potential);
        }

        double Whole(int cell, int n) =>
            controller.Values[cell][n] + (IsAge(cell) ? 0 : potential[cell / problem.Layers]);
        double size = Largest((cell, n) => Math.Abs(Whole(cell, n)));
        (Fraction exactUnit, unit) = Decimals.Unit(Math.Max(resolution, 1e-17 * size));
        double first = Math.Clamp(resolution / Math.Abs(controller.Score), 1e-9, 1e-4);
        foreach (double slack in (double[])[first, 1e-3, 1])
        {
            Largest((cell, n) => values[cell][n] = Up(Whole(cell, n) * (1 + slack)));
            if (CoverAges() && Bound() is { } bound)
            {
                return new UpperBoundCertificate(Decimals.Bound(bound, Math.Ceiling), exactUnit, Rows());
            }
        }

        return null;
    }

    /// <summary>Raises the age layers until they hold, and leaves the values' backup in <see cref="next"/>.</summary>
    private bool CoverAges()
    {
        for (int sweep = 0; sweep < controller.MostSweeps / 4; sweep++)
        {
            controller.Loop.Backup(values, next);
            if (Largest(CoverAge) == 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The least bound for which every inequality in layer 0 is sure to hold in exact arithmetic.</summary>
    private double? Bound()
    {
        double[][] sizes = SpanMath.Matrix(problem.Cells, controller.Nodes.Length);
        if (!(Largest((cell, n) => sizes[cell][n] = Math.Abs(values[cell][n])) < MostUnits * unit))
        {
            return null;
        }

        // The backup of the absolute values is the size of each sum, to which its rounding error is proportional.
        controller.Loop.Backup(sizes, sizes);
        double Error(int cell, int n) => BeliefMdp.Rounding * (sizes[cell][n] + Math.Abs(values[cell][n]));
        return Largest((cell, n) => IsAge(cell) ? 0 : next[cell][n] - values[cell][n] + Error(cell, n));
    }

    /// <summary>
    /// The certificate needs each value in an age layer to be at least its backup. This raises one that is not, and
    /// returns how far short it was.
    /// </summary>
    private double CoverAge(int cell, int n)
    {
        double lack = IsAge(cell) ? (next[cell][n] * (1 + BeliefMdp.Rounding)) - values[cell][n] : 0;
        values[cell][n] = lack > 0 ? Up(next[cell][n] * (1 + (2 * BeliefMdp.Rounding))) : values[cell][n];
        return lack;
    }

    private bool IsAge(int cell) => cell % problem.Layers > 0;

    private double Up(double value) => Math.Ceiling(value / unit) * unit;

    /// <summary>Applies a function to each cell of each pair that can occur. Gives its largest result, or 0.</summary>
    private double Largest(Func<int, int, double> of)
    {
        double[] largest = new double[problem.Cells];
        workers.For(problem.Cells, controller.Loop.Steps, cell =>
        {
            (bool[] reached, double most) = (controller.Reached[cell / problem.Layers], 0);
            for (int n = 0; n < reached.Length; n++)
            {
                most = reached[n] ? Math.Max(most, of(cell, n)) : most;
            }

            largest[cell] = most;
        });
        return largest.Aggregate(Math.Max);
    }

    private StateLayers[][] Rows()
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
