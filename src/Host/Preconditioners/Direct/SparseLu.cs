using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners.Direct.Frontal;
using static System.FormattableString;

namespace GpuSelfDual.Preconditioners.Direct;

/// <summary>Complete LU factors on the host, within a budget.</summary>
internal sealed record SparseLu(FactorBudget Budget) : Recipe
{
    // Scaling and ordering go by the rows and entries of A, assembling fronts by the factors' entries, and dense kernels by the rest.
    private const double Fixed = 3e4, PerRow = 1200, PerEntry = 200, PerFactorEntry = 20, PerMultiplication = 0.15;

    // A solve takes one thread, and reads the factors in double precision.
    private const double SolvePerRow = 30, SolvePerFactorEntry = 2.5;

    public override Preconditioner Kind => Preconditioner.Lu;

    protected override string Label => "sparse LU";

    /// <summary>Pivots are compared by size, which means something only once rows and columns are scaled.</summary>
    public static Recipe WithScaling(long budget, bool mayRound = false) =>
        new Equilibrated(new SparseLu(new FactorBudget(budget, mayRound)), ColumnsToo: true);

    /// <summary>Of the factors of a matrix of this size.</summary>
    public static Cost CostOf(double rows, double entries, FactorForecast factors) => new(
        new Work(OnHost: Fixed + (PerRow * rows) + (PerEntry * entries) + (PerFactorEntry * factors.Entries)
            + (PerMultiplication * factors.Multiplications)),
        new Work(Kernels: 2, OnHost: (SolvePerRow * rows) + (SolvePerFactorEntry * factors.Entries)));

    /// <summary>Of their forecast: a transpose, and four trips through the graph on one thread.</summary>
    public static Work WorkToForecast(double entries) => new(OnHost: 130 * entries);

    public override Operator Build(Setup setup)
    {
        var a = setup.Matrix.Csr;
        var (inverse, factors) = DirectSolvers.LuOfEquilibrated(setup.Workspace, a, Budget, setup.Analyses);
        setup.Charge(CostOf(a.RowCount, a.NonZeroCount, factors.Size));
        if (factors.Width < sizeof(double))
        {
            setup.Notes.Add(Invariant($"The LU factors were rounded to {8 * factors.Width} bits an entry, to fit their budget."));
        }

        return inverse;
    }
}
