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
        var problem = Find(name);
        var grid = new Grid([.. Enumerable.Repeat(size, problem.Dimensions)]);
        var system = problem.EquationForSpacing(grid.SpacingAlong(0)).Assemble(grid);
        double[] solution = PaperExamples.SmoothSolution(grid);
        for (long i = 0; i < solution.Length; i++)
        {
            solution[i] += 1e-3 * (i * i % 1009 / 1009.0 - 0.5);
        }

        return system.WithSolution(solution);
    }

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
