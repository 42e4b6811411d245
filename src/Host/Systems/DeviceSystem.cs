using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Operators;
using GpuSelfDual.Options;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>The user's matrix on the device, under its <see cref="Scaling"/>, and the system that is solved in its place.</summary>
internal sealed partial class DeviceSystem : IDisposable
{
    private readonly Workspace workspace;
    private readonly HostMatrix? matrix;
    private readonly ValueRefresh? refresh;

    /// <summary>Unless it may guess, it removes no penalty, and no null space that it cannot prove.</summary>
    public DeviceSystem(Workspace parent, SystemSource source, SolverOptions options, bool mayGuess = true)
    {
        workspace = parent.Child();
        Source = source;
        bool mayResize = Scaling.MayResize(options);
        try
        {
            if (!source.HasEntries)
            {
                const string Role = "the matrix-free operator";
                Scaling = mayResize ? Probe(source.Operator!.ToOperator(Role)) : new Scaling(1);
                A = source.Operator!.Times(Scaling.Factor).ToOperator(Role);
                Solved = new SolvedSystem(workspace, A, Size, options);
                return;
            }

            var a = source.In(workspace);
            var rows = new RowSurvey(workspace, a);
            Scaling = Scaling.For(mayResize && rows.Largest > 0 ? Math.ILogB(rows.Largest) : 0, DiagonalSigns.AreNegative(a));
            LargestEntry = Math.Abs(Scaling.Factor) * rows.Largest;
            RoundingGain = RoundingGainOf(rows.LongestRow);
            matrix = Scaling.Of(a).In(workspace);
            matrix.Followers = IsOnAccelerator && Ranks.Can(Ability.RefreshOnDevice) ? new Followers() : null;
            A = matrix.ToOperator();
            RowsOnGpu = Walk(matrix.Layout, a, rows);
            Solved = new SolvedSystem(workspace, a, Scaling.Factor, matrix, A, rows, options, mayGuess);
            if (matrix.Layout is DiagonalMatrix)
            {
                a.LeaveGpu();
            }

            // Values that came from a device may have had zeros, which are not stored, so the next ones would not fit.
            bool isWhole = a.NonZeroCount == source.EntryCount;
            if (matrix.Followers is not null && Solved.IsPlain && isWhole && rows.LongestRow <= LongRows.Longest)
            {
                refresh = new ValueRefresh(workspace, source, matrix, Solved, Scaling.Factor, rows.Largest);
            }
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public SystemSource Source { get; private set; }

    /// <summary>Whether it has taken new values on the device. Its forms on the host are then out of date, and serve no set-up.</summary>
    public bool IsRefreshed { get; private set; }

    /// <summary>Whether it must not serve another solve, as when a refresh has left it with some of each matrix.</summary>
    public bool IsSpoiled { get; private set; }

    public int Size => Source.Size;

    /// <summary>The unknowns of all ranks.</summary>
    public long WholeSize => Source.Stored?.Border.Partition.Size ?? Size;

    public Ranks Ranks => workspace.Ranks;

    public Operator A { get; }

    public Scaling Scaling { get; }

    public SolvedSystem Solved { get; }

    /// <summary>After scaling. It is 0 for a matrix-free A.</summary>
    public double LargestEntry { get; }

    /// <summary>A generous estimate of the rounding error in Ax, per unit of ‖x‖. It is 0 for a matrix-free A.</summary>
    public double RoundingGain { get; }

    public bool IsMatrixFree => matrix is null;

    public bool IsOnAccelerator => workspace.Device.IsAccelerator;

    public HostMatrix Matrix => matrix ?? throw SystemSource.NeedsEntries();

    /// <summary>The scaled A, for a task on each row. It is null where the host's stored matrix must serve instead.</summary>
    public RowWalk? RowsOnGpu { get; }

    /// <summary>Takes a matrix of the same pattern in place, if it can.</summary>
    public bool TryRefresh(SystemSource next)
    {
        if (refresh?.Fits(next) != true)
        {
            return false;
        }

        DropTransposed();
        IsRefreshed = true;
        Source = next;

        // It stays so if the refresh throws.
        IsSpoiled = true;
        IsSpoiled = !refresh.TryTake(next);
        return !IsSpoiled;
    }

    public void Spoil() => IsSpoiled = true;

    public void Dispose() => workspace.Dispose();

    private double RoundingGainOf(int longestRow) => LargestEntry * Math.Pow(longestRow + 1, 2) * Math.ScaleB(1, -53);

    // One product shows the size of an operator, and the sign of its symmetric part if that is definite.
    private Scaling Probe(Operator a)
    {
        using var scratch = workspace.Child();
        var (w, product, scalars) = (scratch.RandomVector(Size), scratch.Vector(Size), scratch.Scalars());
        a.Apply(w, product);
        return Scaling.For(product.Normalize(scalars).Exponent, scalars.Dot(w, product).Read() < 0);
    }

    private RowWalk? Walk(DeviceMatrix layout, StoredMatrix a, RowSurvey rows) =>
        a.Site.IsGpu || (IsOnAccelerator && !Ranks.IsShared && rows.LongestRow <= LongRows.Longest) ? new RowWalk(layout, Size) : null;
}
