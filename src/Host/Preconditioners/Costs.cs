using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Preconditioners;

/// <summary>The size of a matrix, or of one rank's block of it, and whether a GPU works on it.</summary>
internal readonly record struct MatrixSize(double Rows, double Entries, bool IsOnAccelerator)
{
    public Work Product => Work.OfProduct(Rows, Entries);
}

/// <summary>
/// What each kind of preconditioner costs, from the entries that it holds. The factors are how long each step takes beside an entry
/// of a product, as the benchmark "costs" measures them. They belong to the code, not to any matrix.
/// </summary>
internal static class Costs
{
    // Under a wind, a GPU stands in for a substitution by about so many sweeps. Its colours take about as many launches.
    private const double Sweeps = 6;

    // The coarse levels of a mesh add about this share to the finest.
    private const double CoarseShare = 0.4;

    /// <summary>The dense inverse of the last level of a hierarchy, which the host makes.</summary>
    public static Cost OfLastLevel => new(new Work(OnHost: 2e6), default);

    public static Cost OfDiagonal(MatrixSize a) => new(new Work(OnHost: 4 * a.Entries), new Work(2 * a.Rows));

    /// <summary>A search through the graph and a copy of the matrix, each of which misses the caches at every row.</summary>
    public static Cost OfReordering(MatrixSize a) => new(new Work(OnHost: (60 * a.Entries) + (200 * a.Rows)), new Work(20 * a.Rows, 2));

    /// <summary>Incomplete factors, before they are built.</summary>
    public static Cost OfIncompleteFactors(MatrixSize a) =>
        a.IsOnAccelerator ? OfResidentFactors(a, Sweeps, (2 * Sweeps) + 1) : OfHostFactors(a);

    public static Cost OfHostFactors(MatrixSize a)
    {
        var apply = a.IsOnAccelerator ? new Work(Sweeps * (a.Entries + (8 * a.Rows)), 2 * Sweeps) : new Work(a.Entries + (10 * a.Rows), 4);
        return new(new Work(OnHost: 5e4 + (25 * a.Entries) + (5 * Pairs(a))), apply);
    }

    /// <summary>The same for a saddle point, which is renumbered first.</summary>
    public static Cost OfSaddleFactors(MatrixSize a) => OfHostFactors(a) + OfReordering(a);

    /// <summary>The same on dense blocks, whose entries need no index and go four at a time.</summary>
    public static Cost OfBlockFactors(MatrixSize a, int side)
    {
        var apply = a.IsOnAccelerator ? OfHostFactors(a).Apply : new Work((0.5 * a.Entries) + ((4 + side) * a.Rows), 4);
        return new(new Work(OnHost: 5e4 + (12 * a.Entries) + (0.5 * Pairs(a)) + (20 * side * a.Rows)), apply);
    }

    /// <summary>Taking one of several fields out of a matrix, and a residual to it and back.</summary>
    public static Cost OfRestriction(MatrixSize a, int fields) =>
        new(new Work(OnHost: (15 * a.Entries) + (100 * a.Rows)), new Work((a.Entries / fields) + (12 * a.Rows), 4));

    /// <summary>The way from a level of points to the next and back, with its two residuals.</summary>
    public static Cost OfPointTransfers(MatrixSize a, int side) => new(
        new Work(OnHost: 2e5 + (8 * a.Entries) + (110 * a.Entries / (side * side)) + (100 * a.Rows)),
        new Work(((a.IsOnAccelerator ? 2 : 1) * a.Entries) + (25 * a.Rows), 8));

    /// <summary>A whole hierarchy on points, before it is built.</summary>
    public static Cost OfPointCycle(MatrixSize a, int side)
    {
        Cost OfLevel(MatrixSize level) => OfBlockFactors(level, side).Applied(2) + OfPointTransfers(level, side);
        return OfLevel(a) + OfLevel(a with { Rows = CoarseShare * a.Rows, Entries = CoarseShare * a.Entries }) + OfSmallLevels(a);
    }

    /// <summary>Factors that tasks make. A solve reads each triangle so many times, in so many steps.</summary>
    public static Cost OfResidentFactors(MatrixSize a, double trips, double steps) => new(
        new Work((30 * a.Entries) + (10 * Pairs(a)), 80), new Work(trips * (a.Entries + (8 * a.Rows)), Launches(a, steps)));

    /// <summary>One level of an algebraic hierarchy that the host builds. It smooths twice and forms two residuals.</summary>
    public static Cost OfLevel(MatrixSize a) => OfHostFactors(a).Applied(2) + new Cost(
        new Work(OnHost: 2e5 + (110 * a.Entries) + (300 * a.Rows)), new Work((2 * a.Entries) + (20 * a.Rows), 6));

    /// <summary>The same for one that tasks build, with these factors.</summary>
    public static Cost OfResidentLevel(MatrixSize a, Cost factors) => factors.Applied(2) + new Cost(
        new Work((110 * a.Entries) + (300 * a.Rows), 200), new Work((2 * a.Entries) + (20 * a.Rows), Launches(a, 4)));

    /// <summary>A whole hierarchy, before it is built.</summary>
    public static Cost OfAlgebraicCycle(MatrixSize a) =>
        OfPlannedLevel(a) + OfPlannedLevel(a with { Rows = CoarseShare * a.Rows, Entries = CoarseShare * a.Entries }) + OfSmallLevels(a);

    /// <summary>Its couplings need no columns and are in single precision. Each level is half the last, and takes four kernels.</summary>
    public static Cost OfStructuredCycle(MatrixSize a)
    {
        double kernels = 2 * Math.Log2(a.Rows + 1);
        return new(new Work(30 * a.Entries, 3 * kernels, 1.5e5), new Work((3 * a.Entries) + (25 * a.Rows), kernels));
    }

    /// <summary>Splitting a saddle point takes a few trips over it, and each block has a hierarchy.</summary>
    public static Cost OfBlocks(MatrixSize a) => OfAlgebraicCycle(a) + OfSplit(a);

    public static Cost OfSplit(MatrixSize a) => new(new Work(OnHost: 60 * a.Entries), a.Product + new Work(20 * a.Rows, 10));

    // Elimination touches each pair of an entry of L and one of U in the row that it points to.
    private static double Pairs(MatrixSize a) => a.Entries * a.Entries / (4 * a.Rows);

    // Short steps share one launch.
    private static double Launches(MatrixSize a, double steps) => a.Rows <= RowStep.Short ? 1 : steps;

    private static Cost OfPlannedLevel(MatrixSize a) => a.IsOnAccelerator ? OfResidentLevel(a, OfIncompleteFactors(a)) : OfLevel(a);

    // Each level is an eighth of the last, and the last of all is inverted. A GPU launches as much to build a small one as a large one.
    private static Cost OfSmallLevels(MatrixSize a)
    {
        double count = Math.Max(0, (Math.Log2(a.Rows) / 3) - 3);
        var level = OfPlannedLevel(a with { Rows = 1, Entries = 1 });
        return OfLastLevel + new Cost(new Work(Kernels: count * level.Build.Kernels), count * level.Apply);
    }
}
