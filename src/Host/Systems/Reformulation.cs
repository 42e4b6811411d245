using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Systems;

/// <summary>
/// The matrix Â = R(A − C) that is solved in place of A. C holds the couplings to and from fixed unknowns, which are set
/// before an iteration starts. The diagonal R equilibrates the rows, unless their sizes belong to the problem.
/// </summary>
internal sealed unsafe class Reformulation
{
    // In a symmetric or conservative matrix no entry exceeds the size of its column's row, however the coefficients jump.
    // Such rows are left as they are, since scaling them would cost the symmetry that CG and multigrid rely on.
    private const double NaturalExcess = 10;

    private const int RangeLength = 1 << 13;

    private readonly Workspace workspace;
    private readonly SparseMatrix a;
    private readonly RowSurvey rows;
    private readonly FreeRows free;

    private Reformulation(Workspace workspace, SparseMatrix a, RowSurvey rows, bool keepsSymmetry)
    {
        this.workspace = workspace;
        this.a = a;
        this.rows = rows;
        Fixed = FixedUnknowns.Find(workspace.Workers, a, rows);
        free = workspace.Workers.MapRanges(a.RowCount, RangeLength, Inspect).Aggregate(FreeRows.Join);
        bool isNatural = !free.HasExcess && (keepsSymmetry || free.HasDiagonalOfOneSign);
        ScalesRows = free.Largest > RowSurvey.EvenSpread * free.Smallest && !isNatural;
        IsUneven = free.Largest > RowSurvey.EvenSpread * free.Smallest && isNatural;
    }

    public FixedUnknowns? Fixed { get; }

    public bool ScalesRows { get; }

    /// <summary>Whether the rows of Â still differ by decades.</summary>
    public bool IsUneven { get; }

    /// <summary>The size of the largest row that is not fixed.</summary>
    public double LargestFree => free.Largest > 0 ? free.Largest : rows.Largest;

    /// <summary>Whether Â differs from A by more than a factor.</summary>
    public bool ChangesMatrix => ScalesRows || (Fixed is not null && (rows.IsUneven || free.TouchesFixed || free.IsNegative));

    /// <summary>Null if the rows are even and none is fixed.</summary>
    public static Reformulation? Plan(Workspace workspace, SparseMatrix a, RowSurvey rows, bool keepsSymmetry) =>
        rows.IsUneven || rows.HasLoneEntry ? new Reformulation(workspace, a, rows, keepsSymmetry) : null;

    /// <summary>Â, and R for the residuals of factor·A.</summary>
    public (SparseMatrix Matrix, HostArray<double> RowFactors) Apply(double factor)
    {
        // With uneven rows the factor was set by the largest, which may be a penalty.
        double common = (free.IsNegative ? -1 : 1) * (rows.IsUneven ? PowersOfTwo.Reciprocal(Math.ILogB(LargestFree)) : Math.Abs(factor));
        var factors = workspace.HostArray<double>(a.RowCount);
        var starts = new int[a.RowCount + 1];
        workspace.Workers.ForRanges(a.RowCount, RangeLength, (first, end) => Count(starts, first, end));
        MatrixAlgebra.Accumulate(starts);
        var matrix = new SparseMatrix(a.RowCount, a.RowCount, starts, workspace.Rent<int>(starts[^1]), workspace.Rent<double>(starts[^1]));
        workspace.Workers.ForRanges(a.RowCount, RangeLength, [MethodImpl(Simd.Hot)] (first, end) =>
        {
            for (int i = first; i < end; i++)
            {
                double scale = ScalesRows || IsFixed(i) ? OwnScale(i, Math.Abs(common)) : common;
                Fill(matrix, i, scale);
                factors.Pointer[i] = scale / factor;
            }
        });
        return (matrix, factors);
    }

    [MethodImpl(Simd.Inline)]
    private bool IsFixed(int i) => Fixed is not null && Fixed[i];

    [MethodImpl(Simd.Inline)]
    private bool Keeps(int i, int j) => i == j || !(IsFixed(i) || IsFixed(j));

    private double OwnScale(int i, double common) =>
        (a[i, i] < 0 ? -1 : 1) * (rows.IsUneven && double.IsNormal(rows.Sizes.Pointer[i]) ? 1 / rows.Sizes.Pointer[i] : common);

    [MethodImpl(Simd.Hot)]
    private void Count(int[] starts, int first, int end)
    {
        for (int i = first; i < end; i++)
        {
            int count = 0;
            foreach (int j in a.ColumnsOf(i))
            {
                count += Keeps(i, j) ? 1 : 0;
            }

            starts[i + 1] = count;
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Fill(SparseMatrix matrix, int i, double scale)
    {
        for (int k = a.Starts[i], at = matrix.Starts[i]; k < a.Starts[i + 1]; k++)
        {
            if (Keeps(i, a.Columns[k]))
            {
                matrix.Columns[at] = a.Columns[k];
                matrix.Entries[at++] = scale * a.Entries[k];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private FreeRows Inspect(int first, int end)
    {
        double largest = 0, smallest = double.PositiveInfinity;
        int positive = 0, negative = 0, count = 0;
        bool hasExcess = false, touchesFixed = false, isUneven = rows.IsUneven;
        double* sizes = rows.Sizes.Pointer;
        for (int i = first; i < end; i++)
        {
            if (IsFixed(i) || sizes[i] == 0)
            {
                continue;
            }

            count++;
            largest = double.MaxNative(largest, sizes[i]);
            smallest = double.MinNative(smallest, sizes[i]);
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                int j = a.Columns[k];
                positive += j == i & a.Entries[k] > 0 ? 1 : 0;
                negative += j == i & a.Entries[k] < 0 ? 1 : 0;
                touchesFixed |= IsFixed(j);
                hasExcess |= isUneven && Math.Abs(a.Entries[k]) > NaturalExcess * sizes[j] && !IsFixed(j);
            }
        }

        return new FreeRows(largest, smallest, count, positive, negative, hasExcess, touchesFixed);
    }

    private readonly record struct FreeRows(
        double Largest, double Smallest, int Count, int Positive, int Negative, bool HasExcess, bool TouchesFixed)
    {
        public bool HasDiagonalOfOneSign => Positive == Count || Negative == Count;

        public bool IsNegative => Negative > 0 && Positive == 0;

        public static FreeRows Join(FreeRows p, FreeRows q) => new(
            Math.Max(p.Largest, q.Largest), Math.Min(p.Smallest, q.Smallest), p.Count + q.Count, p.Positive + q.Positive,
            p.Negative + q.Negative, p.HasExcess | q.HasExcess, p.TouchesFixed | q.TouchesFixed);
    }
}
