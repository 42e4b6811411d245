using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Direct.Frontal;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Direct;

/// <summary>Sparse factorizations on the host, as operators. Each is held to a budget in bytes.</summary>
internal static class DirectSolvers
{
    // In a matrix whose rows have entries of at most 1, a smaller diagonal entry is no pivot.
    private const double WeakDiagonal = 1e-3;

    // With more of its entries mirrored, as in a saddle point, moving rows would add more fill than delayed pivots do.
    private const double SymmetricShare = 0.8;

    public static Operator Cholesky(Workspace workspace, SparseMatrix symmetric, long budget, AnalysisCache? analyses = null) =>
        OnHost(workspace, Multifrontal.Factor(workspace, symmetric, Pivoting.Definite, new(budget), analyses ?? new())!).AsSymmetric();

    /// <summary>LDLᵀ, or null if the matrix is singular or needs pivots off the diagonal.</summary>
    public static Operator? Ldl(Workspace workspace, SparseMatrix symmetric, long budget, AnalysisCache analyses)
    {
        double[] scales = Array.ConvertAll(Equilibration.RowScales(symmetric), scale => Math.Sqrt(Math.Abs(scale)));
        var scaled = symmetric.Map((i, j, value) => scales[i] * value * scales[j], workspace.Workers);
        if (Multifrontal.Factor(workspace, scaled, Pivoting.Symmetric, new(budget), analyses) is not { } factors)
        {
            return null;
        }

        var scaling = Operator.Diagonal(workspace, scales);
        return scaling.Then(OnHost(workspace, factors), workspace, scales.Length).Then(scaling, workspace, scales.Length).AsSymmetric();
    }

    /// <summary>LU with pivoting, of the equilibrated matrix.</summary>
    public static Operator Lu(Workspace workspace, SparseMatrix a, long budget) =>
        SparseLu.WithScaling(budget).Build(new Setup(workspace, new HostMatrix(workspace, a)));

    /// <summary>LU with pivoting, of a matrix whose rows and columns have entries of at most 1.</summary>
    public static (Operator Inverse, SparseFactors Factors) LuOfEquilibrated(
        Workspace workspace, SparseMatrix a, FactorBudget budget, AnalysisCache analyses)
    {
        (Operator Inverse, SparseFactors Factors) Invert(SparseMatrix matrix)
        {
            var factors = Multifrontal.Factor(workspace, matrix, Pivoting.General, budget, analyses)!;
            return (OnHost(workspace, factors), factors);
        }

        if (!NeedsMatching(a))
        {
            return Invert(a);
        }

        // With P the scaled rows in the order of their columns, A⁻¹ = C(PAC)⁻¹P.
        var matching = Matching.Of(workspace.Workers, a);
        var (size, (rowScales, columnScales)) = (a.RowCount, matching.Scales());
        var moves = MatrixAlgebra.Selection(matching.RowOfColumn, size, i => rowScales[i]);
        var matched = RowAssembler.Multiply(workspace.Workers, moves, a).Map((_, j, value) => value * columnScales[j], workspace.Workers);
        var (inverse, ofMatched) = Invert(matched);
        var columns = Operator.Diagonal(workspace, columnScales);
        return (moves.ToOperator(workspace).Then(inverse, workspace, size).Then(columns, workspace, size), ofMatched);
    }

    private static bool NeedsMatching(SparseMatrix a) =>
        FirstCut.MirroredShare(a) < SymmetricShare && a.Diagonal().Any(entry => Math.Abs(entry) < WeakDiagonal);

    private static Operator OnHost(Workspace workspace, SparseFactors factors)
    {
        Action<DeviceVector, DeviceVector> Of(bool isTransposed)
        {
            VectorFunction solve = (b, x) => factors.Solve(b, x, isTransposed);
            return (b, x) => workspace.Device.RunOnHost(b, x, solve);
        }

        return Operator.From(Of(isTransposed: false), Of(isTransposed: true));
    }
}
