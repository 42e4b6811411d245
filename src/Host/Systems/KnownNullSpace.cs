using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Systems;

/// <summary>
/// The null vectors of a singular matrix. With Q the projection that removes them, methods solve QAx = Qb, which always
/// has a solution. That x is a least-squares solution where they are null vectors of Aᵀ too.
/// </summary>
internal sealed class KnownNullSpace
{
    private readonly Workspace workspace;
    private readonly List<NullVector> basis;
    private readonly Projection fromResiduals;
    private readonly Projection? fromSolutions;
    private readonly int constants;

    private KnownNullSpace(Workspace workspace, List<NullVector> basis, int constants, int size)
    {
        this.workspace = workspace;
        this.basis = basis;
        this.constants = constants;
        fromResiduals = new Projection(workspace, NullVector.ToMatrix(basis, size));
        var right = basis.FindAll(vector => vector.IsRight);
        if (right.Count > 0)
        {
            fromSolutions = right.Count == basis.Count ? fromResiduals : new Projection(workspace, NullVector.ToMatrix(right, size));
        }
    }

    /// <summary>Says what was found, for the report.</summary>
    public string Note => $"A is singular, so x is one solution of many. {Origin}"
        + (fromSolutions is null ? "." : ", and x is kept free of the null vectors that are known.");

    /// <summary>
    /// False where a change to each entry at rounding level would make the vectors exact, so that the data cannot fix x along them.
    /// </summary>
    public bool IsGuess { get; private init; }

    // How many of the constants are those of constraints.
    private int Enclosed { get; init; }

    private bool IsComplex { get; init; }

    // Each part of a complex system has two constants.
    private int Parts => IsComplex ? constants / 2 : constants;

    private bool IsEnclosed => Enclosed > 0;

    private string Origin => Parts switch
    {
        0 => "The options give its null space",
        1 when IsEnclosed => $"Its constraints at {Place} are fixed only up to a constant, as is the pressure of an enclosed flow",
        1 => $"The {(basis[0].IsRight ? "rows" : "columns")} of a connected part sum to zero, at {Place}",
        _ when IsEnclosed => Invariant($"{Parts:N0} parts are each fixed only up to a constant, as in enclosed flows, {FirstPlaces}"),
        _ => Invariant($"The rows or columns of {Parts:N0} connected parts sum to zero, {FirstPlaces}"),
    };

    private string Place => UnknownNames.Of(basis[0].Rows, (long)Math.Round(1 / (basis[0].Values[0] * basis[0].Values[0])));

    private string FirstPlaces => $"starting at {UnknownNames.Of([.. basis[..Parts].Select(part => part.Rows[0])])}";

    /// <summary>For a matrix-free operator. It is null if the user gives no vectors.</summary>
    public static KnownNullSpace? Given(Workspace workspace, IReadOnlyList<double[]>? given, int size)
    {
        List<NullVector> basis = [];
        NullVector.AddGiven(basis, given ?? [], null);
        return basis.Count > 0 ? new KnownNullSpace(workspace, basis, 0, size) : null;
    }

    /// <summary>The constants on the matrix's floating and enclosed parts, and the user's vectors, or null if there are none.</summary>
    public static KnownNullSpace? Find(
        Workspace workspace, StoredMatrix a, bool mayFloat, Constraints? constraints, IReadOnlyList<double[]>? given, bool mayGuess,
        bool isComplex = false)
    {
        var basis = mayFloat ? FloatingParts.Find(workspace, a) : [];
        basis = isComplex ? NullVector.InPairs(basis, a.RowCount / 2) : basis;
        var (enclosed, isGuess) =
            constraints is null ? ([], false) : EnclosedParts.Find(workspace.Workers, a.Whole, constraints, mayGuess);
        if (enclosed.Count > 0)
        {
            // The basis must stay orthogonal.
            var floating = basis.SelectMany(part => part.Rows).ToHashSet();
            enclosed.RemoveAll(part => floating.Contains(part.Rows[0]));
            basis.AddRange(enclosed);
        }

        int constants = basis.Count;
        if (mayGuess && given is { Count: > 0 })
        {
            NullVector.AddGiven(basis, given, a.Whole);
        }

        return basis.Count == 0 ? null : new KnownNullSpace(workspace, basis, constants, a.RowCount)
        {
            Enclosed = enclosed.Count,
            IsComplex = isComplex,
            IsGuess = isGuess || basis.Count > constants,
        };
    }

