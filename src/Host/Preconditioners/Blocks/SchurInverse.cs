using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>
/// Approximates the inverse of S = DF⁻¹G − C by one term for each term of F. With Q the diagonal of F and L = DQ⁻¹G − C, they are
/// μL⁻¹ for a mass μQ, (1 − μ)diag(L)⁻¹ for the viscosity that is the rest of Q, and the least-squares commutator
/// L⁻¹DQ⁻¹FaQ⁻¹GL⁻¹ for convection.
/// </summary>
/// <remarks>The commutator of all of F needs ever more iterations as a mesh of finite elements is refined.</remarks>
internal static class SchurInverse
{
    private const int SampleSize = 1024, RangeLength = 4096;

    // A mass or a skew part below this share of the diagonal is rounding.
    private const double Negligible = 1e-10;

    public static Operator Build(Setup setup, SaddleBlocks blocks)
    {
        var (workspace, workers, f) = (setup.Workspace, setup.Workspace.Workers, blocks.F);
        double[] q = f.Diagonal();
        var gradient = Divided(workers, blocks.G, q);
        var laplacian = MatrixAlgebra.Add(1, RowAssembler.Multiply(workers, blocks.D, gradient), 1, Stabilization(blocks.C), workers);
        var skew = HasWind(f, q) ? Divided(workers, MatrixAlgebra.Add(0.5, f, -0.5, f.Transpose(workers), workers), q) : null;
        double mass = MassOf(blocks, q), viscosity = Math.Max(0, 1 - mass);
        var viscous = Operator.Diagonal(workspace, Array.ConvertAll(laplacian.Diagonal(), entry => entry > 0 ? viscosity / entry : 1));
        if (skew is null && mass == 0)
        {
            return viscous;
        }

        int size = laplacian.RowCount;
        var cycle = setup.Repeated(skew is null ? 1 : 2, () => new MultigridCycle().Build(setup.For(laplacian) with { Fields = null }));
        if (skew is null)
        {
            return viscous.Plus(cycle.Times(mass), workspace, size);
        }

        var commutator = gradient.ToOperator(workspace)
            .Then(skew.ToOperator(workspace), workspace, q.Length)
            .Then(blocks.D.ToOperator(workspace), workspace, q.Length);
        var inertial = cycle.Then(commutator.Then(cycle, workspace, size).Affine(1, mass), workspace, size);
        return viscous.Plus(inertial, workspace, size);
    }

    private static bool HasWind(SparseMatrix f, double[] q) => Array.Exists(
        RowSample.Of(f.RowCount, SampleSize),
        i => Array.Exists(f.ColumnsOf(i).ToArray(), j => Math.Abs(f[i, j] - f[j, i]) > 2 * Negligible * Math.Min(q[i], q[j])));

    // Q⁻¹A, which shares the pattern of A.
    private static SparseMatrix Divided(WorkerTeam workers, SparseMatrix a, double[] q)
    {
        var entries = GC.AllocateUninitializedArray<double>(a.NonZeroCount);
        workers.ForRanges(a.RowCount, RangeLength, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            for (int i = first; i < end; i++)
            {
                for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
                {
                    entries[k] = a.Entries[k] / q[i];
                }
            }
        });
        return new SparseMatrix(a.RowCount, a.ColumnCount, a.Starts, a.Columns, entries);
    }

    // −C, but an entry that pins a free constant may have either sign.
    private static SparseMatrix Stabilization(SparseMatrix c) => c.Map((i, j, value) => i == j ? Math.Abs(value) : -value);

    // Rows beside a wall sum to more than their mass, and the vertices of quadratic elements to less, so the median is taken.
    private static double MassOf(SaddleBlocks blocks, double[] q)
    {
        var f = blocks.F;
        double[] masses = [.. RowSample.Of(f.RowCount, SampleSize).Where(i => !blocks.G.ColumnsOf(i).IsEmpty)
            .Select(i => f.ColumnsOf(i).ToArray().Sum(j => f[i, j] + f[j, i]) / (2 * q[i])).Order()];
        return masses.Length > 0 && masses[masses.Length / 2] is > Negligible and var median ? median : 0;
    }
}
