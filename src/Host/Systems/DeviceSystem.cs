using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Systems;

/// <summary>The user's matrix on the device, under its <see cref="Scaling"/>.</summary>
internal sealed class DeviceSystem : IDisposable
{
    private readonly Workspace workspace;
    private readonly HostMatrix? matrix;

    public DeviceSystem(Workspace parent, SystemSource source, bool mayRescale = true)
    {
        workspace = parent.Child();
        Source = source;
        try
        {
            if (source.Matrix is not { } a)
            {
                const string Role = "the matrix-free operator";
                Scaling = mayRescale ? Probe(source.Operator!.ToOperator(Role)) : new Scaling(1);
                A = source.Operator!.Times(Scaling.Factor).ToOperator(Role);
                return;
            }

            var ranges = workspace.Workers.MapRanges(a.RowCount, 1 << 15, (first, end) => Extremes(a, first, end));
            double largest = ranges.Max(range => range.Entry);
            Scaling = Scaling.For(mayRescale && largest > 0 ? Math.ILogB(largest) : 0, HasNegativeDiagonal(a));
            RoundingGain = Math.Abs(Scaling.Factor) * largest * Math.Pow(ranges.Max(range => range.RowLength) + 1, 2) * Math.ScaleB(1, -53);
            matrix = new HostMatrix(workspace, a, Scaling.Factor);
            A = matrix.ToOperator(workspace);
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public SystemSource Source { get; }

    public int Size => Source.Size;

    public Operator A { get; }

    public Scaling Scaling { get; }

    /// <summary>A generous estimate of the rounding error in Ax, per unit of ‖x‖. It is 0 for a matrix-free A.</summary>
    public double RoundingGain { get; }

    public bool IsMatrixFree => matrix is null;

    public bool IsOnAccelerator => workspace.Device.IsAccelerator;

    public HostMatrix Matrix => matrix ?? throw SystemSource.NeedsEntries();

    public void Dispose() => workspace.Dispose();

    // One product shows the size of an operator, and the sign of its symmetric part if that is definite.
    private Scaling Probe(Operator a)
    {
        using var scratch = workspace.Child();
        var (w, product, scalars) = (scratch.RandomVector(Size), scratch.Vector(Size), scratch.Scalars());
        a.Apply(w, product);
        return Scaling.For(product.Normalize(scalars).Exponent, scalars.Dot(w, product).Read() < 0);
    }

    private static bool HasNegativeDiagonal(SparseMatrix a)
    {
        bool anyNegative = false;
        for (int i = 0; i < a.RowCount; i++)
        {
            if (a[i, i] > 0)
            {
                return false;
            }

            anyNegative |= a[i, i] < 0;
        }

        return anyNegative;
    }

    [MethodImpl(Simd.Hot)]
    private static (double Entry, int RowLength) Extremes(SparseMatrix a, int first, int end)
    {
        int longest = 0;
        for (int i = first; i < end; i++)
        {
            longest = Math.Max(longest, a.Starts[i + 1] - a.Starts[i]);
        }

        return (HostMatrix.LargestMagnitude(a.Entries.AsSpan(a.Starts[first]..a.Starts[end])), longest);
    }
}
