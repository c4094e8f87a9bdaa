namespace AoiiVerified.Model;

/// <summary>
/// All the weights and biases of the network, or a gradient of the same shape. They are rows of 64 in one buffer, so
/// that the optimiser can treat them as one vector. The integer properties are row numbers.
/// </summary>
internal sealed class NetworkParameters(int inputs)
{
    private const int Width = NetworkFile.Width;

    private readonly BlockBuffer buffer = new((inputs + Width + 4) * LayerKernels.Size);

    /// <summary>
    /// The number of inputs. The buffer starts with the first layer's weights, one row for each input.
    /// </summary>
    public int Inputs => inputs;

    public int FirstBias => inputs;

    /// <summary>The first of the second layer's 64 rows.</summary>
    public int Second => inputs + 1;

    public int SecondBias => Second + Width;

    public int Output => SecondBias + 1;

    public ref double OutputBias => ref Row(Output + 1)[0];

    public Span<Block> Matrix => buffer.Span;

    public Span<double> All => buffer.Doubles;

    /// <summary>
    /// The parameters that training starts from. The hidden layers are random and the output layer is zero, so the
    /// untrained terminal cost is 0 and RL-MPC starts as plain MPC.
    /// </summary>
    public static NetworkParameters Initial(int inputs, Random random)
    {
        // The second layer has He's uniform initialisation. The first has a fixed scale instead, because few of a
        // belief's inputs are non-zero however many states there are.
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
