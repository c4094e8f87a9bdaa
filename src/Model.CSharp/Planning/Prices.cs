namespace AoiiVerified.Model;

/// <summary>What a look-ahead pays for each action. What all pay changes no choice, and is kept apart.</summary>
internal sealed class Prices
{
    /// <summary>The scenario's prices, with a surcharge on every sensor but not on idling.</summary>
    public Prices(Dynamics dynamics, double surcharge)
    {
        double[] paid =
        [
            .. dynamics.Price.Select((price, action) => action < dynamics.Sensors ? price + surcharge : 0),
        ];
        Least = paid.Min();
        AboveLeast = Array.ConvertAll(paid, price => price - Least);
    }

    public double Least { get; }

    public double[] AboveLeast { get; }
}
