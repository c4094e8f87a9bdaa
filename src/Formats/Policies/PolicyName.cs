using System.Globalization;

namespace AoiiVerified.Formats;

internal enum PolicyKind
{
    Random,
    RoundRobin,
    ErasureAware,
    Fixed,
    Mpc,
    RlMpc,
    Controller,
    GainIndex,
}

/// <summary>
/// The name of a policy, such as <c>mpc:2</c> or <c>fixed:fire</c>, taken apart. Traces and the command line use these
/// names.
/// </summary>
internal sealed record PolicyName(PolicyKind Kind, int Depth = 0, string Sensor = "")
{
    /// <summary>Whether the policy gives its own estimates, from a solution.</summary>
    public bool GivesEstimates => Kind is PolicyKind.Controller or PolicyKind.GainIndex;

    public static PolicyName Parse(string name) =>
        name.Split(':', 2) switch
        {
            ["random"] => new(PolicyKind.Random),
            ["round-robin"] => new(PolicyKind.RoundRobin),
            ["erasure-aware"] => new(PolicyKind.ErasureAware),
            ["controller"] => new(PolicyKind.Controller),
            ["gain-index"] => new(PolicyKind.GainIndex),
            ["fixed", { Length: > 0 } sensor] => Fixed(sensor),
            ["mpc", string depth] => LookAhead(PolicyKind.Mpc, ParseDepth(name, depth)),
            ["rl-mpc", string depth] => LookAhead(PolicyKind.RlMpc, ParseDepth(name, depth)),
            _ => throw new InputException(
                $"unknown policy {Names.Quote(name)}; use random, round-robin, erasure-aware, fixed:NAME, "
                    + "mpc:DEPTH, rl-mpc:DEPTH, controller or gain-index"
            ),
        };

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
        Kind switch
        {
            PolicyKind.Random => "random",
            PolicyKind.RoundRobin => "round-robin",
            PolicyKind.ErasureAware => "erasure-aware",
            PolicyKind.Controller => "controller",
            PolicyKind.GainIndex => "gain-index",
            PolicyKind.Fixed => $"fixed:{Sensor}",
            PolicyKind.Mpc => $"mpc:{Depth}",
            _ => $"rl-mpc:{Depth}",
        };

    private static int ParseDepth(string name, string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int depth)
            ? depth
            : throw BadDepth(name, isTooDeep: text.Length > 0 && text.All(char.IsAsciiDigit));

    private static InputException BadDepth(string name, bool isTooDeep) =>
        new(
            $"policy {Names.Quote(name)}: the depth must be a whole number from 1 to the limit of {Limits.Depth}"
                + (isTooDeep ? "; lower the depth to shorten the look-ahead" : "")
        );
}
