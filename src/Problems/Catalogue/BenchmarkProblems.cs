using GpuSelfDual.Devices.Processes;

namespace GpuSelfDual.Problems;

/// <summary>Named convection-diffusion systems on the unit square or cube, with zero boundary values and a known solution.</summary>
public static class BenchmarkProblems
{
    private static readonly Problem[] Problems =
    [
        new("mild", Dimensions: 2, DefaultSize: 1023, _ => WindAlongX(10)),
        new("strong", Dimensions: 2, DefaultSize: 1023, _ => WindAlongX(1e6)),
        new("variable", Dimensions: 2, DefaultSize: 1023, _ => PaperExamples.ExponentialWind),
        new("cube", Dimensions: 3, DefaultSize: 100, _ => WindAlongX(100) with { WindY = _ => 50, WindZ = _ => 25 }),
        new("vortex", Dimensions: 2, DefaultSize: 511, _ => Vortex(1e4)),

        // An implicit Euler step at Courant number 10: the top speed is 2e5, so 1 / Δt = 2e4 / h.
        new("step", Dimensions: 2, DefaultSize: 1023, h => Vortex(1e5) with { Reaction = _ => 2e4 / h }),
    ];

    /// <summary>The names of the problems: mild, strong, variable, cube, vortex and step.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Problems.Select(problem => problem.Name)];

    /// <summary>Returns the number of interior points a side at which a problem is benchmarked.</summary>
    /// <exception cref="ArgumentException"><paramref name="name"/> is not one of <see cref="Names"/>.</exception>
    public static int DefaultSize(string name) => Find(name).DefaultSize;

    /// <summary>Assembles a problem with b = Au. The solution u has a small rough part, so that no method gets an easy b.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="size">The number of interior points a side.</param>
    /// <exception cref="ArgumentException">The name is unknown, or the size is not positive or is too large.</exception>
    public static LinearSystem Create(string name, int size)
    {
        var (grid, equation) = Describe(name, size);
        return equation.Assemble(grid).WithSolution(SolutionOn(grid, 0, grid.UnknownCount));
    }

    /// <summary>Assembles one of some even shares of a problem's rows, such as that of an MPI rank.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="size">The number of interior points a side.</param>
    /// <param name="share">Which share, from 0.</param>
    /// <param name="shares">How many there are.</param>
    /// <exception cref="ArgumentException">The name is unknown, or a number is out of range.</exception>
    public static LinearSystemRows CreateRows(string name, int size, int share, int shares)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(share);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(share, shares);
        var (grid, equation) = Describe(name, size);
        var own = Stretch.Share(grid.UnknownCount, share, shares);
        var rows = (equation with { Threads = 1 }).AssembleRows(grid, own.First, own.Length).Rows;
        double[] solution = SolutionOn(grid, (int)own.First, own.Length);
        return new LinearSystemRows(grid, rows, rows.Multiply(solution, i => SolutionAt(grid, (int)i)), solution);
    }

    private static (Grid Grid, ConvectionDiffusion Equation) Describe(string name, int size)
    {
        var problem = Find(name);
        var grid = new Grid([.. Enumerable.Repeat(size, problem.Dimensions)]);
        return (grid, problem.EquationForSpacing(grid.SpacingAlong(0)) with { Threads = Math.Min(Environment.ProcessorCount, 1024) });
    }

    private static double[] SolutionOn(Grid grid, int first, int count) =>
        [.. Enumerable.Range(first, count).Select(i => SolutionAt(grid, i))];

    private static double SolutionAt(Grid grid, int i) =>
        PaperExamples.SmoothSolution(grid.Coordinates(i), grid.Dimensions) + 1e-3 * ((long)i * i % 1009 / 1009.0 - 0.5);

    private static Problem Find(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Array.Find(Problems, problem => problem.Name == name)
            ?? throw new ArgumentException(
                $"There is no problem named '{name}'. Use one of: {string.Join(", ", Names)}.", nameof(name));
    }

    private static ConvectionDiffusion WindAlongX(double speed) => new() { WindX = _ => speed, Scheme = ConvectionScheme.Backward };

    /// <summary>A wind that circles the middle of the square, free of divergence.</summary>
    private static ConvectionDiffusion Vortex(double speed) => new()
    {
        WindX = p => Swirl(speed, along: 2 * p.X - 1, across: 2 * p.Y - 1),
        WindY = p => Swirl(-speed, along: 2 * p.Y - 1, across: 2 * p.X - 1),
        Scheme = ConvectionScheme.Centred,
        Form = ConvectionForm.Skew,
    };

    private static double Swirl(double speed, double along, double across) => 2 * speed * across * (1 - along * along);

    private sealed record Problem(string Name, int Dimensions, int DefaultSize, Func<double, ConvectionDiffusion> EquationForSpacing);
}
