namespace AoiiVerified.Formats;

internal enum FleetPolicyKind
{
    Random,
    RoundRobin,
    Oldest,
    Greedy,
    Mpc,
    Whittle,
    GainIndex,
}

/// <summary>The name of a fleet's policy, such as <c>oldest</c> or <c>mpc:2</c>, taken apart.</summary>
internal sealed record FleetPolicyName(FleetPolicyKind Kind, int Depth = 0)
{
    public const string All = "random, round-robin, oldest, greedy, mpc:DEPTH, whittle or gain-index";

    private static readonly string[] Words =
    [
        "random",
        "round-robin",
        "oldest",
        "greedy",
        "mpc",
        "whittle",
        "gain-index",
    ];

    public static FleetPolicyName Parse(string name) =>
        name.StartsWith("mpc:", StringComparison.Ordinal) ? new(FleetPolicyKind.Mpc, PolicyName.Parse(name).Depth)
        : name != "mpc" && Array.IndexOf(Words, name) is >= 0 and int kind ? new((FleetPolicyKind)kind)
        : throw new InputException($"unknown policy {Names.Quote(name)} for a fleet; use {All}");

    public override string ToString() => Kind == FleetPolicyKind.Mpc ? $"mpc:{Depth}" : Words[(int)Kind];
}
