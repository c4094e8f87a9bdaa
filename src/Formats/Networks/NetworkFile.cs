using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>One layer of a neural network: output k is Biases[k] + Σ_i input[i] · Weights[i][k].</summary>
internal sealed record Layer(double[][] Weights, double[] Biases);

/// <summary>How a network was trained.</summary>
internal sealed record TrainingRecord(
    int Depth,
    int Iterations,
    int Samples,
    int Epochs,
    int Seed,
    double LearningRate
);

/// <summary>
/// The contents of an aoii-network/1 file: the neural network that RL-MPC uses as its terminal cost, and the problem
/// that it was trained for.
/// </summary>
internal sealed record NetworkFile(
    Scenario Scenario,
    Estimator Estimator,
    bool Uncapped,
    TrainingRecord Training,
    Layer[] Layers
)
{
    /// <summary>Units in each of the two hidden layers.</summary>
    public const int Width = 64;

    private const string Format = "aoii-network/1";
    private const double LargestWeight = 1e12;

    public static NetworkFile Load(string path, Action<string>? note = null)
    {
        using TextInput input = TextInput.Open(path, note);
        return Read(input);
    }

    public static NetworkFile Read(TextInput input)
    {
        string text = input.ReadToEnd();
        return InputException.At(input.Name, () => Json.Read(text, Read));
    }

    public string ToJson()
    {
        string text = JsonText.Indented(json => json.WriteObject(() => Write(json)), "layers", "layers.weights");
        return Limits.Readable(text, "the network file");
    }

    /// <summary>
    /// Refuses a problem other than the one that the network was trained for. The initial state may differ, since the
    /// cost to go from a belief does not depend on it.
    /// </summary>
    public void RequireFits(Scenario other, Estimator estimator, bool uncapped)
    {
        if (Mismatch(other, estimator, uncapped) is { } reason)
        {
            throw new InputException($"the network was trained for {reason}; train one for this problem");
        }
    }

    private static NetworkFile Read(JsonElement root)
    {
        Json.RequireFormat(root, Format);
        Json.RequireKnownKeys(root, "format", "scenario", "estimator", "uncapped", "training", "layers");
        Scenario scenario = Json.Required(root, "scenario", value => ScenarioReader.Read(value, null));

        // The network has two inputs for each state: its probability and its age moment.
        int[] sizes = [2 * scenario.States.Count, Width, Width, 1];
        return new NetworkFile(
            scenario,
            Json.Required(root, "estimator", value => EstimatorNames.Parse(Json.Name(value))),
            Json.Required(root, "uncapped", Json.Boolean),
            Json.Required(root, "training", value => ReadTraining(Json.Object(value))),
            Json.Required<Layer[]>(root, "layers", layers =>
                [
                    .. Sized(layers, 3)
                        .Select(
                            (layer, k) =>
                                InputException.At($"layer {k + 1}", () =>
                                    ReadLayer(Json.Object(layer), sizes[k], sizes[k + 1])
                                )
                        ),
                ]
            )
        );
    }

    private static TrainingRecord ReadTraining(JsonElement training)
    {
        int Whole(string key) => Json.Required(training, key, Json.Whole);
        return new(
            Whole("depth"),
            Whole("iterations"),
            Whole("samples"),
            Whole("epochs"),
            Whole("seed"),
            Json.Required(training, "learningRate", Weight)
        );
    }

    private static Layer ReadLayer(JsonElement layer, int inputs, int outputs)
    {
        double[] Row(JsonElement row) => Array.ConvertAll(Sized(row, outputs), Weight);
        return new Layer(
            Json.Required(layer, "weights", rows => Array.ConvertAll(Sized(rows, inputs), Row)),
            Json.Required(layer, "biases", Row)
        );
    }

    private static JsonElement[] Sized(JsonElement array, int size) =>
        Json.Items(array) is var items && items.Length == size
            ? items
            : throw new InputException($"expected {Numbers.Count(size, "item")}, found {items.Length}");

    private static double Weight(JsonElement value) =>
        Json.Computed(value) is var weight && Math.Abs(weight) <= LargestWeight
            ? weight
            : throw new InputException($"{Numbers.Shortest(weight)} is not a number within ±1e12");

    private void Write(Utf8JsonWriter json)
    {
        void WriteRow(double[] row) => json.WriteArray(row, json.WriteShortest);
        void WriteLayer(Layer layer)
        {
            json.WriteStartObject();
            json.Key("biases").WriteArray(layer.Biases, json.WriteShortest);
            json.Key("weights").WriteArray(layer.Weights, WriteRow);
            json.WriteEndObject();
        }

        json.WriteString("format", Format);
        ScenarioWriter.Embed(json.Key("scenario"), Scenario, exact: false);
        json.WriteString("estimator", EstimatorNames.Of(Estimator));
        json.WriteBoolean("uncapped", Uncapped);
        json.WriteStartObject("training");
        json.WriteNumber("depth", Training.Depth);
        json.WriteNumber("iterations", Training.Iterations);
        json.WriteNumber("samples", Training.Samples);
        json.WriteNumber("epochs", Training.Epochs);
        json.WriteNumber("seed", Training.Seed);
        json.Key("learningRate").WriteShortest(Training.LearningRate);
        json.WriteEndObject();
        json.Key("layers").WriteArray(Layers, WriteLayer);
    }

    /// <summary>Words that complete "the network was trained for ...", or null if the problems agree.</summary>
    private string? Mismatch(Scenario other, Estimator estimator, bool uncapped)
    {
        static bool Near(double a, double b) => Math.Abs(a - b) <= 1e-12;
        static double Success(Scenario scenario, Sensor sensor) => sensor.Success ?? scenario.Success;
        static string Cap(Scenario scenario, bool none) => none ? "none" : $"{scenario.AgeCap}";
        static bool SameRow(Transition[] a, Transition[] b) =>
            a.Length == b.Length
            && a.Zip(b)
                .All(pair => pair.First.To == pair.Second.To && Near(pair.First.Probability, pair.Second.Probability));

        if (!Scenario.States.SequenceEqual(other.States))
        {
            return $"another scenario, with the states {Names.List(Scenario.States, 5)}";
        }

        if (!Scenario.Rows.Zip(other.Rows, SameRow).All(same => same))
        {
            return "another scenario, with a different transition matrix";
        }

        if (Scenario.Idle != other.Idle || Scenario.Sensors.Count != other.Sensors.Count)
        {
            string[] actions = [.. Scenario.Actions.Select(action => action.Name)];
            return $"another scenario, with the actions {Names.List(actions)}";
        }

        foreach ((Sensor own, Sensor given) in Scenario.Sensors.Zip(other.Sensors))
        {
            if (!own.Likelihoods.Zip(given.Likelihoods, SameRow).All(same => same) || !Near(own.Price, given.Price))
            {
                return $"another scenario, where sensor {Names.Quote(own.Name)} has different readings "
                    + "or a different price";
            }

            if (!Near(Success(Scenario, own), Success(other, given)))
            {
                return $"another channel, with success {Numbers.Shortest(Success(Scenario, own))}, "
                    + $"not {Numbers.Shortest(Success(other, given))}";
            }
        }

        if (ScenarioDifference.InDelayOrPenalty(Scenario, other) is { } difference)
        {
            return $"another scenario, where {difference}";
        }

        return Estimator != estimator
                ? $"the estimator {EstimatorNames.Of(Estimator)}, not {EstimatorNames.Of(estimator)}"
            : Cap(Scenario, Uncapped) != Cap(other, uncapped)
                ? $"the age cap {Cap(Scenario, Uncapped)}, not {Cap(other, uncapped)}"
            : null;
    }
}