    /// <summary>That of Aᵀ. Its left null vectors become right ones only if x needs no way back from the solved system.</summary>
    public KnownNullSpace Transposed(Workspace owner, int size, bool keepsUnknowns)
    {
        var mirrored = basis.ConvertAll(vector => vector with { IsRight = vector.IsLeft && keepsUnknowns, IsLeft = vector.IsRight });
        return new(owner, mirrored, constants, size) { Enclosed = Enclosed, IsComplex = IsComplex, IsGuess = IsGuess };
    }

    public void RemoveFromResidual(DeviceVector r) => fromResiduals.Apply(r);

    public void RemoveFromSolution(DeviceVector x) => fromSolutions?.Apply(x);

    /// <summary>QA.</summary>
    public Operator Project(Operator a, int size)
    {
        var projected = workspace.Vector(size);
        return Operator.From(
            (x, y) =>
            {
                a.Apply(x, y);
                RemoveFromResidual(y);
            },
            (x, y) =>
            {
                projected.Set(x);
                RemoveFromResidual(projected);
                a.ApplyTranspose(projected, y);
            });
    }

    /// <summary>
    /// The matrix with one diagonal entry raised for each null vector, for preconditioners to be built on. It is
    /// invertible, and its inverse solves every consistent system with A.
    /// </summary>
    public StoredMatrix Pin(StoredMatrix a, double factor)
    {
        using var scratch = workspace.Child();
        var sizes = scratch.OnHost(RowSurvey.SizesOf(scratch, a));
        double Size(int i) => Math.Abs(factor) * sizes.Span[i];

        // The largest row of a part holds the rest most firmly.
        int[] rows = [.. basis[..constants].Select(part => part.Rows.MaxBy(Size)), .. Pivots(basis[constants..])];
        rows = a.Border.Ranks.Rank > 0 ? [] : [.. rows.Order()];
        a.Expect(rows);
        double[] raises = Array.ConvertAll(rows, i => (factor * a[i, i] < 0 ? -1 : 1) * (Size(i) > 0 ? Size(i) : 1));
        return RaisedDiagonal.Of(workspace, a, factor, rows, raises);
    }

    /// <summary>What to say when no x can meet the tolerance. The shift is the constant that would mend b, if one would.</summary>
    public string DescribeInconsistency(double relativeResidual, double? shift)
    {
        string which = basis.TrueForAll(vector => vector.IsLeft) ? "is the least-squares solution" : "solves it for the mended b";
        string constant = shift is { } value ? Invariant($" ({value:g6})") : "";
        string cure = IsEnclosed ? "make the inflow equal the outflow, or leave a side open"
            : constants == basis.Count
            ? $"make the sources balance: subtract a constant{constant} from b on each part with no fixed value, or fix a value there"
            : "remove from b its part along the null space";
        return Invariant($"A is singular and b is inconsistent by {relativeResidual:0.0e+0} of its norm, so Ax = b has no solution. ")
            + (Parts == 0 ? "" : Parts == 1 ? $"Nothing fixes {Place}. " : $"Nothing fixes the parts {FirstPlaces}. ")
            + $"x {which}. To mend it, {cure}; or loosen the tolerance.";
    }

    /// <summary>A row of the one floating part, if that is the whole null space.</summary>
    public int? RowOfOnlyPart => constants == 1 && basis.Count == 1 ? basis[0].Rows[0] : null;

    // Rows in which the vectors are independent, by elimination with pivoting.
    private static IEnumerable<int> Pivots(List<NullVector> given)
    {
        List<double[]> vectors = given.ConvertAll(vector => vector.Values.ToArray());
        foreach (var (number, v) in vectors.Index())
        {
            int pivot = Enumerable.Range(0, v.Length).MaxBy(i => Math.Abs(v[i]));
            foreach (double[] later in vectors.Skip(number + 1))
            {
                double factor = later[pivot] / v[pivot];
                for (int i = 0; i < v.Length; i++)
                {
                    later[i] -= factor * v[i];
                }
            }

            yield return pivot;
        }
    }
}
