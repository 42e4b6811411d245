using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.Preconditioners.Direct.Frontal;
using GpuSelfDual.Systems;

namespace GpuSelfDual.Solving.Planning;

/// <summary>Turns the costs of preconditioners into prices of whole routes, for one system on its device and over all its ranks.</summary>
internal sealed class Pricing(DeviceSystem system)
{
    // Exact factors are applied once to solve, and once more to check x. Those with fewer digits take as many times more.
    private const int ExactIterations = 2;

    // Whoever has started a GPU has spent about this much on it, and means it to work. So small systems stay there too.
    private const double IdleGpu = 2e9;

    private readonly Lazy<FactorForecast> forecast = new(
        () => FactorForecast.Of(system.Solved.Matrix.Owner.Workers, system.Solved.Matrix.Csr));

    /// <inheritdoc cref="FirstCut.Depth"/>
    public int Depth => forecast.Value.Cut.Depth;

    public MatrixSize Size => new(system.Size, Entries, system.IsOnAccelerator);

    private double Entries => system.Solved.Entries?.Rows.NonZeroCount ?? 0;

    public double Of(Work work) => system.Ranks.Total(work.On(system.IsOnAccelerator));

    /// <summary>One iteration, given the cost of applying the preconditioner and the weight once.</summary>
    public double OfIteration(Route route, Work apply)
    {
        // The vectors that an iteration reads and writes beside those of its products. GMRES passes twice over half its basis.
        var (products, applications, vectors) = route.Method switch
        {
            SolverMethod.Gmres => (1, 1, 9.0 + route.Restart),
            SolverMethod.Cg or SolverMethod.Minres or SolverMethod.Symmlq => (1, 1, 9),
            _ => (2, route.Weight is null ? 2 : 1, 18),
        };
        return Of((products * Size.Product) + (applications * apply) + new Work(vectors * system.Size, Kernels: 4 * products));
    }

    /// <summary>Gives a route the price of a preconditioner with which BiCGSTAB would take so many iterations a digit.</summary>
    public Route Priced(Route route, Cost cost, double iterationsPerDigit)
    {
        double iteration = OfIteration(route with { Method = SolverMethod.BiCgStab, Weight = null }, cost.Apply);
        return route with { Price = new Price(Of(cost.Build), iterationsPerDigit * iteration) };
    }

    /// <summary>Whether sparse LU is cheaper. Its closer price is learnt only where the saving could exceed the cost of that.</summary>
    public bool Undercuts(Price factors, double iterating) =>
        factors.Usual + Of(SparseLu.WorkToForecast(Entries)) < iterating && (factors.Closer?.Value ?? factors).Usual < iterating;

    /// <summary>Gives a route with sparse LU its price, which is infinite if the factors would exceed their budget.</summary>
    public Route Factored(Route route, long budget)
    {
        bool mayRound = route.Preconditioner.Layers.Last() is SparseLu { Budget.MayRound: true };
        Price PriceOf(FactorForecast factors)
        {
            int? width = factors.WidthWithin(new FactorBudget(budget, mayRound));
            var cost = SparseLu.CostOf(system.Size, Entries, factors);
            double build = width is null ? double.PositiveInfinity : Of(cost.Build) + (system.IsOnAccelerator ? IdleGpu : 0);
            int iterations = ExactIterations * sizeof(double) / (width ?? sizeof(double));
            return new Price(build, 0, iterations * OfIteration(route with { Restart = 1 }, cost.Apply));
        }

        var least = PriceOf(FactorForecast.Least(system.Size, Entries));
        return route with { Price = least with { Closer = new(() => PriceOf(forecast.Value)) } };
    }
}
