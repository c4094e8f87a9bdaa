namespace AoiiVerified.Model;

/// <summary>A controller's α-vectors, laid out so that all the nodes are valued at once. It is read-only.</summary>
internal sealed class AlphaTable(AlphaVector[] vectors)
{
    /// <summary>Indexed [state × layers + layer][node].</summary>
    public double[][] Values { get; } =
    [
        .. Enumerable
            .Range(0, vectors[0].Values.Length)
            .Select(cell => Array.ConvertAll(vectors, node => node.Values[cell])),
    ];

    public int[] Estimates { get; } = Array.ConvertAll(vectors, node => node.Estimate);
}
