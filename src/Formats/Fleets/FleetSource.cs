using Fractions;

namespace AoiiVerified.Formats;

/// <summary>One entry of a <see cref="Fleet"/>: a source, or several independent copies of it. Immutable.</summary>
public sealed class FleetSource
{
    /// <summary>Describes the entry.</summary>
    /// <param name="name">Its name. Copies are called "room 1", "room 2" and so on.</param>
    /// <param name="scenario">The source, its sensors and its cost. In a fleet it may always idle.</param>
    /// <param name="weight">What its penalty is multiplied by. Its prices are not.</param>
    /// <param name="count">The number of copies.</param>
    /// <exception cref="InputException">A number is out of range, or a sensor is called "idle".</exception>
    public FleetSource(string name, Scenario scenario, double weight = 1, int count = 1)
        : this(name, scenario, Numbers.ToExact(weight), count) { }

    internal FleetSource(string name, Scenario scenario, Fraction weight, int count)
    {
        Names.Index([name], "source");
        Limits.RequireRange("\"count\"", count, 1, Limits.Sources);
        if (weight * Limits.Penalty < 1 || weight > Limits.Penalty)
        {
            string given = Numbers.Shortest(Numbers.ToDouble(weight));
            throw new InputException($"\"weight\" must be from 0.000001 to 1,000,000, not {given}");
        }

        string? fault =
            scenario.Sensors.Any(sensor => sensor.Name == Scenario.IdleAction)
                ? $"a sensor cannot be called \"{Scenario.IdleAction}\" in a fleet or under a budget; rename it"
            : scenario.Sensors.Any(sensor => sensor.ExactPrice > weight * Limits.Price)
                ? $"a price divided by the weight is past the limit of {Numbers.Count(Limits.Price)}; raise the weight"
            : null;
        (Name, Scenario, ExactWeight, Count) = fault is null
            ? (name, scenario, weight, count)
            : throw new InputException(fault);
        Weight = Numbers.ToDouble(weight);
    }

    /// <summary>The entry's name.</summary>
    public string Name { get; }

    /// <summary>The scenario of each copy.</summary>
    public Scenario Scenario { get; }

    /// <summary>What each copy's penalty is multiplied by.</summary>
    public double Weight { get; }

    /// <summary>The number of copies.</summary>
    public int Count { get; }

    internal Fraction ExactWeight { get; }

    /// <summary>How an error names this entry.</summary>
    internal string Place => $"source {Names.Quote(Name)}";

    /// <summary>
    /// The source as a problem of its own. It may idle, and a pull costs (price + surcharge) / weight, so this
    /// problem's cost times the weight is the source's cost in the fleet, with the surcharge. A price past the limit is
    /// lowered to it, which can only lower a bound.
    /// </summary>
    internal Scenario Alone(Fraction surcharge) =>
        Scenario.WithActions(
            [
                .. Scenario.Sensors.Select(sensor =>
                    (sensor.ExactPrice + surcharge) / ExactWeight is var price && price <= Limits.Price
                        ? sensor.WithPrice(price)
                        : sensor.WithPrice(Limits.Price)
                ),
            ],
            idle: true
        );
}
