using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Structure;

/// <summary>The split of a saddle point's unknowns into constraints, such as pressures, and the free ones, such as velocities.</summary>
internal sealed class Constraints
{
    // A penalty for the divergence leaves a diagonal entry far below this share of its row.
    private const double TinyDiagonal = 1e-3, ZeroDiagonal = 1e-14;

    // With fewer, as the sources of a circuit, the matrix is no flow's. With more, the constraints cannot be independent.
    private const double LeastShare = 0.01, LargestShare = 0.5;

    // A stabilization is about as large as the Schur complement that it mends. A field with a larger diagonal stands on its own.
    private const double LeastEliminated = 0.1;

    // The share of rows that must agree. The rest may lie on a boundary.
    private const double Most = 0.75;

    private const int SampleSize = 1024, ConfirmingSample = 64, RangeLength = 1 << 14;

    private readonly bool[] holds;

    private Constraints(bool[] holds)
    {
        this.holds = holds;
        Free = [.. Enumerable.Range(0, holds.Length).Where(i => !holds[i])];
        Bound = [.. Enumerable.Range(0, holds.Length).Where(i => holds[i])];
    }

    public int[] Free { get; }

    /// <summary>The constraints.</summary>
    public int[] Bound { get; }

    /// <summary>Whether they are one of the fields at each point, with a diagonal block of their own.</summary>
    public bool IsStabilized { get; private init; }

    public bool this[int unknown] => holds[unknown];

    public static Constraints Given(int size, IEnumerable<int> unknowns)
    {
        var holds = new bool[size];
        foreach (int unknown in unknowns)
        {
            holds[unknown] = true;
        }

        return new Constraints(holds);
    }

    /// <summary>
    /// The unknowns whose diagonal block is zero, or else tiny, or null if there is no such block. Zeros come first, because the
    /// fluxes of a porous medium may have tiny diagonal entries too.
    /// </summary>
    /// <remarks>Where points have an elliptic field, that field is the candidate, whatever its size in its units.</remarks>
    public static Constraints? Detect(WorkerTeam workers, IRowReader rows, Points? points)
    {
        bool hasTiny = Array.Exists(RowSample.Of(rows.RowCount, SampleSize), i => IsTiny(rows, i, i, TinyDiagonal));
        if (!hasTiny && points is null)
        {
            return null;
        }

        var a = rows.Whole;
        if (hasTiny && Detect(workers, a, ZeroDiagonal) is { } hollow && hollow.Constrain(a))
        {
            return hollow;
        }

        var found = points is { Elliptic: int slot }
            ? new Constraints(Array.ConvertAll(points.SlotOf, own => own == slot)) { IsStabilized = true }
            : hasTiny ? Detect(workers, a, TinyDiagonal)
            : null;
        return found is not null && found.Constrain(a) ? found : null;
    }

    /// <summary>A free row's largest magnitude in the free columns. Beside it, its gradient may have any size.</summary>
    public double SizeOfRow(SparseMatrix a, int i)
    {
        double largest = 0;
        for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
        {
            largest = holds[a.Columns[k]] ? largest : Math.Max(largest, Math.Abs(a.Entries[k]));
        }

        return largest;
    }

    /// <summary>A typical free row's sum over the free columns, beside their magnitudes: 0 for viscosity, and up to 1 for a mass.</summary>
    public double MassOf(SparseMatrix a)
    {
        double[][] rows = [.. RowSample.Of(Free.Length, ConfirmingSample).Select(k => Free[k]).Where(i => a.ColumnsOf(i).Length > 1)
            .Select(i => a.ColumnsOf(i).ToArray().Where(j => !holds[j]).Select(j => a[i, j]).ToArray())];
        double[] shares = [.. rows.Where(row => row.Length > 0).Select(row => Math.Abs(row.Sum()) / row.Sum(Math.Abs)).Order()];
        return shares.Length > 0 ? shares[shares.Length / 2] : 0;
    }

    /// <summary>1 for a constraint, and 0 for a free unknown.</summary>
    public byte[] Labels() => [.. MemoryMarshal.AsBytes(holds.AsSpan())];

    private static Constraints? Detect(WorkerTeam workers, SparseMatrix a, double limit)
    {
        var holds = new bool[a.RowCount];
        workers.ForRanges(a.RowCount, RangeLength, (first, end) =>
        {
            for (int i = first; i < end; i++)
            {
                holds[i] = IsTiny(a, i, i, limit);
            }
        });
        var found = new Constraints(holds);
        double share = (double)found.Bound.Length / a.RowCount;
        bool isBlock = RowSample.Of(found.Bound.Length, SampleSize).Select(k => found.Bound[k])
            .All(i => a.ColumnsOf(i).ToArray().All(j => !holds[j] || IsTiny(a, i, j, limit)));
        return share is >= LeastShare and <= LargestShare && isBlock ? found : null;
    }

    [MethodImpl(Simd.Hot)]
    private static bool IsTiny(IRowReader a, int i, int j, double limit) =>
        Math.Abs(a[i, j]) < limit * MatrixAlgebra.LargestMagnitude(a.ValuesOf(i));

    // Units can make any diagonal entry tiny, but they change neither of these tests.
    private bool Constrain(SparseMatrix a)
    {
        int[] bound = Array.ConvertAll(RowSample.Of(Bound.Length, ConfirmingSample), k => Bound[k]);
        double Share(int[] rows, Func<int, bool> holdsFor) => rows.Count(holdsFor) / (double)rows.Length;
        if (Share(bound, i => a[i, i] == 0) > Most)
        {
            return true;
        }

        int[] free = Array.ConvertAll(RowSample.Of(Free.Length, ConfirmingSample), k => Free[k]);
        bool isWeak = Share(bound, i => Eliminated(a, i) >= LeastEliminated * Math.Abs(a[i, i])) > Most;
        return isWeak && Share(free, i => IsAnswered(a, i)) > Most;
    }

    // What eliminating the free unknowns by their diagonal would add to a constraint's.
    private double Eliminated(SparseMatrix a, int i) =>
        a.ColumnsOf(i).ToArray().Sum(j => holds[j] || a[j, i] == 0 ? 0 : Math.Abs(a[i, j] / a[j, j] * a[j, i]));

    // A constraint pushes on the unknowns that it constrains. The pressure of a reservoir also drives some that it does not feel.
    private bool IsAnswered(SparseMatrix a, int i)
    {
        double Pushes(bool isFelt) => a.ColumnsOf(i).ToArray().Sum(j => holds[j] && (a[j, i] != 0) == isFelt ? Math.Abs(a[i, j]) : 0);
        return Pushes(isFelt: false) <= TinyDiagonal * Pushes(isFelt: true);
    }
}
