using System.Runtime.CompilerServices;
using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>
/// Scale·A on the device. The scale is ± a power of two, so it rounds nothing: it makes a negative diagonal positive,
/// and brings extreme entries near 1 so that squares of them neither overflow nor vanish.
/// </summary>
internal sealed class DeviceSystem : IDisposable
{
    private const int LargestSafeExponent = 80;

    private readonly Workspace workspace;
    private readonly HostMatrix? matrix;

    /// <summary>Weights that add multiples of I to As depend on its size, and turn <paramref name="mayRescale"/> off.</summary>
    public DeviceSystem(Workspace parent, SystemSource source, bool mayRescale = true)
    {
        (workspace, Source) = (parent.Child(), source);
        try
        {
            if (source.Matrix is not { } a)
            {
                const string Role = "the matrix-free operator";
                Scale = mayRescale ? Probe(source.Operator!.ToOperator(Role)) : 1;
                A = source.Operator!.Times(Scale).ToOperator(Role);
                return;
            }

            var ranges = workspace.Workers.MapRanges(a.RowCount, 1 << 15, (first, end) => Extremes(a, first, end));
            double largest = ranges.Max(range => range.Entry);
            Scale = ScaleFor(mayRescale && largest > 0 ? Math.ILogB(largest) : 0, HasNegativeDiagonal(a));
            RoundingGain = Math.Abs(Scale) * largest * Math.Pow(ranges.Max(range => range.RowLength) + 1, 2) * Math.ScaleB(1, -53);
            matrix = new HostMatrix(workspace, a, Scale);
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

    public double Scale { get; } = 1;

    /// <summary>A generous estimate of the rounding error in Ax, per unit of ‖x‖. It is 0 for a matrix-free A.</summary>
    public double RoundingGain { get; }

    public bool IsMatrixFree => matrix is null;

    public HostMatrix Matrix => matrix ?? throw new ArgumentException(
        "These options need the entries of A, which a matrix-free operator does not give. "
        + "Use no preconditioner, a custom one, or an inner CG.");

    public void Dispose() => workspace.Dispose();

    private static double ScaleFor(int exponent, bool isNegative) =>
        Math.ScaleB(isNegative ? -1 : 1, Math.Abs(exponent) > LargestSafeExponent ? Math.Clamp(-exponent, -1022, 1022) : 0);

    // One product shows the size of an operator, and the sign of its symmetric part if that is definite.
    private double Probe(Operator a)
    {
        using var scratch = workspace.Child();
        var (w, product, scalars) = (scratch.RandomVector(Size), scratch.Vector(Size), scratch.Scalars());
        a.Apply(w, product);
        return ScaleFor(product.Normalize(scalars).Exponent, scalars.Dot(w, product).Read() < 0);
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
