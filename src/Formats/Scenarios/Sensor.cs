using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// One sensor: the reading that it gives in each state, with or without noise, and the success probability and price of
/// pulling it. Immutable.
/// </summary>
public sealed class Sensor
{
    private readonly Dictionary<string, int> readingIndex;
    private readonly int[]? readingOf;
    private readonly IReadOnlyList<string>? reads;

    /// <summary>Describes a sensor with no noise.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="reads">Its reading of each state, in the scenario's order.</param>
    /// <param name="success">Its own delivery probability, or null for the scenario's.</param>
    /// <param name="price">What one pull costs, in units of AoII.</param>
    /// <exception cref="InputException">A reading is empty, or a number is out of range.</exception>
    public Sensor(string name, IEnumerable<string> reads, double? success = null, double price = 0)
        : this(name, [.. reads], Exact(success), Numbers.ToExact(price)) { }

    internal Sensor(string name, string[] reads, Fraction? success, Fraction price)
        : this(name, Array.ConvertAll(reads, reading => new[] { (reading, Fraction.One) }), success, price, null) { }

    /// <summary>Takes each state's readings with their probabilities, and drops those of probability 0.</summary>
    internal Sensor(
        string name,
        (string Reading, Fraction Chance)[][] likelihoods,
        Fraction? success,
        Fraction price,
        Action<string>? note
    )
    {
        if (success is { } own)
        {
            Scenario.RequireSuccess(own);
        }

        if (price < 0 || price > Limits.Price)
        {
            throw new InputException(
                $"price must be from 0 to {Numbers.Count(Limits.Price)}, "
                    + $"not {Numbers.Shortest(Numbers.ToDouble(price))}"
            );
        }

        Name = name;
        ExactSuccess = success;
        ExactPrice = price;
        Readings =
        [
            .. likelihoods.SelectMany(row => row).Where(at => !at.Chance.IsZero).Select(at => at.Reading).Distinct(),
        ];
        readingIndex = Names.Index(Readings, "reading");
        Likelihoods = Distributions(likelihoods, note);
        if (Array.TrueForAll(Likelihoods, row => row.Length == 1))
        {
            readingOf = Array.ConvertAll(Likelihoods, row => row[0].To);
            reads = Array.ConvertAll(readingOf, reading => Readings[reading]).AsReadOnly();
        }
    }

    /// <summary>The sensor's name.</summary>
    public string Name { get; }

    /// <summary>Whether some state has more than one possible reading.</summary>
    public bool IsNoisy => readingOf is null;

    /// <summary>Its reading of each state, in the scenario's order.</summary>
    /// <exception cref="InvalidOperationException">The sensor is noisy; use <see cref="GetLikelihoods"/>.</exception>
    public IReadOnlyList<string> Reads => reads ?? throw NoOneReading();

    /// <summary>Its own delivery probability, or null if it uses the scenario's.</summary>
    public double? Success => ExactSuccess is { } own ? Numbers.ToDouble(own) : null;

    /// <summary>What one pull costs, in units of AoII.</summary>
    public double Price => Numbers.ToDouble(ExactPrice);

    /// <summary>The distinct readings, in order of first appearance.</summary>
    internal string[] Readings { get; }

    /// <summary>
    /// For each state, the non-zero probabilities L(state, reading). An entry's <see cref="Transition.To"/> is the
    /// reading's position in <see cref="Readings"/>, and the entries are in that order.
    /// </summary>
    internal Transition[][] Likelihoods { get; }

    /// <summary>For each state, the position of its reading in <see cref="Readings"/>, if there is no noise.</summary>
    internal int[] ReadingOf => readingOf ?? throw NoOneReading();

    internal Fraction? ExactSuccess { get; }

    internal Fraction ExactPrice { get; private set; }

