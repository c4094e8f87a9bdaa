namespace AoiiVerified.Model;

/// <summary>What a look-ahead pays for each action. What all pay changes no choice, and is kept apart.</summary>
internal sealed class RelativePrices
{
    /// <summary>The scenario's prices, with a multiplier on every sensor but not on idling.</summary>
    public RelativePrices(Dynamics dynamics, double multiplier)
    {
        double[] paid =
        [
            .. dynamics.Price.Select((price, action) => action < dynamics.Sensors ? price + multiplier : 0),
        ];
        Least = paid.Min();
        AboveLeast = Array.ConvertAll(paid, price => price - Least);
    }

    public double Least { get; }

    public double[] AboveLeast { get; }
}
