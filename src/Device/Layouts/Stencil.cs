namespace GpuSelfDual.Devices.Layouts;

/// <summary>Numbers the 27 points around a grid node, so that a set of them is a bit mask.</summary>
internal static class Stencil
{
    public const int Size = 27;
    public const int West = 12;
    public const int Centre = 13;
    public const int East = 14;

    /// <summary>The points on other x-lines than the node's own.</summary>
    public const int OffLine = ((1 << Size) - 1) & ~(7 << West);

    public const int Westward = 0b001_001_001_001_001_001_001_001_001;
    public const int Eastward = Westward << 2;
    public const int Southward = 0b000_000_111_000_000_111_000_000_111;
    public const int Northward = Southward << 6;
    public const int Downward = 0b111_111_111;
    public const int Upward = Downward << 18;

    public static int Point(int dx, int dy, int dz) => Centre + dx + (3 * dy) + (9 * dz);

    public static int Dx(int point) => (point % 3) - 1;

    public static int Dy(int point) => (point / 3 % 3) - 1;

    public static int Dz(int point) => (point / 9) - 1;

    public static int Opposite(int point) => Size - 1 - point;

    /// <summary>The lowest point of a set that is not empty.</summary>
    public static int First(int points) => Count((points & -points) - 1);

    /// <summary>ILGPU would compile that of <c>BitOperations</c> to a dozen instructions, and this is one on every device.</summary>
    public static int Count(int points) => ILGPU.IntrinsicMath.PopCount(points);

    public static IEnumerable<int> Each(int points) => Enumerable.Range(0, Size).Where(point => ((points >> point) & 1) != 0);

    public static int SetOf(IEnumerable<int> points) => points.Aggregate(0, (set, point) => set | (1 << point));
}
