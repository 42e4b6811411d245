namespace GpuSelfDual.Problems.Grids;

/// <summary>Evenly spaced nodes on an interval. Nodes 0 to Count − 1 are interior; −1 and Count are its two ends.</summary>
internal sealed class GridAxis(int count, double start, double end)
{
    public int Count { get; } = count;

    public double Spacing { get; } = (end - start) / (count + 1.0);

    public double Node(int node) => node == Count ? end : start + (node + 1) * Spacing;

    /// <summary>The midpoint between a node and the one before it.</summary>
    public double FaceBefore(int node) => start + (node + 0.5) * Spacing;
}
