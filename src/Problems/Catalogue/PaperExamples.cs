using static System.FormattableString;

namespace GpuSelfDual.Problems;

/// <summary>
/// The examples of Ghoussoub and Moradifam's paper on self-dual solvers for non-symmetric linear systems. The systems lie on
/// the unit interval or square with zero boundary values, and have b = Au for the solution u that the paper prescribes.
/// </summary>
public static class PaperExamples
{
    /// <summary>−Δu + 10 ∂(g u)/∂x + 10 g ∂u/∂x with g = exp(3.5 (x² + y²)): the skew form of the wind 20 g.</summary>
    internal static ConvectionDiffusion ExponentialWind { get; } = new()
    {
        WindX = p => 20 * Math.Exp(3.5 * (p.X * p.X + p.Y * p.Y)),
        Scheme = ConvectionScheme.Backward,
        Form = ConvectionForm.Skew,
    };

    /// <summary>The first matrix of Example 2.2: [1, −1; 1, −1 + ε]. Its symmetric part is indefinite for ε &lt; 1.</summary>
    /// <exception cref="ArgumentException"><paramref name="epsilon"/> is not finite.</exception>
    public static SparseMatrix Example22First(double epsilon) => TwoByTwo([1, -1, 1, -1 + Finite(epsilon, nameof(epsilon))]);

    /// <summary>The second matrix of Example 2.2: [1, −1 + ε; 1, −1]. Its symmetric part is indefinite.</summary>
    /// <exception cref="ArgumentException"><paramref name="epsilon"/> is not finite.</exception>
    public static SparseMatrix Example22Second(double epsilon) => TwoByTwo([1, -1 + Finite(epsilon, nameof(epsilon)), 1, -1]);

    /// <summary>Example 3.1: −ε y″ + y′ = f, with backward differences.</summary>
    /// <param name="size">The number of unknowns.</param>
    /// <param name="epsilon">The diffusion ε ≥ 0.</param>
    /// <param name="solution">The prescribed solution.</param>
    /// <exception cref="ArgumentException">An argument is out of range or not finite.</exception>
    public static LinearSystem Example31(int size, double epsilon, Example31Solution solution = Example31Solution.Sine)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Finite(epsilon, nameof(epsilon)), 0, nameof(epsilon));
        Func<GridPoint, double> y = solution switch
        {
            Example31Solution.Sine => p => p.X * Math.Sin(Math.PI * p.X),
            Example31Solution.Secant => p => p.X * (1 - p.X) / Math.Cos(p.X),
            _ => throw new ArgumentOutOfRangeException(nameof(solution), solution, "Use Sine or Secant."),
        };
        var grid = new Grid(size);
        var equation = new ConvectionDiffusion { Diffusion = _ => epsilon, WindX = _ => 1, Scheme = ConvectionScheme.Backward };
        return equation.Assemble(grid).WithSolution(grid.Sample(y));
    }

    /// <summary>Example 3.2: −Δu + a ∂u/∂x = f.</summary>
    /// <param name="size">The number of interior points a side: 7, 15 or 31 in the paper.</param>
    /// <param name="a">The wind along x.</param>
    /// <param name="scheme">Backward differences for Table 4, centred ones for Table 5.</param>
    /// <param name="randomSeed">
    /// Null for the solution sin πx · sin πy · exp((x/2 + y)³), or the seed of a random one, uniform between 0 and 1.
    /// </param>
    /// <exception cref="ArgumentException">An argument is out of range or not finite.</exception>
    public static LinearSystem Example32(
        int size, double a, ConvectionScheme scheme = ConvectionScheme.Backward, int? randomSeed = null)
    {
        Finite(a, nameof(a));
        var grid = new Grid(size, size);
        var system = new ConvectionDiffusion { WindX = _ => a, Scheme = scheme }.Assemble(grid);
        var random = randomSeed is int seed ? new Random(seed) : null;
        return system.WithSolution(random is null ? grid.Sample(p => SmoothSolution(p, 2)) : grid.Sample(_ => random.NextDouble()));
    }

    /// <summary>
    /// Example 3.3: −Δu + 10 ∂(g u)/∂x + 10 g ∂u/∂x = f with g = exp(3.5 (x² + y²)), and the smooth solution of Example 3.2.
    /// The paper does not state its differences; both terms use backward ones here.
    /// </summary>
    /// <param name="size">The number of interior points a side: 30 in the paper.</param>
    /// <exception cref="ArgumentException"><paramref name="size"/> is not positive, or is too large.</exception>
    public static LinearSystem Example33(int size = 30) => WithSmoothSolution(ExponentialWind, size);

    /// <summary>Example 3.4: Example 3.3 with the term −200 u, which makes the symmetric part indefinite.</summary>
    /// <inheritdoc cref="Example33"/>
    public static LinearSystem Example34(int size = 30) => WithSmoothSolution(ExponentialWind with { Reaction = _ => -200 }, size);

    /// <summary>sin πx · sin πy · exp((x/2 + y)³), times sin πz in three dimensions.</summary>
    internal static double SmoothSolution(GridPoint p, int dimensions) =>
        Math.Sin(Math.PI * p.X) * Math.Sin(Math.PI * p.Y) * (dimensions == 3 ? Math.Sin(Math.PI * p.Z) : 1)
        * Math.Exp(Math.Pow(p.X / 2 + p.Y, 3));

    private static LinearSystem WithSmoothSolution(ConvectionDiffusion equation, int size)
    {
        var grid = new Grid(size, size);
        return equation.Assemble(grid).WithSolution(grid.Sample(p => SmoothSolution(p, grid.Dimensions)));
    }

    private static SparseMatrix TwoByTwo(ReadOnlySpan<double> rows) => SparseMatrix.FromCsr(2, 2, [0, 2, 4], [0, 1, 0, 1], rows);

    private static double Finite(double value, string name) => double.IsFinite(value)
        ? value
        : throw new ArgumentOutOfRangeException(name, Invariant($"{name} is {value}. It must be a finite number."));
}
