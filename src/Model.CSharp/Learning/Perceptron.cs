namespace AoiiVerified.Model;

/// <summary>Runs 2N → 64 → 64 → 1 with ReLU, forwards and back. Use one for each thread.</summary>
internal sealed class Perceptron(Weights weights) : ITerminalCost
{
    private readonly int[] inputs = new int[weights.Inputs];
    private readonly double[] inputValues = new double[weights.Inputs];
    private readonly int[] active = new int[NetworkFile.Width];
    private readonly double[] activeValues = new double[NetworkFile.Width];
    private readonly BlockBuffer hidden = new(Rows.Size);
    private readonly BlockBuffer firstError = new(Rows.Size);
    private readonly BlockBuffer secondError = new(Rows.Size);
    private int activeCount;

    public double Weigh(Node leaf)
    {
        double mass = leaf.Totals().Mass;
        int count = 2 * leaf.Count;
        for (int k = 0; k < leaf.Count; k++)
        {
            (inputs[2 * k], inputs[(2 * k) + 1]) = (leaf.States[k], leaf.States[k] + (weights.Inputs / 2));
            (inputValues[2 * k], inputValues[(2 * k) + 1]) = (
                leaf.Weights[2 * k] / mass,
                leaf.Weights[(2 * k) + 1] / mass
            );
        }

        return mass * Forward(inputs.AsSpan(0, count), inputValues);
    }

    /// <summary>The output for an input that is zero except at <paramref name="positions"/>.</summary>
    public double Forward(ReadOnlySpan<int> positions, Span<double> values)
    {
        Span<Block> matrix = weights.Matrix;
        Span<Block> layer = hidden.Span;
        Rows.Activate(matrix, weights.FirstBias, positions, values, layer);
        activeCount = Rows.ListPositive(layer, weights.Second, active, activeValues);
        Rows.Activate(matrix, weights.SecondBias, active.AsSpan(0, activeCount), activeValues, layer);
        return Rows.Dot(matrix, weights.Output, layer) + weights.OutputBias;
    }

    /// <summary>Adds a multiple of the output's gradient, straight after a forward pass on the same input.</summary>
    public void Backward(ReadOnlySpan<int> positions, ReadOnlySpan<double> values, double scale, Weights gradient)
    {
        Span<Block> matrix = weights.Matrix;
        Span<Block> sums = gradient.Matrix;
        Span<Block> second = secondError.Span;
        gradient.OutputBias += scale;
        Rows.AddScaled(sums, weights.Output, scale, hidden.Span);
        for (int block = 0; block < Rows.Size; block++)
        {
            second[block] =
                Vector512.GreaterThan(hidden.Span[block], Block.Zero)
                & (matrix[(weights.Output * Rows.Size) + block] * scale);
        }

        Rows.AddScaled(sums, weights.SecondBias, 1, second);
        Span<double> first = firstError.Doubles;
        first.Clear();
        for (int k = 0; k < activeCount; k++)
        {
            Rows.AddScaled(sums, active[k], activeValues[k], second);
            first[active[k] - weights.Second] = Rows.Dot(matrix, active[k], second);
        }

        Rows.AddScaled(sums, weights.FirstBias, 1, firstError.Span);
        for (int k = 0; k < positions.Length; k++)
        {
            Rows.AddScaled(sums, positions[k], values[k], firstError.Span);
        }
    }
}
