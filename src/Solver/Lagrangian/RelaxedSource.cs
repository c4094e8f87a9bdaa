using System.Globalization;
using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// A controller that a solve has found. At the surcharge λ it pays Cost + λ · Rate, in the fleet's units.
/// </summary>
internal sealed record ControllerLine(double Cost, double Rate, Controller Controller)
{
    public double At(double surcharge) => Cost + (surcharge * Rate);
}

/// <summary>
/// One kind of source in a Lagrangian relaxation, with the controllers that its solves have found so far.
/// </summary>
/// <param name="source">The source.</param>
/// <param name="alone">Its problem with no surcharge.</param>
/// <param name="copies">How many sources are of this kind.</param>
/// <param name="mostBytes">The room for its certificate in the file, and as much again for its α-vectors.</param>
internal sealed class RelaxedSource(FleetSource source, Scenario alone, int copies, long mostBytes)
{
    // An α-vector's values are saved with this many digits, which take about 14 bytes.
    private const int Digits = 10;
    private const int BytesPerValue = 14;

    // A pull rate that counts as 0, and the factor by which a controller that pulls may cost more than one that does
    // not.
    private const double NeverPulls = 1e-5;
    private const double NearlyAsGood = 1.1;

    private readonly List<ControllerLine> lines = [];

    public FleetSource Source => source;

    public int Copies => copies;

    /// <summary>Upper / lower − 1 of the latest solve.</summary>
    public double Gap { get; private set; }

    /// <summary>
    /// The best known controller at a surcharge. The least of the lines is an upper bound on the optimum.
    /// </summary>
    public ControllerLine BestAt(double surcharge) => lines.MinBy(line => line.At(surcharge))!;

    /// <summary>Solves at a surcharge, keeps the controller, and gives the lower certificate.</summary>
    public LowerBoundCertificate Solve(Fraction surcharge, SolveOptions options, CancellationToken stop)
    {
        long mostNodes = Math.Max(
            alone.States.Count,
            mostBytes / (40 + (BytesPerValue * alone.States.Count * alone.Layers))
        );
        Bracket bracket = Optimum.Begin(
            source.Alone(surcharge),
            options with
            {
                Nodes = (int)Math.Min(options.Nodes ?? int.MaxValue, mostNodes),
            },
            mostBytes,
            stop
        );
        Solution solution = bracket.Close();
        double rate = bracket.PullRate;
        Controller table = new(alone, solution.Controller.Start, solution.Controller.Nodes);
        lines.Add(new((source.Weight * solution.Upper) - (Numbers.ToDouble(surcharge) * rate), rate, table));
        Gap = solution.IsWide ? solution.Gap : 0;
        return solution.LowerBoundCertificate;
    }

    /// <summary>
    /// The α-vectors for gain-index, for every pair of a node and a state. They are those of the best controller that
    /// pulls at least at the given rate.
    /// </summary>
    /// <remarks>
    /// The best surcharge is often just where a source is no longer worth pulling. The controller that never pulls has
    /// no nodes for what follows a reading, so its values miss most of a pull's gain. One that pulls is then taken.
    /// </remarks>
    public AlphaVector[] AlphaVectors(Fraction surcharge, double leastRate, int threads)
    {
        double at = Numbers.ToDouble(surcharge);
        ControllerLine? Cheapest(Func<ControllerLine, bool> fits) => lines.Where(fits).MinBy(one => one.At(at));
        ControllerLine best = Cheapest(one => one.Rate >= leastRate) ?? BestAt(at);
        ControllerLine line =
            best.Rate > NeverPulls
                ? best
                : Cheapest(one => one.Rate > NeverPulls && one.At(at) <= NearlyAsGood * best.At(at)) ?? best;
        EvaluatedController controller = EvaluatedController.Of(new(source.Alone(surcharge)), line.Controller, threads);
        double cost = Math.Max(line.At(at) / source.Weight, 1e-90);
        controller.Evaluate(1e-5 * cost, cost, everyPair: true);
        return
        [
            .. controller.Nodes.Select(
                (node, n) => new AlphaVector(node.Estimate, Array.ConvertAll(controller.Values, row => Saved(row[n])))
            ),
        ];
    }

    /// <summary>
    /// For a source that leaves its first states for good, the α-vectors of its <see cref="RestartedSource"/>. It is
    /// solved at a lower surcharge too, so that one of its controllers pulls. Null for any other source.
    /// </summary>
    public AlphaVector[]? RestartedAlphaVectors(
        Fraction surcharge,
        double leastRate,
        SolveOptions options,
        CancellationToken stop
    )
    {
        if (RestartedSource.Of(source) is not { } restarted)
        {
            return null;
        }

        RelaxedSource other = new(restarted, restarted.Alone(Fraction.Zero), copies, mostBytes);
        foreach (Fraction tried in new[] { surcharge / 2, surcharge }.Distinct())
        {
            other.Solve(tried, options, stop);
        }

        return other.AlphaVectors(surcharge, leastRate, options.Threads);
    }

    /// <summary>The cheapest controller whose exact pull rate keeps to a budget, or null.</summary>
    public Controller? WithinBudget(double budget) =>
        lines
            .Where(line => line.Rate <= (1.05 * budget) + 1e-3)
            .OrderBy(line => line.Cost)
            .Select(line => line.Controller)
            .FirstOrDefault(table =>
                1 - ControllerMeans.Of(table)?.PullRates[Scenario.IdleAction] <= budget * (1 + 1e-9)
            );

    /// <summary>A value as the file holds it, so that a policy is the same before and after saving.</summary>
    private static double Saved(double value) =>
        double.IsNaN(value)
            ? 1e100
            : double.Parse(Numbers.Significant(Math.Clamp(value, -1e100, 1e100), Digits), CultureInfo.InvariantCulture);
}
