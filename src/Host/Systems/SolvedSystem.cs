using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Operators;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Structure;
using static System.FormattableString;

namespace GpuSelfDual.Systems;

/// <summary>
/// The system that methods iterate on, and the way to it from the user's: fixed unknowns are taken out, rows are scaled
/// where they need it, and a null space is projected away. It has the user's unknowns, so x needs no way back. It need only
/// approximate the user's system, since each cycle starts from the user's residual.
/// </summary>
internal sealed partial class SolvedSystem
{
    private readonly Workspace workspace;
    private readonly HostMatrix? matrix;
    private readonly Operator? unprojected;
    private readonly DeviceVector? rowFactors;
    private readonly DeviceVector? fixedInverses;
    private readonly List<string> steps = [];
    private DeviceFields? fieldsOnDevice;

    /// <summary>For a matrix-free operator.</summary>
    public SolvedSystem(Workspace workspace, Operator a, int size, SolverOptions options)
    {
        this.workspace = workspace;
        Size = size;
        Weights = new RowWeights(workspace, null, null, null);
        NullSpace = KnownNullSpace.Given(workspace, options.NullSpace, size);
        A = Project(a);
    }

    public SolvedSystem(
        Workspace workspace, StoredMatrix entries, double factor, HostMatrix stored, Operator a, RowSurvey rows, SolverOptions options,
        bool mayGuess)
    {
        var user = new ScaledMatrix(entries, factor);
        this.workspace = workspace;
        Size = stored.Size;
        LongestRow = rows.LongestRow;
        (Entries, matrix) = (user, stored);
        bool mayFloat = rows.MayFloat;
        bool isComplex = options.OfComplexSystem is not null, keepsSymmetry = options.NeedsSymmetry || isComplex;
        var reformulation = options.DescribesMatrix ? null : Reformulation.Plan(entries, rows, keepsSymmetry, mayGuess);
        IsUneven = reformulation?.IsUneven ?? rows.IsUneven;
        DeviceArray<double>? factors = null;
        if (reformulation is { Fixed: { } found } && (reformulation.ChangesMatrix || rows.IsUneven))
        {
            fixedInverses = found.Inverses(factor);
            steps.Add(Removed(isComplex ? found.Count / 2 : found.Count));
        }

        if (reformulation is { ChangesMatrix: true })
        {
            (entries, factors) = reformulation.Apply(factor);
            Entries = new ScaledMatrix(entries, 1);
            matrix = Entries.In(workspace);
            if (reformulation.OnlyDropsColumns && factor > 0)
            {
                // No correction moves a fixed unknown, so A itself multiplies as Â would.
                var reduced = matrix.DerivedFrom(stored, view => view.Without(FixedInverses));
                a = Operator.WithLazyTranspose(a.Apply, () => reduced.Product(isTransposed: true)).ForBundles(a.TakesBundles);
                factors.Dispose();
                factors = null;
            }
            else
            {
                a = matrix.ToOperator();
                rowFactors = new DeviceVector(workspace.Device, entries.Site.Share(factors));
            }

            HasPenalties = reformulation.Fixed is { HasPenalties: true };
            ScalesRows = reformulation.ScalesRows;
            mayFloat |= ScalesRows || HasPenalties;
            steps.AddRange(ScalesRows ? ["rows scaled"] : []);
        }

        (Fields, Points) = workspace.Ranks.Can(Ability.Fields) ? StatedStructure.CouplingOf(user.Rows, options) : Coupling.None;
        Constraints = options.Constraints is { } given ? Constraints.Given(Size, given)
            : workspace.Ranks.Can(Ability.SaddlePoints) && !isComplex ? Constraints.Detect(workspace.Workers, entries, Points)
            : null;
        FieldLabels = Fields is not null && (options.Fields is not null || Points is not null) ? Fields.Labels
            : Constraints?.Labels() ?? Fields?.Labels;
        NearNull = NearNullVectors.Of(options.NearNullSpace, FieldLabels);
        Weights = new RowWeights(workspace, rows, reformulation, factors);
        NullSpace = KnownNullSpace.Find(workspace, entries, mayFloat, Constraints, options.NullSpace, mayGuess, isComplex);
        unprojected = a;
        A = Project(a);
        if (NullSpace is not null)
        {
            Entries = new ScaledMatrix(NullSpace.Pin(entries, Entries.Factor), 1);
            matrix = Entries.In(workspace);
        }

        if (options.OfComplexSystem is { } complex)
        {
            // Hierarchies keep the two parts apart, but together they are one quantity.
            Paired = StatedStructure.Pair(workspace.Workers, matrix.Csr, complex);
            Fields = new FieldMap(new FieldLayout(2, IsInterleaved: false), Size);
            FieldLabels = Paired.Fields?.Labels(Paired.Size) is { } labels ? [.. labels, .. labels] : null;
        }

        var stated = options is { BlockSize: not null, GridSides: not null } ? StatedStructure.Fields(user.Given, options.BlockSize) : null;
        if (options.GridSides is { } sides && StatedStructure.Box(workspace.Workers, user.Given, sides, stated) is { } box)
        {
            matrix.Box = box;
        }
    }

