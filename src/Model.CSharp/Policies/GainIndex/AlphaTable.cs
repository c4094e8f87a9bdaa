namespace AoiiVerified.Model;

/// <summary>A controller's α-vectors, laid out so that many nodes are valued at once. It is read-only.</summary>
internal sealed class AlphaTable
{
    // Where the last value is held, the nodes are in the order of their estimates, and each estimate's begin here.
    private readonly int[]? firsts;

    public AlphaTable(AlphaVector[] vectors, bool holdsLastValue)
    {
        AlphaVector[] nodes = holdsLastValue ? [.. vectors.OrderBy(node => node.Estimate)] : vectors;
        Values = [.. nodes[0].Values.Select((_, cell) => Array.ConvertAll(nodes, node => node.Values[cell]))];
        Estimates = Array.ConvertAll(nodes, node => node.Estimate);
        firsts = holdsLastValue
            ? [.. Estimates.Index().DistinctBy(node => node.Item).Select(node => node.Index), nodes.Length]
            : null;
    }

    /// <summary>Indexed [state × layers + layer][node].</summary>
    public double[][] Values { get; }

    public int[] Estimates { get; }

    public bool HoldsLastValue => firsts is not null;

    /// <summary>The nodes that a monitor may go to, given its last value.</summary>
    public Range Allowed(int lastValue) => firsts is null ? Range.All : firsts[lastValue]..firsts[lastValue + 1];
}
