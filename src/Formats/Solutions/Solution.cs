namespace AoiiVerified.Formats;

/// <summary>
/// Two bounds on the least long-run mean cost of a scenario, a certificate for each, and a controller that meets the
/// upper one. The cost is the penalty plus the price, with no cap on the age. Immutable.
/// </summary>
/// <remarks>Loading checks the form of a file. Its claims are checked by <c>aoii verify</c>.</remarks>
public sealed class Solution
{
    internal Solution(
        Scenario scenario,
        LowerBoundCertificate lower,
        Controller controller,
        UpperBoundCertificate upper
    ) => (Scenario, LowerBoundCertificate, Controller, UpperBoundCertificate) = (scenario, lower, controller, upper);

    /// <summary>The scenario that was solved. Its age cap plays no part.</summary>
    public Scenario Scenario { get; }

    /// <summary>Whether both bounds are about the policies that hold the last value, and not about all.</summary>
    public bool HoldsLastValue => Controller.HoldsLastValue;

    /// <summary>No policy has a lower long-run mean cost. See also <see cref="HoldsLastValue"/>.</summary>
    public double Lower => Numbers.RoundedDown(LowerBoundCertificate.Bound);

    /// <summary>The long-run mean cost of <see cref="Controller"/> is at most this.</summary>
    public double Upper => Numbers.RoundedUp(UpperBoundCertificate.Bound);

    /// <summary>Upper / lower − 1. It is 0 where the bounds are equal, and infinite if only the lower is 0.</summary>
    public double Gap => GapBetween(Lower, Upper);

    /// <summary>The best controller found.</summary>
    public Controller Controller { get; }

    internal LowerBoundCertificate LowerBoundCertificate { get; }

    internal UpperBoundCertificate UpperBoundCertificate { get; }

    internal bool IsWide => AreFarApart(Lower, Upper);

    /// <summary>Reads a solution file.</summary>
    /// <param name="path">A path, or "-" for standard input.</param>
    /// <param name="note">Told of what was accepted with a change, such as a rescaled row.</param>
    /// <exception cref="InputException">The file cannot be read or is no solution.</exception>
    public static Solution Load(string path, Action<string>? note = null)
    {
        using TextInput input = TextInput.Open(path, note);
        return SolutionReader.Read(input, note);
    }

    /// <summary>Writes a solution file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => Files.WriteWhole(path, output => output.Write(ToJson()));

    /// <summary>The text of a solution file.</summary>
    public string ToJson() => Limits.Readable(SolutionWriter.Text(this), "the solution file");

    /// <summary>What the lower bound is about, as a noun in a sentence.</summary>
    internal static string Policy(bool holdsLastValue) => holdsLastValue ? "last-value policy" : "policy";

    /// <summary>The message for a user when <see cref="IsWide"/> holds.</summary>
    internal string DescribeWidth() =>
        $"the bracket is wide: the optimum may be anywhere from {Numbers.Shortest(Lower)} "
        + $"to {Numbers.Shortest(Upper)}, so the controller may be far from the best, or the lower bound far below it";

    /// <summary>
    /// Whether two bounds are so far apart that a user should be told. If the lower bound is 0 the relative gap says
    /// nothing, so the upper bound must then be more than a rounding error.
    /// </summary>
    internal static bool AreFarApart(double lower, double upper) =>
        lower > 0 ? GapBetween(lower, upper) > 0.03 : upper > 1e-6;

    internal static double GapBetween(double lower, double upper) =>
        upper == lower ? 0
        : lower > 0 ? (upper / lower) - 1
        : double.PositiveInfinity;
}
