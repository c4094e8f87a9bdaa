using Fractions;

namespace AoiiVerified.Formats;

/// <summary>A function from state to reading, with its channel and price. Immutable.</summary>
public sealed class Sensor
{
    private readonly Dictionary<string, int> readingIndex;

    /// <summary>Describes a sensor.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="reads">Its reading of each state, in the scenario's order.</param>
    /// <param name="success">Its own delivery probability, or null for the scenario's.</param>
    /// <param name="price">What one pull costs, in units of AoII.</param>
    /// <exception cref="InputException">A reading is empty, or a number is out of range.</exception>
    public Sensor(string name, IEnumerable<string> reads, double? success = null, double price = 0)
        : this(name, [.. reads], success is { } own ? Numbers.ToExact(own) : null, Numbers.ToExact(price)) { }

    internal Sensor(string name, string[] reads, Fraction? success, Fraction price)
    {
        if (success is { } own)
        {
            Scenario.RequireSuccess(own);
        }

        if (price < 0 || price > Limits.Price)
        {
            throw new InputException(
                $"price must be from 0 to {Numbers.Count(Limits.Price)}, not {Numbers.Shortest(Numbers.ToDouble(price))}"
            );
        }

        Name = name;
        Reads = reads.AsReadOnly();
        Readings = [.. reads.Distinct()];
        readingIndex = Names.Index(Readings, "reading");
        ReadingOf = [.. reads.Select(reading => readingIndex[reading])];
        ExactSuccess = success;
        ExactPrice = price;
    }

    /// <summary>The sensor's name.</summary>
    public string Name { get; }

    /// <summary>Its reading of each state, in the scenario's order.</summary>
    public IReadOnlyList<string> Reads { get; }

    /// <summary>Its own delivery probability, or null if it uses the scenario's.</summary>
    public double? Success => ExactSuccess is { } own ? Numbers.ToDouble(own) : null;

    /// <summary>What one pull costs, in units of AoII.</summary>
    public double Price => Numbers.ToDouble(ExactPrice);

    /// <summary>The distinct readings, in order of first appearance.</summary>
    internal string[] Readings { get; }

    /// <summary>For each state, the position of its reading in <see cref="Readings"/>.</summary>
    internal int[] ReadingOf { get; }

    internal Fraction? ExactSuccess { get; }

    internal Fraction ExactPrice { get; }

    /// <summary>The position of an observation in <see cref="Readings"/>, or <see cref="Pull.Erased"/> for null.</summary>
    internal int FindReading(string? observation) =>
        observation is null ? Pull.Erased
        : readingIndex.TryGetValue(observation, out int reading) ? reading
        : throw Names.Unknown($"reading of sensor {Names.Quote(Name)}:", observation, Readings);
}