    public int Size { get; }

    public int LongestRow { get; }

    /// <summary>What methods multiply by.</summary>
    public Operator A { get; }

    /// <summary>What preconditioners are built on. It is null for a matrix-free operator.</summary>
    public ScaledMatrix? Entries { get; }

    /// <summary>The same in each form that set-ups ask for.</summary>
    public HostMatrix Matrix => matrix ?? throw SystemSource.NeedsEntries();

    public bool IsMatrixFree => matrix is null;

    /// <summary>Whether its own rows differ by decades.</summary>
    public bool IsUneven { get; }

    public bool ScalesRows { get; }

    /// <summary>What it has multiplied each of the user's rows by, where it scales them.</summary>
    public DeviceVector? RowFactors => ScalesRows ? rowFactors : null;

    /// <summary>Null unless there are several unknowns at each point.</summary>
    public FieldMap? Fields { get; }

    /// <summary>Null unless the couplings between points or elements are dense blocks.</summary>
    public Points? Points { get; }

    /// <summary>Null unless it is the real form of a complex system.</summary>
    public PairedMatrix? Paired { get; }

    /// <summary>Null unless the user gave some.</summary>
    public NearNullVectors? NearNull { get; }

    /// <summary>Null unless it is a saddle point.</summary>
    public Constraints? Constraints { get; }

    /// <summary>Which quantity each unknown is, or null if all are known as one.</summary>
    public byte[]? FieldLabels { get; }

    public DeviceFields FieldsOnDevice => fieldsOnDevice ??=
        FieldLabels is null ? new(1, default) : new(FieldLabels.Max() + 1, workspace.Upload<byte>(FieldLabels).Cells);

    /// <summary>Whether something was removed that could matter after all, so that a failure says nothing of the user's system.</summary>
    public bool RestsOnGuess => HasPenalties || NullSpace is { IsGuess: true };

    public RowWeights Weights { get; }

    public KnownNullSpace? NullSpace { get; }

    public bool HasFixedUnknowns => fixedInverses is not null;

    /// <summary>The inverse of each fixed unknown's diagonal entry, and zero for the others.</summary>
    public Cells<double> FixedInverses => fixedInverses?.Cells ?? default;

    /// <summary>Whether all that it holds of A's values can be renewed row by row.</summary>
    public bool IsPlain => rowFactors is null && NullSpace is null && Weights.Working is null;

    /// <summary>Whether fixed unknowns must be set again whenever the others have changed.</summary>
    public bool HasPenalties { get; }

    /// <summary>What was done to the user's system, in words, or null for nothing.</summary>
    public string? Description => steps.Count > 0 ? string.Join(", ", steps) : null;

    /// <summary>Turns a residual of the user's system into this one's, but for the null space.</summary>
    public void ScaleResidual(DeviceVector r)
    {
        if (rowFactors is not null)
        {
            r.SetProduct(rowFactors, r);
        }
    }

    /// <summary>Solves the fixed unknowns' rows. It overwrites r, the user's residual of x.</summary>
    public void SetFixedUnknowns(DeviceVector x, DeviceVector r)
    {
        r.SetProduct(fixedInverses!, r);
        x.Add(r);
    }

    private static string Removed(long count) => Invariant($"{count:N0} fixed unknown{(count == 1 ? "" : "s")} removed");

    private Operator Project(Operator a)
    {
        steps.AddRange(NullSpace is null ? [] : ["null space projected out"]);
        return NullSpace?.Project(a, Size) ?? a;
    }
}
