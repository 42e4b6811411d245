namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// A grid seen as Ny·Nz lines along x, and where a stencil's coefficients lie: line after line, and within a line one
/// padded row for each stencil point in <paramref name="Points"/>. That set has West and East, and never the centre.
/// <paramref name="Wraps"/> is the set of periodic axes.
/// </summary>
internal readonly record struct GridShape(int Nx, int Ny, int Nz, int Points, int Wraps = 0)
{
    public const int WrapsX = 1, WrapsY = 2, WrapsZ = 4;

    public bool IsCyclic => (Wraps & WrapsX) != 0;

    public int LineCount => Ny * Nz;

    public int Size => Nx * LineCount;

    /// <summary>Rows of single-precision coefficients start on 32-byte boundaries.</summary>
    public int Pitch => (Nx + 7) & ~7;

    public long CoefficientCount => (long)LineCount * Stencil.Count(Points) * Pitch;

    public int Line(int y, int z) => y + (Ny * z);

    public int Row(int line, int point) => ((line * Stencil.Count(Points)) + Stencil.Count(Points & ((1 << point) - 1))) * Pitch;

    /// <summary>How far the neighbour at a stencil point is in a vector.</summary>
    public int Offset(int point) => Stencil.Dx(point) + (Nx * (Stencil.Dy(point) + (Ny * Stencil.Dz(point))));

    /// <summary>The line of the neighbour at a stencil point, which must be among those <see cref="Inside"/>.</summary>
    public int LineAt(int y, int z, int point) => Line(Around(y + Stencil.Dy(point), Ny), Around(z + Stencil.Dz(point), Nz));

    /// <summary>The neighbour at such a point, which must also be <see cref="Within"/> its line.</summary>
    public int Neighbour(int x, int y, int z, int point) => (LineAt(y, z, point) * Nx) + Around(x + Stencil.Dx(point), Nx);

    /// <summary>A position at most one step off an axis of this length, brought back from its other end.</summary>
    public static int Around(int position, int length) => position < 0 ? length - 1 : position >= length ? 0 : position;

    /// <summary>The stencil points that, from this line, fall on a line of the grid.</summary>
    public int Inside(int y, int z) => Points
        & ~((Wraps & WrapsY) != 0 ? 0 : (y == 0 ? Stencil.Southward : 0) | (y == Ny - 1 ? Stencil.Northward : 0))
        & ~((Wraps & WrapsZ) != 0 ? 0 : (z == 0 ? Stencil.Downward : 0) | (z == Nz - 1 ? Stencil.Upward : 0));

    /// <summary>Those of the points that, from position x, do not fall past an end of a line.</summary>
    public int Within(int points, int x) =>
        IsCyclic ? points : points & ~(x == 0 ? Stencil.Westward : 0) & ~(x == Nx - 1 ? Stencil.Eastward : 0);
}
