namespace AoiiVerified.Model;

/// <summary>
/// The forward and backward passes of the terminal cost's network, a multilayer perceptron. It has 2N inputs (π and
/// then m, for N states), two hidden ReLU layers of 64 units, and one linear output. Both passes skip inputs and units
/// that are zero. It holds scratch space, so each thread needs its own.
/// </summary>
internal sealed class NetworkEvaluator(NetworkParameters weights) : ITerminalCost
{
    private readonly int[] inputs = new int[weights.Inputs];
    private readonly double[] inputValues = new double[weights.Inputs];

    // The first hidden layer's positive units: the row of each in the second layer's weights, and its value.
    private readonly int[] active = new int[NetworkFile.Width];
    private readonly double[] activeValues = new double[NetworkFile.Width];
    private readonly BlockBuffer hidden = new(LayerKernels.Size);
    private readonly BlockBuffer firstError = new(LayerKernels.Size);
    private readonly BlockBuffer secondError = new(LayerKernels.Size);
    private int activeCount;

    public double Evaluate(SearchNode leaf)
    {
        double mass = leaf.Totals().Mass;
        int count = 2 * leaf.Count;
        for (int k = 0; k < leaf.Count; k++)
        {
            (inputs[2 * k], inputs[(2 * k) + 1]) = (leaf.States[k], leaf.States[k] + (weights.Inputs / 2));
            (inputValues[2 * k], inputValues[(2 * k) + 1]) = (
                leaf.Entries[2 * k] / mass,
                leaf.Entries[(2 * k) + 1] / mass
            );
        }

        return mass * Forward(inputs.AsSpan(0, count), inputValues);
    }

    /// <summary>The output for an input that is zero except at <paramref name="positions"/>.</summary>
    public double Forward(ReadOnlySpan<int> positions, Span<double> values)
    {
        Span<Block> matrix = weights.Matrix;
        Span<Block> layer = hidden.Span;
        LayerKernels.Activate(matrix, weights.FirstBias, positions, values, layer);
        activeCount = LayerKernels.ListPositive(layer, weights.Second, active, activeValues);
        LayerKernels.Activate(matrix, weights.SecondBias, active.AsSpan(0, activeCount), activeValues, layer);
        return LayerKernels.Dot(matrix, weights.Output, layer) + weights.OutputBias;
    }

    /// <summary>
    /// Backpropagation: adds the gradient of the output, times a scale, to <paramref name="gradient"/>. It uses the
    /// activations of the last <see cref="Forward"/>, which must have had the same input.
    /// </summary>
    public void Backward(
        ReadOnlySpan<int> positions,
        ReadOnlySpan<double> values,
        double scale,
        NetworkParameters gradient
    )
    {
        Span<Block> matrix = weights.Matrix;
        Span<Block> sums = gradient.Matrix;
        Span<Block> second = secondError.Span;
        gradient.OutputBias += scale;
        LayerKernels.AddScaled(sums, weights.Output, scale, hidden.Span);
        for (int block = 0; block < LayerKernels.Size; block++)
        {
            second[block] =
                Vector512.GreaterThan(hidden.Span[block], Block.Zero)
                & (matrix[(weights.Output * LayerKernels.Size) + block] * scale);
        }

        LayerKernels.AddScaled(sums, weights.SecondBias, 1, second);
        Span<double> first = firstError.Doubles;
        first.Clear();
        for (int k = 0; k < activeCount; k++)
        {
            LayerKernels.AddScaled(sums, active[k], activeValues[k], second);
            first[active[k] - weights.Second] = LayerKernels.Dot(matrix, active[k], second);
        }

        LayerKernels.AddScaled(sums, weights.FirstBias, 1, firstError.Span);
        for (int k = 0; k < positions.Length; k++)
        {
            LayerKernels.AddScaled(sums, positions[k], values[k], firstError.Span);
        }
    }
}
