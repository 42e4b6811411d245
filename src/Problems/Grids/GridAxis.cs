namespace GpuSelfDual.Problems.Grids;

/// <summary>
/// The nodes along one side of a grid. Nodes 0 to Count − 1 are unknowns; −1 and Count are its two ends. They are evenly spaced,
/// as interior points or as the centres of cells, unless a map stretches them.
/// </summary>
internal sealed record GridAxis(int Count, double Start, double End, bool HasCells)
{
    /// <summary>For a stretched axis, the share of its length at each half step of the even one. Otherwise null.</summary>
    public double[]? Shares { get; init; }

    public int Steps => HasCells ? Count : Count + 1;

    /// <summary>The mean, if it is stretched.</summary>
    public double Spacing { get; } = (End - Start) / (HasCells ? Count : Count + 1.0);

    public bool IsEvenPoints => !HasCells && Shares is null;

    public double Node(int node) => node == Count ? End : node < 0 ? Start : At(node + (HasCells ? 0.5 : 1));

    /// <summary>The face between a node and the one before it. That of a first or last cell is an end of the axis.</summary>
    public double FaceBefore(int node) => HasCells && node == Count ? End : At(node + (HasCells ? 0 : 0.5));

    private double At(double steps) => Shares is null ? Start + steps * Spacing : Start + ((End - Start) * Shares[(int)(2 * steps)]);
}
