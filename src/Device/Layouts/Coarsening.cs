namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The geometry of halving a grid along y (AlongY is 1) or z (0). A line's position is <c>along</c> that axis and
/// <c>across</c> it. Lines are relaxed in four colours: kept even, kept odd, dropped even, dropped odd, by <c>across</c>.
/// </summary>
internal readonly record struct Coarsening(GridShape Fine, int AlongY)
{
    public int Length => AlongY != 0 ? Fine.Ny : Fine.Nz;

    public int Width => AlongY != 0 ? Fine.Nz : Fine.Ny;

    public int CoarseLength => Length >> 1;

    public int CoarseLineCount => CoarseLength * Width;

    public int DroppedLineCount => Fine.LineCount - CoarseLineCount;

    public int Y(int along, int across) => AlongY != 0 ? along : across;

    public int Z(int along, int across) => AlongY != 0 ? across : along;

    /// <summary>The position along the axis of a line of a grid that is <paramref name="length"/> long on it.</summary>
    public int Along(int line, int length) => AlongY != 0 ? line % length : line / Width;

    public int Across(int line, int length) => AlongY != 0 ? line / length : line % Width;

    public int FineLine(int along, int across) => Line(along, across, Length);

    public int CoarseLine(int along, int across) => Line(along, across, CoarseLength);

    /// <summary>Where a dropped line's weights start, for its neighbour below (side 0) or above (side 1).</summary>
    public int WeightRow(int along, int across, int side) => ((2 * Line(along >> 1, across, Length - CoarseLength)) + side) * Fine.Pitch;

    /// <summary>The stencil points of a line that lie on lines of a later colour. They alone leave it a residual.</summary>
    public int Later(int along, int across)
    {
        const int OffY = Stencil.Southward | Stencil.Northward, OffZ = Stencil.Downward | Stencil.Upward;
        int offAlong = AlongY != 0 ? OffY : OffZ, offAcross = AlongY != 0 ? OffZ : OffY;
        return ((along & 1) != 0 ? offAlong : 0) | ((across & 1) == 0 ? offAcross & ~offAlong : 0);
    }

    /// <summary>Those of <see cref="Later"/> that the grid and its stencil have.</summary>
    public int Unsettled(int along, int across) => Later(along, across) & Fine.Inside(Y(along, across), Z(along, across));

    /// <summary>Whether the line is dropped and has no neighbour of a later colour: no transfer need touch it.</summary>
    public bool IsLast(int along, int across) => (along & 1) == 0 && Unsettled(along, across) == 0;

    /// <summary>The colours that have lines, in order. From x = 0, each reads only the colours before it.</summary>
    public LineSet[] Colours()
    {
        List<LineSet> colours = [];
        foreach (var (along, across) in (ReadOnlySpan<(int, int)>)[(1, 0), (1, 1), (0, 0), (0, 1)])
        {
            int y = Y(along, across), z = Z(along, across);
            colours.Add(new LineSet(y, z, 2, 0, (Fine.Ny - y + 1) / 2, (Fine.Nz - z + 1) / 2, Stencil.OffLine & ~Later(along, across)));
        }

        return [.. colours.Where(lines => lines.Size > 0)];
    }

    private int Line(int along, int across, int length) => AlongY != 0 ? along + (length * across) : across + (Width * along);
}
