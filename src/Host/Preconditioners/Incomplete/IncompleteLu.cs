using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices.Native;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Rows;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>ILU(0) of a rank's own block: plain where that proves stable, and otherwise compensated, as multigrid's smoother is.</summary>
internal sealed record IncompleteLu : Recipe
{
    // M⁻¹A has eigenvalues near 1 and below. Where it lengthens a random vector by more than this, the substitutions amplify errors.
    private const double LargestGrowth = 3;

    /// <summary>Whether the factors of a symmetric definite matrix must be definite too, as CG needs.</summary>
    public bool MustBeDefinite { get; init; }

    public override Preconditioner Kind => Preconditioner.Ilu;

    protected override string Label => "ILU(0)";

    public override Operator Build(Setup setup)
    {
        var workspace = setup.Workspace;
        if (workspace.Device.IsAccelerator && ByTasks(setup) is { } resident)
        {
            return resident;
        }

        double scale = setup.Matrix.UnitScale;
        setup.Charge(Costs.OfHostFactors(setup.MatrixSize));

        // The sweeps of a GPU need the dominant pivots that compensation gives.
        if (!workspace.Device.IsAccelerator && TryPlain(setup, scale) is { } plain)
        {
            return plain;
        }

        workspace.Device.Expect(ProductKind.SingleRows);
        using var scratch = workspace.Child();
        var level = LevelMatrix.Of(scratch, setup.Matrix.Csr, scale);
        return InverseOf(workspace, IncompleteFactors.Compensated(workspace, level, level.IsSymmetric()), scale);
    }

    /// <summary>As a GPU makes it, on any device. Null if the matrix has rows too long for a task.</summary>
    public static Operator? ByTasks(Setup setup)
    {
        var (workspace, matrix) = (setup.Workspace, setup.Matrix);
        if (FinestRows.Of(workspace, matrix, matrix.UnitScale) is not { } a)
        {
            return null;
        }

        var factors = ResidentFactors.Of(workspace, matrix, a, a.IsSymmetric());
        setup.Charge(factors.Cost);
        return StepSequence.Of(workspace, a.Size, matrix.UnitScale, (b, x, isTransposed) => factors.Solve(b, x, isTransposed));
    }

    public static Operator InverseOf(Workspace workspace, IncompleteFactors factors, double scale)
    {
        var onDevice = new DeviceFactors(workspace, factors);
        return Operator.WithLazyTranspose(onDevice.Inverse(), () => new DeviceFactors(workspace, factors, onDevice).Inverse())
            .ForBundles(!workspace.Device.IsAccelerator).Times(scale);
    }

    private static double Growth(Setup setup, Operator inverse)
    {
        using var scratch = setup.Workspace.Child();
        var (v, product, z) = (scratch.RandomVector(setup.Size), scratch.Vector(setup.Size), scratch.Vector(setup.Size));
        var scalars = scratch.Scalars();
        setup.Matrix.Layout.Multiply(v, product);
        inverse.Apply(product, z);
        return (scalars.Norm(z) / scalars.Norm(v)).Read();
    }

    private Operator? TryPlain(Setup setup, double scale)
    {
        var attempt = setup.Workspace.Child();
        var factors = setup.Matrix.Csr.WithRows(rows => IncompleteFactors.Plain(attempt, rows, scale));
        if (!(MustBeDefinite && factors.HasWeakPivot))
        {
            var inverse = InverseOf(attempt, factors, scale);
            if (attempt.Device.Alone(() => Growth(setup, inverse)) <= LargestGrowth)
            {
                return inverse;
            }
        }

        attempt.Dispose();
        return null;
    }
}
