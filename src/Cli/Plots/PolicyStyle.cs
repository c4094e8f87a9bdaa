using OxyPlot;

namespace AoiiVerified.Cli;

/// <summary>
/// The colour and the marker of a policy. They depend on its name alone, so a policy looks the same on every figure.
/// The common policies differ in both, so that they can also be told apart in greyscale.
/// </summary>
/// <param name="Colour">The colour of the line, the markers and the error bars.</param>
/// <param name="Marker">The marker's corners at a radius of about 1, or null for a circle.</param>
internal sealed record PolicyStyle(OxyColor Colour, ScreenPoint[]? Marker)
{
    private const ScreenPoint[]? Circle = null;

    private static readonly ScreenPoint[] Square = Polygon(4, 45, 1.3);
    private static readonly ScreenPoint[] Diamond = Polygon(4, 0, 1.35);
    private static readonly ScreenPoint[] TriangleUp = Polygon(3, 0, 1.4);
    private static readonly ScreenPoint[] TriangleRight = Polygon(3, 90, 1.4);
    private static readonly ScreenPoint[] TriangleDown = Polygon(3, 180, 1.4);
    private static readonly ScreenPoint[] TriangleLeft = Polygon(3, 270, 1.4);
    private static readonly ScreenPoint[] Cross = Polygon(8, 45, 1.5, 0.5);
    private static readonly ScreenPoint[] Star = Polygon(10, 0, 1.5, 0.65);

    // The other policies combine these 7 colours with these 9 markers. The two counts have no common factor, so the
    // numbers from 0 to 62 give 63 different styles, and neighbouring numbers differ in both colour and marker.
    private static readonly OxyColor[] SpareColours = Array.ConvertAll(
        ["#8856D8", "#999933", "#8C510A", "#EE3377", "#115522", "#00A5B5", "#707070"],
        OxyColor.Parse
    );
    private static readonly ScreenPoint[]?[] SpareMarkers =
    [
        Square,
        TriangleUp,
        Circle,
        Diamond,
        TriangleDown,
        Cross,
        TriangleRight,
        Star,
        TriangleLeft,
    ];

    /// <summary>The style of a policy, by its name on the command line.</summary>
    /// <remarks>
    /// The colours of the common policies are Okabe and Ito's for colour-blind readers, and then three of Paul Tol's.
    /// Sensors have too many possible names for each to have its own style, so a fixed policy can share one with
    /// another policy. <see cref="LineVariant"/> then tells the two apart.
    /// </remarks>
    public static PolicyStyle Of(string policy) =>
        PolicyName.TryParse(policy) switch
        {
            null => Spare(StableHash(policy)),
            { Kind: PolicyKind.Random } => new(OxyColors.Black, Circle),
            { Kind: PolicyKind.RoundRobin } => new(Plots.Orange, Square),
            { Kind: PolicyKind.ErasureAware or PolicyKind.Oldest } => new(OxyColor.Parse("#009E73"), TriangleUp),
            { Kind: PolicyKind.Mpc, Depth: 1 } => new(Plots.Blue, Diamond),
            { Kind: PolicyKind.Mpc, Depth: 2 } => new(Plots.Vermilion, TriangleDown),
            { Kind: PolicyKind.Mpc, Depth: 3 } or { Kind: PolicyKind.Greedy } => new(
                OxyColor.Parse("#CC79A7"),
                TriangleRight
            ),
            { Kind: PolicyKind.Mpc, Depth: 4 } => new(OxyColor.Parse("#332288"), TriangleLeft),
            { Kind: PolicyKind.RlMpc, Depth: 1 } or { Kind: PolicyKind.Whittle } => new(
                OxyColor.Parse("#56B4E9"),
                Cross
            ),
            { GivesEstimates: true } => new(OxyColor.Parse("#882255"), Star),
            { HoldsLastValue: true } => new(OxyColor.Parse("#44AA99"), Star),
            { Kind: PolicyKind.RlMpc, Depth: int depth } => Spare(depth - 2),
            { Kind: PolicyKind.Mpc, Depth: int depth } => Spare(Limits.Depth + depth),
            PolicyName other => Spare(StableHash(other.Sensor)),
        };

    private static PolicyStyle Spare(int number) =>
        new(SpareColours[number % SpareColours.Length], SpareMarkers[number % SpareMarkers.Length]);

    // string.GetHashCode differs from one run to the next.
    private static int StableHash(string text) => text.Aggregate(0, (hash, letter) => ((31 * hash) + letter) % 65_521);

    /// <summary>
    /// A regular polygon whose first corner is at the given angle, clockwise from the top. With two radii the corners
    /// alternate between them, which makes a star.
    /// </summary>
    private static ScreenPoint[] Polygon(int corners, double degrees, params double[] radii) =>
        [
            .. from corner in Enumerable.Range(0, corners)
            let angle = double.DegreesToRadians(degrees + (360.0 * corner / corners))
            let radius = radii[corner % radii.Length]
            select new ScreenPoint(radius * Math.Sin(angle), -radius * Math.Cos(angle)),
        ];
}
