using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;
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
        var symbolic = workspace.Child();
        var order = workspace.Device.IsAccelerator ? null : EliminationOrder.Of(symbolic, setup.Matrix.Csr);
        if (order is not null && TryPlain(setup, scale, order) is { } plain)
        {
            return plain;
        }

        workspace.Device.Expect(ProductKind.SingleRows);
        using var scratch = workspace.Child();
        var level = LevelMatrix.Of(scratch, setup.Matrix.Csr, scale);
        if (order?.Couplings != level.Pattern.Count)
        {
            // A level adds the mirror images that the pattern lacks.
            symbolic.Dispose();
            order = null;
        }

        return InverseOf(workspace, IncompleteFactors.Compensated(workspace, level, level.IsSymmetric(), order: order), scale);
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
        Multiply(scratch.Workers, setup.Matrix.Csr, v.Cells, product.Cells);
        inverse.Apply(product, z);
        return (scalars.Norm(z) / scalars.Norm(v)).Read();
    }

    // The solve may never multiply by this matrix, and one product does not repay a faster layout.
    private static void Multiply(WorkerTeam workers, SparseMatrix a, Cells<double> x, Cells<double> product) =>
        workers.ForRanges(a.RowCount, Ranges.Length, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            var (starts, columns, entries) = (a.Starts, a.Columns, a.Entries);
            for (int i = first; i < end; i++)
            {
                double sum = 0;
                for (int k = starts[i], last = starts[i + 1]; k < last; k++)
                {
                    sum += entries[k] * x[columns[k]];
                }

                product[i] = sum;
            }
        });

    private Operator? TryPlain(Setup setup, double scale, EliminationOrder order)
    {
        var attempt = setup.Workspace.Child();
        var factors = setup.Matrix.Csr.WithRows(rows => IncompleteFactors.Plain(attempt, rows, scale, order));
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
