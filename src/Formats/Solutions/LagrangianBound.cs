using Fractions;

namespace AoiiVerified.Formats;

/// <summary>The α-vector of one node of a controller, with the estimate that the node gives.</summary>
/// <param name="Estimate">The position of a state.</param>
/// <param name="Values">The node's relative cost-to-go, for each state and then each of its layers.</param>
internal sealed record AlphaVector(int Estimate, double[] Values);

/// <summary>
/// The result of solving one source alone, with the surcharge on its pulls. Its costs are in that source's own units,
/// before its weight. Only the certificate bears on the bound. The α-vectors are for the policy gain-index.
/// </summary>
internal sealed record SourceSolution(LowerBoundCertificate Certificate, AlphaVector[] AlphaVectors);

/// <summary>
/// A certified lower bound on the long-run mean cost of a fleet, or of one source under a budget, by Lagrangian
/// relaxation. The age has no cap. Immutable.
/// </summary>
/// <remarks>
/// Each pull gets a surcharge λ, and each source is solved alone, for a lower bound g. A policy that makes at most M
/// pulls a slot pays at most λ · M in surcharges, so it costs at least Σ weight · g − λ · M. A budget is a fleet of one
/// source, with M its share of the slots. Loading checks the form of a file, and <c>aoii verify</c> its claim.
/// </remarks>
public sealed class LagrangianBound
{
    internal LagrangianBound(
        Fleet fleet,
        Fraction? budget,
        Fraction surcharge,
        Fraction lower,
        SourceSolution[] solutions,
        Controller? controller
    ) =>
        (Fleet, ExactBudget, ExactSurcharge, ExactLower, Solutions, Controller) = (
            fleet,
            budget,
            surcharge,
            lower,
            solutions,
            controller
        );

    /// <summary>The fleet. Under a budget it has one source, whose scenario is the one that was solved.</summary>
    public Fleet Fleet { get; }

    /// <summary>The share of the slots in which the one source may be pulled, or null for a fleet.</summary>
    public double? Budget => ExactBudget is { } share ? Numbers.ToDouble(share) : null;

    /// <summary>Whether the bound is only on the policies that hold the last value.</summary>
    public bool HoldsLastValue { get; internal init; }

    /// <summary>No policy that keeps to the pulls, or to the budget, has a lower long-run mean cost.</summary>
    public double Lower => Numbers.RoundedDown(ExactLower);

    /// <summary>The Lagrange multiplier λ. It is about what one more pull would save.</summary>
    public double Surcharge => Numbers.ToDouble(ExactSurcharge);

    /// <summary>
    /// Under a budget, the best controller found whose pull rate keeps to it. Its rate and cost are not certified. It
    /// is null for a fleet, or if none was found.
    /// </summary>
    public Controller? Controller { get; }

    /// <summary>
    /// The least cost at which the controllers that were found can share the pulls, on average. No surcharge gives a
    /// bound above it. It is not certified, and is null if the file does not have it or no such sharing was found.
    /// </summary>
    internal double? Ceiling { get; init; }

    internal Fraction? ExactBudget { get; }

    internal Fraction ExactSurcharge { get; }

    internal Fraction ExactLower { get; }

    /// <summary>One for each of the fleet's entries. Entries of one kind may share theirs.</summary>
    internal SourceSolution[] Solutions { get; }

    /// <summary>Reads the file that <c>aoii solve</c> writes for a fleet or a budget.</summary>
    /// <param name="path">A path, or "-" for standard input.</param>
    /// <param name="note">Told of what was accepted with a change, such as a rescaled row.</param>
    /// <exception cref="InputException">The file cannot be read or is no such file.</exception>
    public static LagrangianBound Load(string path, Action<string>? note = null)
    {
        using TextInput input = TextInput.Open(path, note);
        return BoundFile.Read(input, note);
    }

    /// <summary>Writes its file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Save(string path) => Files.WriteWhole(path, output => output.Write(ToJson()));

    /// <summary>The text of its file.</summary>
    public string ToJson() => BoundFile.Text(this);

    /// <summary>A scenario under a budget, as the fleet of one that stands for it.</summary>
    internal static Fleet FleetOf(Scenario scenario) => new([new FleetSource("source", scenario)], 1);

    /// <summary>The error for a budget's file that has no controller.</summary>
    internal static InputException NoController() =>
        new("the bound has no controller that is known to keep to the budget; solve for longer, or use gain-index");

    /// <summary>Says why this is not the bound of a scenario under a budget, or gives null.</summary>
    internal string? Mismatch(Scenario scenario, double budget) =>
        Budget is not { } own ? "the bound is a fleet's"
        : Mismatch(scenario) is { } reason ? reason
        : own != budget ? $"the bound is for the budget {Numbers.Shortest(own)}, not {Numbers.Shortest(budget)}"
        : null;

    /// <summary>The same for any budget. The caps may differ, and so may whether the scenarios allow idling.</summary>
    internal string? Mismatch(Scenario scenario) =>
        Budget is null ? "the bound is a fleet's"
        : ScenarioDifference.First(
            Fleet.Alone[0],
            FleetOf(scenario.WithAgeCap(Fleet.Alone[0].AgeCap)).Alone[0],
            Sameness.Structural
        )
            is { } difference
            ? $"the bound is of another problem, where {difference}; solve this one"
        : null;

    /// <summary>Says why this is not the bound of a fleet, or gives null.</summary>
    internal string? Mismatch(Fleet fleet) =>
        Budget is not null ? "the bound is of one source under a budget"
        : Fleet.Difference(fleet, Sameness.Structural, withCaps: false) is { } difference
            ? $"the bound is of another fleet, where {difference}; solve this one"
        : null;
}