    /// <summary>Describes a sensor whose reading is drawn afresh at each pull.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="likelihoods">For each state in order, the probability of each reading. Each sums to 1.</param>
    /// <param name="success">Its own delivery probability, or null for the scenario's.</param>
    /// <param name="price">What one pull costs.</param>
    /// <exception cref="InputException">A row is no distribution, or a number is out of range.</exception>
    public static Sensor Noisy(
        string name,
        IEnumerable<IReadOnlyDictionary<string, double>> likelihoods,
        double? success = null,
        double price = 0
    ) =>
        new(
            name,
            [.. likelihoods.Select(row => row.Select(entry => (entry.Key, Numbers.ToExact(entry.Value))).ToArray())],
            Exact(success),
            Numbers.ToExact(price),
            null
        );

    /// <summary>For each state in order, the probability of each reading that it can give.</summary>
    public IReadOnlyDictionary<string, double>[] GetLikelihoods() =>
        [.. Likelihoods.Select(row => row.ToDictionary(entry => Readings[entry.To], entry => entry.Probability))];

    /// <summary>The position of a reading, or <see cref="Pull.Erased"/> for null.</summary>
    internal int FindReading(string? observation) =>
        observation is null ? Pull.Erased
        : readingIndex.TryGetValue(observation, out int reading) ? reading
        : throw UnknownReading(observation);

    /// <summary>This sensor at another price, which must be in range.</summary>
    internal Sensor WithPrice(Fraction price)
    {
        Sensor copy = (Sensor)MemberwiseClone();
        copy.ExactPrice = price;
        return copy;
    }

    internal bool HasReading(string name) => readingIndex.ContainsKey(name);

    /// <summary>Whether a state can give a reading.</summary>
    internal bool CanRead(int state, int reading) => Array.Exists(Likelihoods[state], entry => entry.To == reading);

    private static Fraction? Exact(double? success) => success is { } own ? Numbers.ToExact(own) : null;

    private Transition[][] Distributions((string Reading, Fraction Chance)[][] likelihoods, Action<string>? note)
    {
        // States that give the same reading for certain share one row, which saves memory in a large scenario.
        Transition[][] certain =
        [
            .. Readings.Select((_, reading) => new Transition[] { new(reading, Fraction.One, 1) }),
        ];
        bool rescaled = false;
        Transition[][] rows = [.. likelihoods.Select(Row)];
        if (rescaled)
        {
            note?.Invoke($"rescaled the probabilities of the readings of sensor {Names.Quote(Name)} to sum to 1");
        }

        return rows;

        Transition[] Row((string Reading, Fraction Chance)[] row, int state) =>
            row is [var only] && only.Chance == Fraction.One
                ? certain[readingIndex[only.Reading]]
                : Transition.Distribution(
                    row.Where(entry => !entry.Chance.IsZero)
                        .Select(entry => (readingIndex[entry.Reading], entry.Chance)),
                    $"\"reads\": state {state + 1}",
                    reading => $"reading {Names.Quote(Readings[reading])}",
                    () => "it holds the probability of each reading of that state",
                    () => rescaled = true
                );
    }

    // A usual code for an erasure gets its own message. The general one would suggest the nearest reading, such as "1"
    // for -1, and a user who took that hint would turn every erasure into a delivery.
    private InputException UnknownReading(string observation) =>
        observation.ToUpperInvariant() is "" or "-1" or "NAN" or "-NAN" or "NA" or "NONE" or "NULL" or "ERASED"
            ? new InputException(
                $"{Names.Quote(observation)} is no reading of sensor {Names.Quote(Name)}; if it stands for an erasure, "
                    + "write null in a JSON trace, and in a table leave the cell empty or name it with --erasure"
            )
            : Names.Unknown($"reading of sensor {Names.Quote(Name)}:", observation, Readings);

    private InvalidOperationException NoOneReading() =>
        new($"Sensor {Names.Quote(Name)} is noisy, so a state has no one reading. Use {nameof(GetLikelihoods)}.");
}
