namespace AoiiVerified.Model;

/// <summary>Every parameter of the perceptron, or a gradient of the same shape, as rows of 64 in one buffer.</summary>
internal sealed class NetworkParameters(int inputs)
{
    private const int Width = NetworkFile.Width;

    private readonly BlockBuffer buffer = new((inputs + Width + 4) * LayerKernels.Size);

    /// <summary>Rows 0 up to here are the first layer's, one for each input.</summary>
    public int Inputs => inputs;

    public int FirstBias => inputs;

    /// <summary>The first of the second layer's 64 rows.</summary>
    public int Second => inputs + 1;

    public int SecondBias => Second + Width;

    public int Output => SecondBias + 1;

    public ref double OutputBias => ref Row(Output + 1)[0];

    public Span<Block> Matrix => buffer.Span;

    public Span<double> All => buffer.Doubles;

    /// <summary>Small random hidden layers under a zero output layer, so that the network starts as V = 0.</summary>
    public static NetworkParameters Initial(int inputs, Random random)
    {
        // A belief has few non-zero inputs, so the first layer's scale does not shrink with their number.
        NetworkParameters weights = new(inputs);
        Scatter(weights.All[..(inputs * Width)], 0.1);
        Scatter(weights.All.Slice(weights.Second * Width, Width * Width), Math.Sqrt(6.0 / Width));
        return weights;

        void Scatter(Span<double> values, double bound)
        {
            foreach (ref double value in values)
            {
                value = bound * ((2 * random.NextDouble()) - 1);
            }
        }
    }

    public static NetworkParameters FromLayers(Layer[] layers)
    {
        NetworkParameters weights = new(layers[0].Weights.Length);
        double[] output = Array.ConvertAll(layers[2].Weights, row => row[0]);
        double[][] rows =
        [
            .. layers[0].Weights,
            layers[0].Biases,
            .. layers[1].Weights,
            layers[1].Biases,
            output,
            layers[2].Biases,
        ];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row].CopyTo(weights.Row(row));
        }

        return weights;
    }

    public Layer[] ToLayers()
    {
        double[][] Take(int first, int count) => [.. Enumerable.Range(first, count).Select(row => Row(row).ToArray())];
        return
        [
            new Layer(Take(0, inputs), [.. Row(FirstBias)]),
            new Layer(Take(Second, Width), [.. Row(SecondBias)]),
            new Layer([.. Row(Output).ToArray().Select(weight => new[] { weight })], [OutputBias]),
        ];
    }

    private Span<double> Row(int row) => All.Slice(row * Width, Width);
}
