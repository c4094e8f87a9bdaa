using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace AoiiVerified.Solver;

/// <summary>Restarted GMRES (Saad and Schultz), which solves Ax = b from products with A alone.</summary>
internal static class Gmres
{
    /// <summary>The size of the Krylov space at which the method restarts.</summary>
    public const int Restart = 40;

    private const int MostCycles = 4;

    /// <summary>The best x found. The norm of its residual is never more than that of b.</summary>
    /// <param name="times">Multiplies by A.</param>
    /// <param name="right">b.</param>
    /// <param name="tolerance">The norm of the residual at which to stop.</param>
    public static double[] Solve(Func<double[], double[]> times, double[] right, double tolerance)
    {
        (double[] solution, double[] residual) = (new double[right.Length], right);
        for (int cycle = 0; cycle < MostCycles && Norm(residual) > tolerance; cycle++)
        {
            double[] next = Cycle(times, residual, tolerance);
            SpanMath.AddScaled(solution, 1, next);
            double[] left = [.. right];
            SpanMath.AddScaled(times(next), -1, left);
            if (!(Norm(left) < Norm(residual)))
            {
                break;
            }

            (solution, residual) = (next, left);
        }

        return solution;
    }

    /// <summary>
    /// Builds an orthonormal basis of the Krylov space by Arnoldi's method, and finds the vector in it with the least
    /// residual. Givens rotations keep that least-squares problem triangular.
    /// </summary>
    private static double[] Cycle(Func<double[], double[]> times, double[] right, double tolerance)
    {
        List<double[]> basis = [];
        List<double[]> triangle = [];
        List<(double Cos, double Sin)> rotations = [];
        double[] target = new double[Restart + 1];
        (double[] next, double length) = (right, target[0] = Norm(right));
        for (int k = 0; k < Restart && length > 0 && Math.Abs(target[k]) > tolerance; k++)
        {
            basis.Add(new double[next.Length]);
            SpanMath.AddScaled(next, 1 / length, basis[k]);
            next = times(basis[k]);
            double[] column = new double[k + 1];
            for (int j = 0; j <= k; j++)
            {
                column[j] = Dot(next, basis[j]);
                SpanMath.AddScaled(basis[j], -column[j], next);
            }

            foreach ((int j, (double cos, double sin)) in rotations.Index())
            {
                (column[j], column[j + 1]) = (
                    (cos * column[j]) + (sin * column[j + 1]),
                    (cos * column[j + 1]) - (sin * column[j])
                );
            }

            length = Norm(next);
            double diagonal = Math.Sqrt((column[k] * column[k]) + (length * length));
            rotations.Add((column[k] / diagonal, length / diagonal));
            (target[k], target[k + 1]) = (rotations[k].Cos * target[k], -rotations[k].Sin * target[k]);
            column[k] = diagonal;
            triangle.Add(column);
        }

        double[] solution = new double[right.Length];
        for (int k = triangle.Count - 1; k >= 0; k--)
        {
            double weight = target[k] / triangle[k][k];
            SpanMath.AddScaled(triangle[k], -weight, target);
            SpanMath.AddScaled(basis[k], weight, solution);
        }

        return solution;
    }

    private static double Norm(double[] vector) => Math.Sqrt(Dot(vector, vector));

    // Always four partial sums, so that every processor rounds alike.
    private static double Dot(double[] a, double[] b)
    {
        ReadOnlySpan<Vector256<double>> first = MemoryMarshal.Cast<double, Vector256<double>>(a.AsSpan());
        ReadOnlySpan<Vector256<double>> second = MemoryMarshal.Cast<double, Vector256<double>>(b.AsSpan());
        Vector256<double> sums = default;
        for (int k = 0; k < first.Length; k++)
        {
            sums += first[k] * second[k];
        }

        double sum = sums[0] + sums[1] + sums[2] + sums[3];
        for (int k = 4 * first.Length; k < a.Length; k++)
        {
            sum += a[k] * b[k];
        }

        return sum;
    }
}
