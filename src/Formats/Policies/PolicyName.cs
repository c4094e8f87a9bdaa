using System.Globalization;

namespace AoiiVerified.Formats;

internal enum PolicyKind
{
    Random,
    RoundRobin,
    ErasureAware,
    Oldest,
    Greedy,
    Fixed,
    Mpc,
    RlMpc,
    Whittle,
    Controller,
    GainIndex,
}

/// <summary>
/// The name of a built-in policy, such as <c>mpc:2</c> or <c>fixed:fire</c>, taken apart. Traces and the command line
/// use these names, for one source and for fleets.
/// </summary>
internal sealed record PolicyName(PolicyKind Kind, int Depth = 0, string Sensor = "", bool HoldsLastValue = false)
{
    private const string DepthArgument = "DEPTH";
    private const string SensorArgument = "NAME";
    private const string LastValueArgument = "last-value";

    // Every policy, in the order in which help and errors list them.
    private static readonly Form[] Table =
    [
        new(PolicyKind.Random, "random", Scope.Both),
        new(PolicyKind.RoundRobin, "round-robin", Scope.Both),
        new(PolicyKind.ErasureAware, "erasure-aware", Scope.OneSource),
        new(PolicyKind.Oldest, "oldest", Scope.Fleet),
        new(PolicyKind.Greedy, "greedy", Scope.Fleet),
        new(PolicyKind.Fixed, "fixed", Scope.OneSource, SensorArgument),
        new(PolicyKind.Mpc, "mpc", Scope.Both, DepthArgument),
        new(PolicyKind.RlMpc, "rl-mpc", Scope.OneSource, DepthArgument),
        new(PolicyKind.Whittle, "whittle", Scope.Fleet),
        new(PolicyKind.Controller, "controller", Scope.OneSource),
        new(PolicyKind.Controller, "controller", Scope.OneSource, LastValueArgument),
        new(PolicyKind.GainIndex, "gain-index", Scope.Both),
        new(PolicyKind.GainIndex, "gain-index", Scope.Both, LastValueArgument),
    ];

    [Flags]
    private enum Scope
    {
        OneSource = 1,
        Fleet = 2,
        Both = OneSource | Fleet,
    }

    /// <summary>The policies for one source, as a list in a sentence.</summary>
    public static string Forms => Listed(Scope.OneSource);

    /// <summary>The policies for a fleet, likewise.</summary>
    public static string FormsForFleet => Listed(Scope.Fleet);

    /// <summary>Whether the policy comes from the solver, which also settles its estimates.</summary>
    public bool IsSolved => Kind is PolicyKind.Controller or PolicyKind.GainIndex;

    /// <summary>Whether the policy gives its own estimates, and follows no estimator.</summary>
    public bool GivesEstimates => IsSolved && !HoldsLastValue;

    /// <summary>
    /// The estimators that it runs with, of those asked for. A policy from the solver runs only once.
    /// If it gives its own estimates, MAP stands in for the estimator that it ignores.
    /// </summary>
    public IEnumerable<Estimator> Estimators(IEnumerable<Estimator> asked) =>
        HoldsLastValue ? [Estimator.LastValue]
        : IsSolved ? [Estimator.Map]
        : asked.Distinct();

    /// <summary>Reads the name of a policy for one source.</summary>
    public static PolicyName Parse(string name) =>
        Find(name, Scope.OneSource) ?? throw new InputException($"unknown policy {Names.Quote(name)}; use {Forms}");

    public static PolicyName ParseForFleet(string name) =>
        Find(name, Scope.Fleet)
        ?? throw new InputException($"unknown policy {Names.Quote(name)} for a fleet; use {FormsForFleet}");

    /// <summary>The built-in policy of this name, for one source or for a fleet, or null if there is none.</summary>
    public static PolicyName? TryParse(string name)
    {
        try
        {
            return Find(name, Scope.Both);
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>
    /// Splits a list of policies at its commas. A sensor's name may contain commas too, so after <c>fixed:</c> the
    /// longest matching name in <paramref name="sensors"/> is kept in one piece.
    /// </summary>
    public static IEnumerable<string> SplitList(string list, IReadOnlyCollection<string> sensors)
    {
        const string Prefix = "fixed:";
        for (string[] pieces = list.Split(','); pieces.Length > 0; )
        {
            string? named = sensors
                .Select(sensor => Prefix + sensor)
                .Where(name =>
                    (string.Join(',', pieces).TrimStart() + ",").StartsWith(name + ",", StringComparison.Ordinal)
                )
                .MaxBy(name => name.Length);
            yield return named ?? pieces[0].Trim();
            pieces = pieces[(1 + named.AsSpan().Count(','))..];
        }
    }

    public static PolicyName Fixed(string sensor) =>
        sensor.Length > 0
            ? new(PolicyKind.Fixed, Sensor: sensor)
            : throw new InputException("fixed: needs a sensor's name");

    public static PolicyName LookAhead(PolicyKind kind, int depth) =>
        new PolicyName(kind, depth) is var name && depth is >= 1 and <= Limits.Depth
            ? name
            : throw BadDepth(name.ToString(), isTooDeep: depth > 0);

    /// <summary>The position of the sensor that a fixed policy always pulls.</summary>
    public int FixedSensor(Scenario scenario) =>
        InputException.At(ToString(), () =>
            scenario.FindAction(Sensor) is int action && action < scenario.Sensors.Count
                ? action
                : throw new InputException("the baselines never idle")
        );

    public override string ToString() =>
        Array.Find(Table, form => form.Kind == Kind) switch
        {
            { Argument: DepthArgument } form => $"{form.Word}:{Depth}",
            { Argument: SensorArgument } form => $"{form.Word}:{Sensor}",
            var form => HoldsLastValue ? $"{form!.Word}:{LastValueArgument}" : form!.Word,
        };

    private static PolicyName? Find(string name, Scope scope)
    {
        string[] parts = name.Split(':', 2);
        return (Array.Find(Table, form => form.Word == parts[0] && (form.Scope & scope) != 0), parts) switch
        {
            ({ Argument: null } form, [_]) => new(form.Kind),
            ({ Argument: DepthArgument } form, [_, string depth]) => LookAhead(form.Kind, ParseDepth(name, depth)),
            ({ Argument: SensorArgument } form, [_, { Length: > 0 } sensor]) => new(form.Kind, Sensor: sensor),
            ({ Kind: PolicyKind.Controller or PolicyKind.GainIndex } form, [_, LastValueArgument]) => new(
                form.Kind,
                HoldsLastValue: true
            ),
            _ => null,
        };
    }

    private static string Listed(Scope scope)
    {
        string[] forms =
        [
            .. from form in Table
            where form.Scope.HasFlag(scope)
            select form.Argument is null ? form.Word : $"{form.Word}:{form.Argument}",
        ];
        return $"{string.Join(", ", forms[..^1])} or {forms[^1]}";
    }

    private static int ParseDepth(string name, string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int depth)
            ? depth
            : throw BadDepth(name, isTooDeep: text.Length > 0 && text.All(char.IsAsciiDigit));

    private static InputException BadDepth(string name, bool isTooDeep) =>
        new(
            $"policy {Names.Quote(name)}: the depth must be a whole number from 1 to the limit of {Limits.Depth}"
                + (isTooDeep ? "; lower the depth to shorten the look-ahead" : "")
        );

    /// <summary>How a policy is written: a word, and perhaps a colon and an argument.</summary>
    private sealed record Form(PolicyKind Kind, string Word, Scope Scope, string? Argument = null);
}
