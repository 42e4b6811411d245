using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Matrices;

/// <summary>
/// Centred convection past cell Péclet 1 gives positive off-diagonal entries, which break multigrid and incomplete
/// factors. They are built on A plus the least symmetric diffusion that removes those entries. What is positive in
/// As itself, such as a mass matrix, does no such harm and stays.
/// </summary>
internal static class Upwinding
{
    /// <summary>The diffusion to take from both aᵢⱼ and aⱼᵢ and add to both diagonal entries.</summary>
    [MethodImpl(Simd.Inline)]
    public static double Diffusion(double entry, double mirror) =>
        Math.Max(0, Math.Max(entry, mirror) - Math.Max(0, 0.5 * (entry + mirror)));

    /// <inheritdoc cref="Diffusion(double, double)"/>
    [MethodImpl(Simd.Inline)]
    public static Vector256<double> Diffusion(Vector256<double> entry, Vector256<double> mirror) =>
        Vector256.MaxNative(default, Vector256.MaxNative(entry, mirror) - Vector256.MaxNative(default, 0.5 * (entry + mirror)));

    public static SparseMatrix Apply(WorkerTeam workers, SparseMatrix a)
    {
        if (!HasPositiveCoupling(workers, a))
        {
            return a;
        }

        var transpose = a.Transpose(workers);
        return RowAssembler.Build(workers, a.RowCount, a.RowCount, [MethodImpl(Simd.Hot)] (i, row) =>
        {
            (int p, int pEnd, int q, int qEnd) = (a.Starts[i], a.Starts[i + 1], transpose.Starts[i], transpose.Starts[i + 1]);
            while (p < pEnd || q < qEnd)
            {
                int j = Math.Min(p < pEnd ? a.Columns[p] : int.MaxValue, q < qEnd ? transpose.Columns[q] : int.MaxValue);
                double entry = p < pEnd && a.Columns[p] == j ? a.Entries[p++] : 0;
                double diffusion = Diffusion(entry, q < qEnd && transpose.Columns[q] == j ? transpose.Entries[q++] : 0);
                row.Add(j, entry - diffusion);
                row.Add(i, diffusion);
            }
        });
    }

    public static bool HasPositiveCoupling(WorkerTeam workers, SparseMatrix a) =>
        workers.MapRanges(a.RowCount, 1 << 14, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            for (int i = first; i < end; i++)
            {
                for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
                {
                    if (a.Entries[k] > 0 & a.Columns[k] != i)
                    {
                        return true;
                    }
                }
            }

            return false;
        }).Contains(true);
}
