namespace GpuSelfDual.Devices.Layouts;

/// <summary>
/// The geometry of halving a grid along y (AlongY is 1) or z (0). A line's position is <c>along</c> that axis and
/// <c>across</c> it. Lines are relaxed in four colours: kept even, kept odd, dropped even, dropped odd, by <c>across</c>.
/// On a periodic axis of odd length the last position, the seam, touches the first. It has colours of its own, after the others.
/// </summary>
internal readonly record struct Coarsening(GridShape Fine, int AlongY)
{
    public int Length => AlongY != 0 ? Fine.Ny : Fine.Nz;

    public int Width => AlongY != 0 ? Fine.Nz : Fine.Ny;

    public int CoarseLength => Length >> 1;

    public int CoarseLineCount => CoarseLength * Width;

    public int DroppedLineCount => Fine.LineCount - CoarseLineCount;

    public bool WrapsAlong => (Fine.Wraps & (AlongY != 0 ? GridShape.WrapsY : GridShape.WrapsZ)) != 0;

    public bool WrapsAcross => (Fine.Wraps & (AlongY != 0 ? GridShape.WrapsZ : GridShape.WrapsY)) != 0;

    public bool HasSeamAlong => WrapsAlong && (Length & 1) != 0;

    public bool HasSeamAcross => WrapsAcross && (Width & 1) != 0;

    /// <summary>Whether the first line, which is dropped, has the last as a kept neighbour.</summary>
    public bool InterpolatesAround => WrapsAlong && (Length & 1) == 0;

    /// <summary>The dropped line that has this kept one below (side 0) or above (side 1) it, or −1.</summary>
    public int Dropped(int kept, int side)
    {
        int along = kept + 1 - (2 * side);
        return along < Length ? along : InterpolatesAround ? 0 : -1;
    }

    /// <summary>The coarse position of the kept line on one side of a dropped one, or −1.</summary>
    public int Parent(int dropped, int side)
    {
        int parent = (dropped >> 1) - 1 + side;
        return parent >= CoarseLength ? -1 : parent < 0 && InterpolatesAround ? CoarseLength - 1 : parent;
    }

    public int Y(int along, int across) => AlongY != 0 ? along : across;

    public int Z(int along, int across) => AlongY != 0 ? across : along;

    /// <summary>The position along the axis of a line of a grid that is <paramref name="length"/> long on it.</summary>
    public int Along(int line, int length) => AlongY != 0 ? line % length : line / Width;

    public int Across(int line, int length) => AlongY != 0 ? line / length : line % Width;

    /// <summary>How far a stencil point lies along the axis.</summary>
    public int StepAlong(int point) => Y(Stencil.Dy(point), Stencil.Dz(point));

    public int StepAcross(int point) => Z(Stencil.Dy(point), Stencil.Dz(point));

    public int FineLine(int along, int across) => Line(along, across, Length);

    public int CoarseLine(int along, int across) => Line(along, across, CoarseLength);

    /// <summary>Where a dropped line's weights start, for its neighbour below (side 0) or above (side 1).</summary>
    public int WeightRow(int along, int across, int side) => ((2 * Line(along >> 1, across, Length - CoarseLength)) + side) * Fine.Pitch;

    /// <summary>The stencil points of a line that lie on lines of a later colour. They alone leave it a residual.</summary>
    public int Later(int along, int across)
    {
        int below = AlongY != 0 ? Stencil.Southward : Stencil.Downward, above = AlongY != 0 ? Stencil.Northward : Stencil.Upward;
        int before = AlongY != 0 ? Stencil.Downward : Stencil.Southward, beyond = AlongY != 0 ? Stencil.Upward : Stencil.Northward;
        int laterAlong = (along & 1) != 0 ? below | above : HasSeamAlong && along == 0 ? below : 0;
        int laterAcross = (across & 1) == 0 ? before | beyond : 0;
        if (HasSeamAcross && across >= Width - 2)
        {
            laterAcross = across == Width - 2 ? beyond : 0;
        }

        return laterAlong | (laterAcross & ~(below | above));
    }

    /// <summary>Those of <see cref="Later"/> that the grid and its stencil have.</summary>
    public int Unsettled(int along, int across) => Later(along, across) & Fine.Inside(Y(along, across), Z(along, across));

    /// <summary>Whether the line is dropped and has no neighbour of a later colour: no transfer need touch it.</summary>
    public bool IsLast(int along, int across) => (along & 1) == 0 && Unsettled(along, across) == 0;

    /// <summary>
    /// The colours that have lines, in order. From x = 0, each reads only the colours before it. Beside a seam that differs from
    /// line to line, so there each reads all its neighbours, and x must really be zero.
    /// </summary>
    public LineSet[] Colours()
    {
        var halving = this;
        int reads = HasSeamAlong || HasSeamAcross ? Stencil.OffLine : 0;
        return
        [
            .. from along in Positions(Length, HasSeamAlong, 1)
               from across in Positions(halving.Width, halving.HasSeamAcross, 0)
               where along.Count * across.Count > 0
               select new LineSet(
                   halving.Y(along.First, across.First), halving.Z(along.First, across.First), 2, 0,
                   halving.Y(along.Count, across.Count), halving.Z(along.Count, across.Count),
                   reads | (Stencil.OffLine & ~halving.Later(along.First, across.First))),
        ];
    }

    // Every other position from the given one, then the others, then the seam.
    private static (int First, int Count)[] Positions(int length, bool hasSeam, int first)
    {
        int seam = hasSeam ? 1 : 0;
        return [(first, (length - seam - first + 1) / 2), (1 - first, (length - seam + first) / 2), (length - 1, seam)];
    }

    private int Line(int along, int across, int length) => AlongY != 0 ? along + (length * across) : across + (Width * along);
}
