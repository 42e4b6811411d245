using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Preconditioners.Simple;

internal sealed record DiagonalSolver : Recipe
{
    public override Preconditioner Kind => Preconditioner.Jacobi;

    protected override string Label => "Jacobi";

    public override Operator Build(Setup setup) => Create(setup.Workspace, setup.Matrix);

    /// <summary>
    /// The inverse of the diagonal, with a zero entry taken as the largest. It can be kept positive definite whatever
    /// the signs, as MINRES and SYMMLQ need.
    /// </summary>
    public static Operator Create(Workspace workspace, HostMatrix matrix, bool keepPositive = false)
    {
        var site = matrix.Site.In(workspace);
        var diagonal = matrix.BandAtSite(workspace, 0);
        var range = ValueRange.Of(site, diagonal);
        var invert = new InvertEntries(diagonal.Cells, range.LargestMagnitude > 0 ? range.LargestMagnitude : 1, keepPositive ? 1 : 0);
        if (range.Least == range.Greatest)
        {
            diagonal.Dispose();
            return Operator.Diagonal(workspace, [invert.Of(range.Least)]);
        }

        void Fill(DeviceVector target)
        {
            workspace.Device.ForEach(matrix.Size, new FillBand(matrix.OnDevice, matrix.Size, 0, target.Cells));
            workspace.Device.ForEach(matrix.Size, invert with { Entries = target.Cells });
        }

        DeviceVector inverses;
        if (!site.IsGpu && matrix.IsBandedOnDevice)
        {
            // The GPU has the diagonal already, which spares an upload.
            diagonal.Dispose();
            Fill(inverses = workspace.Vector(matrix.Size));
        }
        else
        {
            site.ForEach(matrix.Size, invert);
            inverses = site.Move(diagonal);
        }

        matrix.Follow(workspace, () => Fill(inverses));
        return Operator.Diagonal(inverses);
    }

    /// <summary>The cheapest test of definiteness: a definite matrix has a positive diagonal, once its sign is normalized.</summary>
    [MethodImpl(Simd.Hot)]
    public static void RequirePositiveDiagonal(Workspace workspace, HostMatrix matrix)
    {
        using var scratch = workspace.Child();
        var diagonal = matrix.BandAtSite(scratch, 0);
        var entries = ValueRange.Of(matrix.Site, diagonal).Least > 0 ? [] : scratch.OnHost(diagonal).Span;
        for (int i = 0; i < entries.Length; i++)
        {
            if (!(entries[i] > 0))
            {
                string sign = entries[i] == 0 ? "zero" : "negative, and others are not";
                throw SetupException.NotDefinite(
                    Invariant($"its diagonal entry in row {matrix.Border.Partition.Own.First + i + 1} (1-based) is {sign}"));
            }
        }
    }
}

internal readonly record struct InvertEntries(Cells<double> Entries, double Fallback, int KeepsPositive) : ITask
{
    private const double LeastNormal = 2.2250738585072014e-308;

    [MethodImpl(Simd.Inline)]
    public void Run(int index) => Entries[index] = Of(Entries[index]);

    [MethodImpl(Simd.Inline)]
    public double Of(double entry) => 1 / (Math.Abs(entry) < LeastNormal ? Fallback : KeepsPositive != 0 ? Math.Abs(entry) : entry);
}
