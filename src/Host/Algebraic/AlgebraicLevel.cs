using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Algebraic;

/// <summary>One level of an algebraic hierarchy on the host, with what leads to the next.</summary>
internal sealed class AlgebraicLevel
{
    private const int LargestDirect = 48;

    // A level that keeps more of its unknowns would cost more than it helps.
    private const double SlowestCoarsening = 0.7;

    // The coarse levels of a mesh have rows a few times as long as the finest. Those of a network fill in without bound.
    private const int RowGrowth = 6, ShortRow = 8;

    private AlgebraicLevel(Workspace workspace, LevelMatrix matrix, byte[]? fields, bool mayCoarsen, bool isSymmetric)
    {
        Matrix = matrix;
        IsSymmetric = isSymmetric;
        if (matrix.Rows <= LargestDirect)
        {
            return;
        }

        Factors = new CompensatedIlu(workspace, matrix, new EliminationOrder(workspace, matrix.Pattern));
        Factors.Factor(isSymmetric);
        if (!mayCoarsen)
        {
            return;
        }

        using var scratch = workspace.Child();
        var aggregates = PairwiseAggregation.Of(scratch, matrix, fields);
        if (aggregates.Count == 0 || aggregates.Count > SlowestCoarsening * matrix.Rows)
        {
            return;
        }

        var coarsened = Coarsen(workspace, aggregates, fields, isSmoothed: true)
            ?? Coarsen(workspace, aggregates, fields, isSmoothed: false);
        if (coarsened is var (transfer, coarse))
        {
            Transfer = transfer;
            Next = new AlgebraicLevel(workspace, coarse, aggregates.Fields, mayCoarsen, isSymmetric);
        }
    }

    public LevelMatrix Matrix { get; }

    /// <summary>Whether the finest level is.</summary>
    public bool IsSymmetric { get; }

    /// <summary>Null on a level so small that it is solved directly.</summary>
    public CompensatedIlu? Factors { get; }

    /// <summary>Null on the last level, as is <see cref="Next"/>.</summary>
    public SmoothedTransfer? Transfer { get; }

    public AlgebraicLevel? Next { get; }

    /// <summary>This level and all below it.</summary>
    public IEnumerable<AlgebraicLevel> Levels => Next is null ? [this] : [this, .. Next.Levels];

    public HierarchyLevel Summary =>
        new(Matrix.Rows, (long)Matrix.Pattern.Count + Matrix.Rows, Matrix.Bytes + (Factors?.Bytes ?? 0) + (Transfer?.Bytes ?? 0));

    /// <summary>Builds a level and those below it. Unknowns of different fields are never aggregated.</summary>
    public static AlgebraicLevel Build(Workspace workspace, LevelMatrix matrix, byte[]? fields, bool mayCoarsen) =>
        new(workspace, matrix, fields, mayCoarsen, matrix.IsSymmetric());

    private (SmoothedTransfer, LevelMatrix)? Coarsen(Workspace parent, Aggregates aggregates, byte[]? fields, bool isSmoothed)
    {
        var workspace = parent.Child();
        var transfer = new SmoothedTransfer(workspace, Matrix, aggregates, fields, isSmoothed);
        if (new Galerkin(Matrix, transfer).Build(workspace, RowGrowth * (ShortRow + (Matrix.Pattern.Count / Matrix.Rows))) is { } coarse)
        {
            return (transfer, coarse);
        }

        workspace.Dispose();
        return null;
    }
}
