using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>The Adam optimiser (Kingma and Ba), with the usual β = (0.9, 0.999) and ε = 1e-8.</summary>
internal sealed class Adam(int parameters)
{
    public const double LearningRate = 0.001;

    private const double FirstDecay = 0.9;
    private const double SecondDecay = 0.999;
    private const double Epsilon = 1e-8;
    private const int Stretch = 1024;

    private readonly double[] firstMoment = new double[parameters];
    private readonly double[] secondMoment = new double[parameters];

    // β₁ and β₂ to the power of the number of steps, for the bias corrections.
    private double firstBias = 1;
    private double secondBias = 1;

    /// <summary>Takes one step against the gradient, and clears the gradient for the next batch.</summary>
    public void Step(Span<double> weights, Span<double> gradient)
    {
        firstBias *= FirstDecay;
        secondBias *= SecondDecay;

        // The moments are stored without their factors (1 − β), which saves a pass over each. Those factors and the
        // bias corrections are folded into these two scalars.
        double secondScale = Math.Sqrt((1 - SecondDecay) / (1 - secondBias));
        double rate = LearningRate * (1 - FirstDecay) / (1 - firstBias) / secondScale;

        // The parameters are updated a stretch at a time, so that the passes below find them in the cache.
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

            // The gradient is cleared to 1e-100 and not to 0. Otherwise the moments of a unit that is never active
            // would decay into subnormal numbers, which many processors handle slowly.
            g.Fill(1e-100);
        }
    }
}
