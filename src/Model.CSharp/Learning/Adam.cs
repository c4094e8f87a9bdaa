using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>Adam (Kingma and Ba), with β = (0.9, 0.999).</summary>
internal sealed class Adam(int parameters)
{
    public const double LearningRate = 0.001;

    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double Epsilon = 1e-8;
    private const int Stretch = 1024;

    private readonly double[] firstMoment = new double[parameters];
    private readonly double[] secondMoment = new double[parameters];
    private double firstBias = 1;
    private double secondBias = 1;

    /// <summary>Moves the weights against the gradient, and zeroes the gradient.</summary>
    public void Step(Span<double> weights, Span<double> gradient)
    {
        firstBias *= FirstDecay;
        secondBias *= SecondDecay;

        // The moments are plain decayed sums; their factors (1 − β) and the bias corrections are folded in here.
        double secondScale = Math.Sqrt((1 - SecondDecay) / (1 - secondBias));
        double rate = LearningRate * (1 - FirstDecay) / (1 - firstBias) / secondScale;

        // A stretch at a time, to stay in the cache between passes.
        for (int start = 0; start < parameters; start += Stretch)
        {
            int length = Math.Min(Stretch, parameters - start);
            Span<double> g = gradient.Slice(start, length);
            Span<double> m = firstMoment.AsSpan(start, length);
            Span<double> v = secondMoment.AsSpan(start, length);
            Span<double> w = weights.Slice(start, length);
            TensorPrimitives.MultiplyAdd(m, FirstDecay, g, m);
            TensorPrimitives.Multiply(g, g, g);
            TensorPrimitives.MultiplyAdd(v, SecondDecay, g, v);
            TensorPrimitives.Sqrt(v, g);
            TensorPrimitives.Add(g, Epsilon / secondScale, g);
            TensorPrimitives.Divide(m, g, g);
            TensorPrimitives.MultiplyAdd(g, -rate, w, w);

            // Not quite zero: a dead unit's moments would decay into subnormal numbers, which are often slow.
            g.Fill(1e-100);
        }
    }
}
