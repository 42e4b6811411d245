using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;

namespace GpuSelfDual.Preconditioners.Direct.Frontal;

/// <summary>One front's columns of L and rows of U, each a <see cref="FactorLine"/>.</summary>
internal readonly unsafe struct FrontFactors
{
    private readonly int[] rows, columns;
    private readonly byte* lower, upper;

    public FrontFactors(Front front, int pivots, FactorStore store)
    {
        (rows, columns, Pivots) = (front.Rows, front.Columns, pivots);
        long bytes = BytesOfTriangle(store.Width);
        lower = store.Take(front.IsSymmetric ? bytes : 2 * bytes);
        upper = front.IsSymmetric ? lower : lower + bytes;
        switch (store.Width)
        {
            case sizeof(double):
                Write<double>(front);
                break;
            case sizeof(float):
                Write<float>(front);
                break;
            default:
                Write<short>(front);
                break;
        }
    }

    public int Pivots { get; }

    public int Size => rows.Length;

    public int[] Columns => columns;

    /// <summary>Its part of y ← (LD)⁻¹y, or of the same with Uᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    public void Forward<T>(double* y, double* work, bool isTransposed) where T : unmanaged
    {
        int[] labels = isTransposed ? columns : rows;
        byte* column = isTransposed ? upper : lower;
        for (int i = 0; i < labels.Length; i++)
        {
            work[i] = y[labels[i]];
        }

        for (int k = 0; k < Pivots; column += FactorLine.Bytes(1, labels.Length - k++, sizeof(T)))
        {
            FactorLine.AddTo<T>(column, -work[k], work + k + 1, labels.Length - k - 1);
            work[k] *= FactorLine.Inverse<T>(column);
        }

        for (int i = 0; i < labels.Length; i++)
        {
            y[labels[i]] = work[i];
        }
    }

    /// <summary>Its part of x = U⁻¹y, or of the same with Lᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    public void Backward<T>(double* y, double* x, double* work, bool isTransposed) where T : unmanaged
    {
        var (given, sought) = isTransposed ? (columns, rows) : (rows, columns);
        byte* row = (isTransposed ? lower : upper) + BytesOfTriangle(sizeof(T));
        for (int i = Pivots; i < sought.Length; i++)
        {
            work[i] = x[sought[i]];
        }

        for (int k = Pivots - 1; k >= 0; k--)
        {
            row -= FactorLine.Bytes(1, sought.Length - k, sizeof(T));
            x[sought[k]] = work[k] = y[given[k]] - FactorLine.Dot<T>(row, work + k + 1, sought.Length - k - 1);
        }
    }

    private long BytesOfTriangle(int width) => FactorLine.Bytes(Pivots, Supernode.EntriesOf(Pivots, Size), width);

    [MethodImpl(Simd.Hot)]
    private void Write<T>(Front front) where T : unmanaged
    {
        long start = 0;
        for (int k = 0; k < Pivots; start += FactorLine.Bytes(1, Size - k++, sizeof(T)))
        {
            double inverse = 1 / front.Column(k)[k];
            FactorLine.Write<T>(lower + start, inverse, 1, front.Column(k) + k + 1, Size - k - 1);
            if (!front.IsSymmetric)
            {
                FactorLine.Write<T>(upper + start, inverse, inverse, front.UpperRow(k) + k + 1, Size - k - 1);
            }
        }
    }
}

/// <summary>Solves with the factors of all fronts.</summary>
internal sealed unsafe class SparseFactors(Workspace workspace, int[] order, FrontFactors[] fronts, int width)
{
    private readonly HostArray<double> forward = workspace.HostArray<double>(order.Length);
    private readonly HostArray<double> backward = workspace.HostArray<double>(order.Length);
    private readonly HostArray<double> work = workspace.HostArray<double>(fronts.Select(front => front.Size).DefaultIfEmpty().Max());

    /// <summary>What they came to, counted as for LU.</summary>
    public FactorForecast Size => new(
        fronts.Sum(front => 2.0 * Supernode.EntriesOf(front.Pivots, front.Size)),
        fronts.Sum(front => (Math.Pow(front.Size, 3) - Math.Pow(front.Size - front.Pivots, 3)) / 3));

    /// <inheritdoc cref="FactorStore.Width"/>
    public int Width => width;

    public void Solve(ReadOnlySpan<double> b, Span<double> x, bool isTransposed)
    {
        switch (width)
        {
            case sizeof(double):
                Solve<double>(b, x, isTransposed);
                break;
            case sizeof(float):
                Solve<float>(b, x, isTransposed);
                break;
            default:
                Solve<short>(b, x, isTransposed);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Solve<T>(ReadOnlySpan<double> b, Span<double> x, bool isTransposed) where T : unmanaged
    {
        for (int k = 0; k < order.Length; k++)
        {
            forward.Pointer[k] = b[order[k]];
        }

        foreach (ref readonly var front in fronts.AsSpan())
        {
            front.Forward<T>(forward.Pointer, work.Pointer, isTransposed);
        }

        for (int k = fronts.Length - 1; k >= 0; k--)
        {
            fronts[k].Backward<T>(forward.Pointer, backward.Pointer, work.Pointer, isTransposed);
        }

        for (int k = 0; k < order.Length; k++)
        {
            x[order[k]] = backward.Pointer[k];
        }
    }
}
