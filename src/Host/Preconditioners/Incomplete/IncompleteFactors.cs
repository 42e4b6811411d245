using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices.Native;

namespace GpuSelfDual.Preconditioners.Incomplete;

/// <summary>The factors (D + L)D⁻¹(D + U) of ILU(0) on the host, with L and U in single precision. They are plain or compensated.</summary>
internal sealed unsafe class IncompleteFactors
{
    private readonly Workspace workspace;

    private IncompleteFactors(Workspace workspace, EliminationOrder order)
    {
        this.workspace = workspace;
        Order = order;
        Lower = workspace.HostArray<float>(order.Lower.Count);
        Upper = workspace.HostArray<float>(order.Upper.Count);
        InversePivots = workspace.HostArray<double>(order.Lower.Rows);
    }

    public EliminationOrder Order { get; }

    public HostArray<float> Lower { get; }

    public HostArray<float> Upper { get; }

    public HostArray<double> InversePivots { get; }

    /// <summary>Whether some pivot has lost the sign of its diagonal entry, or nearly all of its size.</summary>
    public bool HasWeakPivot { get; private set; }

    /// <summary>The sweeps that stand in for a substitution, once they are counted. The transpose must take as many.</summary>
    public int? Sweeps { get; set; }

    public long Bytes =>
        Order.Lower.Bytes + Order.Upper.Bytes
        + (sizeof(float) * ((long)Lower.Length + Upper.Length)) + ((long)sizeof(double) * InversePivots.Length);

    /// <summary>Of scale·A. Where they are stable they are the better preconditioner.</summary>
    public static IncompleteFactors Plain(Workspace workspace, HostRows<double> a, double scale, EliminationOrder order)
    {
        var factors = new IncompleteFactors(workspace, order);
        factors.Order.Blocks.InOrder(workspace.Workers, block => factors.Factor(new PlainRows(a, scale), block));
        return factors;
    }

    /// <summary>With the magnitude of dropped fill added to the pivots, as <see cref="CompensatedPivot"/> says.</summary>
    /// <remarks>A smoother that substitutes exactly may spare long rows their elimination, as <see cref="CompensatedRows"/> says.</remarks>
    public static IncompleteFactors Compensated(
        Workspace workspace, LevelMatrix a, bool isSymmetric, bool maySpare = false, EliminationOrder? order = null)
    {
        order ??= new EliminationOrder(workspace, a.Rows, a.Pattern.Starts, a.Pattern.Columns);
        var factors = new IncompleteFactors(workspace, order);
        factors.Order.Blocks.InOrder(workspace.Workers, block => factors.Factor(new CompensatedRows(a, isSymmetric, maySpare), block));
        return factors;
    }

    /// <summary>L and U of Aᵀ, which are these transposed.</summary>
    public (Triangle Lower, Triangle Upper) Transpose() =>
        (new Triangle(Order.Upper, Upper).Transposed(workspace, Order.Blocks),
            new Triangle(Order.Lower, Lower).Transposed(workspace, Order.Blocks));

    // Eliminates each row in a dense window, in which fill outside the row's pattern is summed too, and never read.
    [MethodImpl(Simd.Hot)]
    private void Factor<TRows>(TRows a, RowRange block) where TRows : struct, IRowsToFactor
    {
        int* lowerStarts = Order.Lower.Starts, lowerColumns = Order.Lower.Columns;
        int* upperStarts = Order.Upper.Starts, upperColumns = Order.Upper.Columns;
        float* lower = Lower.Pointer, upper = Upper.Pointer;
        double* inverses = InversePivots.Pointer;

        // Fill lands up to two couplings away.
        var near = a.Reach(block.First, block.End);
        var reach = a.Reach(near.First, near.End);
        var spare = Vector128.Create(reach.End) + Vector128.Create(0, 1, 2, 3);
        reach.End += Simd.Width;
        using var window = new Window<double>(reach);
        using var stampWindow = new Window<int>(TRows.CountsFill ? reach : default);
        double* row = window.At;
        int* stamps = stampWindow.At;
        bool isWeak = false;
        for (int i = block.First; i < block.End; i++)
        {
            var rule = a.Load(i, row, stamps);
            Vector256<double> harmful = default, mild = default;
            for (nint k = lowerStarts[i], last = lowerStarts[i + 1]; k < last; k++)
            {
                int j = lowerColumns[k];
                nint from = upperStarts[j], to = upperStarts[j + 1];

                // Both factors take part as they are stored, which keeps those of a symmetric matrix symmetric.
                double multiplier = (lower[k] = (float)row[j]) * inverses[j];
                for (nint m = to - from > a.LongestPivotRow ? to : from; m < to; m += Simd.Width)
                {
                    // Four at a time, since the end of so short a loop is hard to predict. Lanes past it take zero from spare places.
                    var isEntry = Vector128.LessThan(Vector128.Create(0, 1, 2, 3), Vector128.Create((int)(to - m)));
                    var columns = Vector128.ConditionalSelect(isEntry, Vector128.Load(upperColumns + m), spare);
                    var fill = multiplier * Simd.Widen(Vector128.Load(upper + m) & isEntry.AsSingle());
                    nint c0 = columns[0], c1 = columns[1], c2 = columns[2], c3 = columns[3];
                    row[c0] -= fill[0];
                    row[c1] -= fill[1];
                    row[c2] -= fill[2];
                    row[c3] -= fill[3];
                    if (TRows.CountsFill)
                    {
                        var seen = Vector256.Create(stamps[c0], stamps[c1], stamps[c2], stamps[c3]);
                        var isKept = Vector256.Equals(seen, Vector256.Create(i + 1L));
                        var dropped = Vector256.AndNot(fill, isKept.AsDouble());
                        harmful -= Vector256.MinNative(default, dropped);
                        mild += Vector256.MaxNative(default, dropped);
                    }
                }
            }

            for (nint k = upperStarts[i], last = upperStarts[i + 1]; k < last; k++)
            {
                upper[k] = (float)row[upperColumns[k]];
            }

            isWeak |= !rule.IsSound(row[i]);
            inverses[i] = a.Invert(rule, row[i], Vector256.Sum(mild), Vector256.Sum(harmful));
        }

        if (isWeak)
        {
            HasWeakPivot = true;
        }
    }
}
