using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// A sparse matrix in slices of four rows. A slice's entries are interleaved and padded to its longest row, so four rows
/// share one loop. In CSR form the processor would mispredict the end of nearly every row of a mesh.
/// </summary>
internal abstract unsafe record SlicedMatrix : DeviceMatrix
{
    private const int Group = RowSlices.Group;

    // The hardware's own prefetching falls behind while the loop waits for x.
    private const int BytesAhead = 2048;

    public int Rows { get; private init; }

    /// <summary>Columns count from their group's lowest, and take 16 bits if every group's fit.</summary>
    public static SlicedMatrix Pack<T>(Workspace workspace, HostRows<T> a, DeviceArray<double>? diagonal) where T : unmanaged
    {
        var slices = new RowSlices(workspace, a.Rows, a.Starts, a.Columns);
        return slices.WidestSpan <= ushort.MaxValue
            ? new Of<T, ushort>(workspace, a, slices, diagonal) { Rows = a.Rows }
            : new Of<T, int>(workspace, a, slices, diagonal) { Rows = a.Rows };
    }

    /// <summary>y = Ax on rows first to end, which are whole groups of <see cref="RowSlices"/>.</summary>
    public abstract void Multiply(double* x, double* y, nint first, nint end);

    /// <summary>The same for a <see cref="Bundle"/>.</summary>
    public abstract void MultiplyBundle(double* x, double* y, nint first, nint end);

    private sealed record Of<T, TIndex> : SlicedMatrix where T : unmanaged where TIndex : unmanaged, IBinaryInteger<TIndex>
    {
        private readonly RowSlices slices;
        private readonly HostArray<TIndex> columns;
        private readonly HostArray<T> values;
        private readonly DeviceArray<double>? diagonal;

        public Of(Workspace workspace, HostRows<T> a, RowSlices slices, DeviceArray<double>? diagonal)
        {
            this.slices = slices;
            this.diagonal = diagonal;
            columns = workspace.HostArray<TIndex>(slices.Places);
            values = workspace.HostArray<T>(slices.Places);
            workspace.Workers.ForRanges(a.Rows, RowSlices.RangeLength, (first, end) => Fill(a, first, end));
        }

        [MethodImpl(Hot)]
        public override void Multiply(double* x, double* y, nint first, nint end)
        {
            int* start = slices.Starts + (first / Width);
            byte* rows = slices.Order + first;
            TIndex* column = columns.Pointer + ((nint)Width * *start);
            T* value = values.Pointer + ((nint)Width * *start);
            for (nint top = first; top < end; top += Group)
            {
                double* near = x + slices.Lowest[top / Group], target = y + top;
                for (byte* last = rows + Math.Min(Group, end - top); rows < last; rows += Width, start++)
                {
                    var sums = Vector256<double>.Zero;
                    for (int steps = start[1] - start[0]; steps > 0; steps--, column += Width, value += Width)
                    {
                        // Four loads are faster than a gather instruction.
                        Prefetch((byte*)value + BytesAhead);
                        var neighbours = Vector256.Create(
                            near[At(column)], near[At(column + 1)], near[At(column + 2)], near[At(column + 3)]);
                        sums = MulAdd(Load(value), neighbours, sums);
                    }

                    target[rows[0]] = sums[0];
                    target[rows[1]] = sums[1];
                    target[rows[2]] = sums[2];
                    target[rows[3]] = sums[3];
                }
            }

            if (diagonal is not null)
            {
                CpuVectors.AddProduct(y, diagonal.Data(), x, first, end);
            }
        }

        [MethodImpl(Hot)]
        public override void MultiplyBundle(double* x, double* y, nint first, nint end)
        {
            int* start = slices.Starts + (first / Width);
            TIndex* column = columns.Pointer + ((nint)Width * *start);
            T* value = values.Pointer + ((nint)Width * *start);
            double* own = diagonal is null ? null : diagonal.Data();
            for (nint i = first; i < end; i += Width, start++)
            {
                var near = (Vector256<double>*)x + slices.Lowest[i / Group];
                Vector256<double> s0 = default, s1 = default, s2 = default, s3 = default;
                for (int steps = start[1] - start[0]; steps > 0; steps--, column += Width, value += Width)
                {
                    var entries = Load(value);
                    s0 = MulAdd(Vector256.Shuffle(entries, Vector256.Create(0L)), near[At(column)], s0);
                    s1 = MulAdd(Vector256.Shuffle(entries, Vector256.Create(1L)), near[At(column + 1)], s1);
                    s2 = MulAdd(Vector256.Shuffle(entries, Vector256.Create(2L)), near[At(column + 2)], s2);
                    s3 = MulAdd(Vector256.Shuffle(entries, Vector256.Create(3L)), near[At(column + 3)], s3);
                }

                StoreBundle(s0, own, x, y, slices.RowAt(i));
                StoreBundle(s1, own, x, y, slices.RowAt(i + 1));
                StoreBundle(s2, own, x, y, slices.RowAt(i + 2));
                StoreBundle(s3, own, x, y, slices.RowAt(i + 3));
            }
        }

        [MethodImpl(Inline)]
        private static void StoreBundle(Vector256<double> sum, double* diagonal, double* x, double* y, nint i) =>
            (diagonal is null ? sum : sum + (diagonal[i] * Load(x + (Bundle.Width * i)))).Store(y + (Bundle.Width * i));

        [MethodImpl(Inline)]
        private static nint At(TIndex* column) => nint.CreateTruncating(*column);

        // Padding is a zero in the group's lowest column.
        [MethodImpl(Hot)]
        private void Fill(HostRows<T> a, int first, int end)
        {
            int* starts = slices.Starts, givenColumns = a.Columns;
            T* given = a.Values;
            for (nint lane = first; lane < end || lane % Width != 0; lane++)
            {
                nint i = slices.RowAt(lane), place = ((nint)Width * starts[lane / Width]) + (lane % Width);
                TIndex* column = columns.Pointer + place;
                T* value = values.Pointer + place, last = values.Pointer + ((nint)Width * starts[(lane / Width) + 1]);
                int lowest = slices.Lowest[lane / Group];
                for (nint k = a.Starts[i], rowEnd = a.Starts[i + 1]; k < rowEnd; k++, column += Width, value += Width)
                {
                    *column = TIndex.CreateTruncating(givenColumns[k] - lowest);
                    *value = given[k];
                }

                for (; value < last; column += Width, value += Width)
                {
                    *column = default;
                    *value = default;
                }
            }
        }
    }
}
