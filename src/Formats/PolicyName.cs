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
}

/// <summary>A policy as files and the command line spell it.</summary>
internal sealed record PolicyName(PolicyKind Kind, int Depth = 0, string Sensor = "")
{
    public static PolicyName Parse(string name) =>
        name.Split(':', 2) switch
        {
            ["random"] => new(PolicyKind.Random),
            ["round-robin"] => new(PolicyKind.RoundRobin),
            ["erasure-aware"] => new(PolicyKind.ErasureAware),
            ["controller"] => new(PolicyKind.Controller),
            ["fixed", { Length: > 0 } sensor] => new(PolicyKind.Fixed, Sensor: sensor),
            ["mpc", string depth] => new(PolicyKind.Mpc, ParseDepth(name, depth)),
            ["rl-mpc", string depth] => new(PolicyKind.RlMpc, ParseDepth(name, depth)),
            _ => throw new InputException(
                $"unknown policy {Names.Quote(name)}; use random, round-robin, erasure-aware, fixed:NAME, "
                    + "mpc:DEPTH, rl-mpc:DEPTH or controller"
            ),
        };

    /// <summary>The sensor of a fixed policy.</summary>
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
            PolicyKind.Fixed => $"fixed:{Sensor}",
            PolicyKind.Mpc => $"mpc:{Depth}",
            _ => $"rl-mpc:{Depth}",
        };

    private static int ParseDepth(string name, string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int depth)
        && depth is >= 1 and <= Limits.Depth
            ? depth
            : throw new InputException(
                $"policy {Names.Quote(name)}: the depth must be a whole number from 1 to the limit of {Limits.Depth}; "
                    + "lower the depth to shorten the look-ahead"
            );
}
