namespace AoiiVerified.Formats;

/// <summary>One node of a finite-state controller, which is one row of its table.</summary>
/// <param name="Estimate">The state that it guesses.</param>
/// <param name="Action">The action that it takes.</param>
/// <param name="Next">The next node for each of that sensor's readings. It is empty for idling.</param>
/// <param name="Erased">The next node when nothing arrives.</param>
internal sealed record PolicyNode(int Estimate, int Action, int[] Next, int Erased)
{
    /// <summary>The next node for a reading's position, or for <see cref="Pull.Erased"/>.</summary>
    public int After(int reading) => reading == Pull.Erased ? Erased : Next[reading];
}

/// <summary>
/// A finite-state controller: a policy as a table of nodes. In each slot it gives its node's estimate and pulls its
/// node's sensor, and what arrives leads to the node of the next slot. Nodes are numbered from 0. Immutable.
/// </summary>
public sealed class Controller
{
    private readonly Scenario scenario;

    internal Controller(Scenario scenario, int start, PolicyNode[] nodes, bool holdsLastValue = false) =>
        (this.scenario, Start, Nodes, HoldsLastValue) = (scenario, start, nodes, holdsLastValue);

    /// <summary>The node of slot 0.</summary>
    public int Start { get; }

    /// <summary>The number of nodes.</summary>
    public int Count => Nodes.Length;

    internal PolicyNode[] Nodes { get; }

    internal Scenario Scenario => scenario;

    /// <summary>Whether it was solved for a monitor that holds the last value.</summary>
    internal bool HoldsLastValue { get; }

    /// <summary>The state that a node guesses.</summary>
    public string EstimateAt(int node) => scenario.States[At(node).Estimate];

    /// <summary>The sensor that a node pulls, or <see cref="Scenario.IdleAction"/>.</summary>
    public string SensorAt(int node) => scenario.Actions[At(node).Action].Name;

    /// <summary>The node of the next slot.</summary>
    /// <param name="node">The node of this slot.</param>
    /// <param name="observation">The reading that arrived from its sensor, or null if none did.</param>
    /// <exception cref="InputException">The sensor has no such reading.</exception>
    public int Next(int node, string? observation) =>
        At(node).After(scenario.FindPull(SensorAt(node), observation).Reading);

    private PolicyNode At(int node)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(node);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(node, Count);
        return Nodes[node];
    }
}
