using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// The model of Kelley's cutting-plane method: the Lagrangian bound as it would be if the controllers found so far were
/// the best of all. Each of them costs a linear function of the surcharge, so the model is concave, and lies above the
/// true bound. It only steers the search, as the bound rests on the certificates alone.
/// </summary>
/// <param name="sources">The kinds of source, with their controllers.</param>
/// <param name="pulls">The pulls that a slot may have on average.</param>
/// <param name="highest">The highest surcharge that can be tried.</param>
internal sealed class CuttingPlanes(RelaxedSource[] sources, double pulls, double highest)
{
    /// <summary>The best surcharge, or null while the known controllers together pull too often at any.</summary>
    public Fraction? Best => Slope(highest) <= 0 ? Rounded(Top(highest)) : null;

    /// <summary>The model's greatest value, or null likewise.</summary>
    public double? Ceiling => Slope(highest) <= 0 ? At(Top(highest)) : null;

    public static Fraction Rounded(double surcharge) => Numbers.ParseExact(Numbers.Significant(surcharge, 5));

    public double At(Fraction surcharge) => At(Numbers.ToDouble(surcharge));

    /// <summary>
    /// The share of the sources' costs at a surcharge that is left when the surcharges are taken off.
    /// </summary>
    public double ShareLeft(Fraction surcharge) =>
        Math.Clamp(At(surcharge) / (At(surcharge) + (Numbers.ToDouble(surcharge) * pulls) + double.Epsilon), 0, 1);

    /// <summary>The surcharge to try next. It is the last one again unless another gains more than an amount.</summary>
    public Fraction Next(Fraction last, double leastGain)
    {
        // Far from the known controllers the model says little. The cost of a slot over its pulls gives the scale of λ.
        double from = Numbers.ToDouble(last);
        double top = Top(Math.Min(highest, Math.Max(3 * from, (At(from) / pulls) + 1e-6)));
        return At(top) - At(from) <= leastGain ? last : Rounded(top);
    }

    private double At(double surcharge) =>
        sources.Sum(source => source.Copies * source.BestAt(surcharge).At(surcharge)) - (surcharge * pulls);

    /// <summary>How many more pulls the best controllers make than are allowed, with a margin for rounding.</summary>
    private double Slope(double surcharge) =>
        sources.Sum(source => source.Copies * source.BestAt(surcharge).Rate) - ((1 + 1e-9) * pulls);

    /// <summary>The surcharge, up to a limit, at which the model is highest. It is found by bisection.</summary>
    private double Top(double most)
    {
        (double low, double high) = (0, most);
        for (int step = 0; step < 80; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Slope(middle) > 0 ? (middle, high) : (low, middle);
        }

        return low;
    }
}
