using OxyPlot;

namespace AoiiVerified.Cli;

/// <summary>
/// Tells apart the lines of one figure that share a colour and a marker, such as one policy under two estimators. They
/// differ in their dashes and in the filling of their markers. Where the dashes run out, lines are numbered too.
/// </summary>
/// <param name="Index">This line's place among those that share its style, from 0.</param>
/// <param name="Count">How many lines share the style.</param>
internal readonly record struct LineVariant(int Index, int Count)
{
    // The lengths of dashes and gaps in turn, in pixels. The first line is solid.
    private static readonly double[]?[] Patterns = [null, [8, 4], [9, 3, 3, 3], [3, 3], [16, 5]];

    // Hollow, solid and pale. A line of one point shows no dashes, so the three estimators need these.
    private static readonly byte[] Opacities = [0, 255, 90];

    public double[]? Dashes => Patterns[Index % Patterns.Length];

    /// <summary>The number to write on the line and in the legend, or null if none is needed.</summary>
    public string? Number => Count > Patterns.Length ? $"[{Index + 1}]" : null;

    public OxyColor Fill(OxyColor colour) => OxyColor.FromAColor(Opacities[Index % Opacities.Length], colour);
}
