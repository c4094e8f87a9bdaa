namespace AoiiVerified.Model;

/// <summary>
/// The price of each action in a look-ahead, split into the least price and the excess over it. The least is paid
/// whatever is chosen. It is kept out of the search, where a large price would round away the gaps between actions.
/// </summary>
internal sealed class RelativePrices
{
    /// <summary>Takes the scenario's prices, and adds a budget's Lagrange multiplier to each sensor's.</summary>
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
