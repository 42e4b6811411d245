using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Preconditioners.Simple;

/// <summary>The inverse of the diagonal together with the most strongly coupled pair of off-diagonals, factored once.</summary>
internal sealed unsafe record LineSolver : Recipe
{
    /// <summary>An approximation cuts a line where a pivot is below this share of its diagonal entry.</summary>
    public const double SmallestPivot = 1e-12;

    public override Preconditioner Kind => Preconditioner.Line;

    protected override string Label => "line solves";

    public override Operator Build(Setup setup) => Create(setup.Workspace, setup.Matrix, Pivots.KeepLarge);

    public enum Pivots
    {
        /// <summary>The lines are the whole matrix, which must be positive definite.</summary>
        MustBePositive,

        /// <summary>An approximation that must stay positive definite: a line is cut where a pivot is not positive.</summary>
        KeepPositive,

        /// <summary>An approximation of any matrix: a line is cut where a pivot nearly vanishes.</summary>
        KeepLarge,
    }

    /// <summary>The number of distances from the main diagonal at which A has entries, and the one with the most weight.</summary>
    public static (int Count, int Strongest) Strides(HostMatrix matrix)
    {
        var weights = new Dictionary<int, double>();
        if (matrix is { IsResident: true, Offsets: { } offsets })
        {
            foreach (int offset in offsets.Where(offset => offset != 0))
            {
                using var band = matrix.BandAtSite(matrix.Owner, offset);
                weights[Math.Abs(offset)] = weights.GetValueOrDefault(Math.Abs(offset)) + ValueRange.Of(matrix.Site, band).Magnitude;
            }
        }
        else if (matrix.Diagonals is { } storage)
        {
            foreach (int offset in storage.Offsets.Where(offset => offset != 0))
            {
                weights[Math.Abs(offset)] = weights.GetValueOrDefault(Math.Abs(offset)) + AbsoluteSum(storage.At(offset), matrix.Size);
            }
        }
        else
        {
            var (a, byDistance) = (matrix.Csr, new double[matrix.Size]);
            for (int i = 0; i < a.RowCount; i++)
            {
                for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
                {
                    byDistance[Math.Abs(a.Columns[k] - i)] += Math.Abs(a.Entries[k]);
                }
            }

            weights = byDistance.Index().Where(entry => entry.Index > 0 && entry.Item > 0).ToDictionary();
        }

        return (weights.Count, weights.Count == 0 ? 1 : weights.MaxBy(entry => (entry.Value, -entry.Key)).Key);
    }

    public static Operator Create(Workspace workspace, HostMatrix matrix, Pivots pivots)
    {
        int stride = Strides(matrix).Strongest;
        return Operator.WithLazyTranspose(
            Factor(workspace, matrix, stride, pivots), () => Factor(workspace, matrix.Transpose(workspace), stride, pivots));
    }

    private static Action<DeviceVector, DeviceVector> Factor(Workspace workspace, HostMatrix matrix, int stride, Pivots pivots)
    {
        var (lower, upper) = (matrix.Band(workspace, -stride), matrix.Band(workspace, stride));
        var shape = new RecurrenceShape(matrix.Size, stride, BlockLength(lower, upper, stride));
        var lines = matrix.IsBandedOnDevice ? DeviceLines.Factor(workspace, matrix, shape, pivots == Pivots.KeepLarge) : null;
        if (lines is not null)
        {
            lower.Dispose();
            upper.Dispose();
        }

        lines ??= FactorOnHost(workspace, shape, lower, matrix.Band(workspace, 0), upper, pivots);
        return (b, x) => workspace.Device.Solve(lines, b, x);
    }

    private static TridiagonalLines FactorOnHost(
        Workspace workspace, RecurrenceShape shape, HostArray<double> lower, HostArray<double> diagonal, HostArray<double> upper,
        Pivots pivots)
    {
        var (size, stride, blockLength) = shape;
        double fallback = MatrixAlgebra.LargestMagnitude(diagonal.Span) is > 0 and double largest ? largest : 1;
        workspace.Workers.ForRanges(size, blockLength * Math.Max(1, 16384 / blockLength), [MethodImpl(Simd.Hot)] (first, end) =>
        {
            double* l = lower.Pointer, d = diagonal.Pointer, u = upper.Pointer;
            for (int i = first; i < end; i++)
            {
                double pivot = i - stride < first ? d[i] : d[i] - (l[i] * d[i - stride] * u[i - stride]);
                if (pivots == Pivots.MustBePositive && !(pivot > 0))
                {
                    throw SetupException.NotDefinite(
                        Invariant($"its factorization meets a pivot that is not positive in row {i + 1} (1-based)"));
                }

                double strength = pivots == Pivots.KeepLarge ? Math.Abs(pivot) : pivot;
                if (pivots != Pivots.MustBePositive && !(strength > SmallestPivot * Math.Abs(d[i])))
                {
                    pivot = double.IsNormal(d[i]) ? d[i] : fallback;
                    if (i - stride >= first)
                    {
                        l[i] = u[i - stride] = 0;
                    }
                }

                d[i] = 1 / pivot;
            }
        });
        int room = workspace.Device.IsAccelerator ? shape.TotalCarries : 0;
        return new TridiagonalLines(
            stride, blockLength, workspace.Move(lower), workspace.Move(upper), workspace.Move(diagonal), workspace.Vector(room).Array);
    }

    // The shortest blocks of one length that no line crosses: a grid's lines or planes, or else the whole matrix.
    private static int BlockLength(HostArray<double> lower, HostArray<double> upper, int stride)
    {
        int size = lower.Length;
        bool IsCut(int at) =>
            !lower.Span.Slice(at, stride).ContainsAnyExcept(0) && !upper.Span.Slice(at - stride, stride).ContainsAnyExcept(0);
        for (int length = stride; length <= size / 2; length += stride)
        {
            if (size % length == 0 && Enumerable.Range(1, (size / length) - 1).All(block => IsCut(block * length)))
            {
                return length;
            }
        }

        return size;
    }

    [MethodImpl(Simd.Hot)]
    private static double AbsoluteSum(double* values, int length)
    {
        double sum = 0;
        for (int i = 0; i < length; i++)
        {
            sum += Math.Abs(values[i]);
        }

        return sum;
    }
}
