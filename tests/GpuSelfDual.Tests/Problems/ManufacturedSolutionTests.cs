using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Orders of accuracy, with every coefficient varying, winds that change sign and non-zero boundary values.</summary>
public class ManufacturedSolutionTests
{
    private static readonly double[] Frequencies = [1.3, 0.9, -0.7];
    private static readonly (double, double)[] Domain = [(-0.5, 1), (0.25, 1.25), (0, 0.5)];

    public static MatrixTheoryData<int, ConvectionScheme, ConvectionForm> Cases =>
        new([1, 2, 3], Enum.GetValues<ConvectionScheme>(), Enum.GetValues<ConvectionForm>());

    [Theory]
    [MemberData(nameof(Cases))]
    public void HalvingTheSpacingShowsTheOrderOfTheScheme(int dimensions, ConvectionScheme scheme, ConvectionForm form)
    {
        var equation = new ConvectionDiffusion
        {
            DiffusionX = p => Diffusion(p, 0),
            DiffusionY = p => Diffusion(p, 1),
            Diffusion = p => Diffusion(p, 2),
            WindX = p => Wind(p, 0),
            WindY = p => Wind(p, 1),
            WindZ = p => Wind(p, 2),
            Reaction = Reaction,
            Source = p => Source(p, dimensions, form),
            BoundaryValue = Exact,
            Scheme = scheme,
            Form = form,
        };
        int cells = dimensions switch { 1 => 128, 2 => 32, _ => 12 };

        double order = Math.Log2(Error(equation, dimensions, cells) / Error(equation, dimensions, 2 * cells));

        double expected = scheme == ConvectionScheme.Centred ? 2 : 1;
        Assert.InRange(order, expected - 0.15, expected + 0.15);
    }

    private static double Phase(GridPoint p) => 0.4 + Frequencies[0] * p.X + Frequencies[1] * p.Y + Frequencies[2] * p.Z;

    private static double Exact(GridPoint p) => 2 + Math.Sin(Phase(p));

    /// <summary>Its derivative along any axis is half its value.</summary>
    private static double Diffusion(GridPoint p, int axis) => (0.5 + 0.1 * axis) * Math.Exp((p.X + p.Y + p.Z) / 2);

    /// <summary>Its derivative along any axis is 2 + axis.</summary>
    private static double Wind(GridPoint p, int axis) => (2 + axis) * (p.X + p.Y + p.Z - 0.3);

    private static double Reaction(GridPoint p) => 4 + p.X * p.X + p.Y - p.Z;

    private static double Source(GridPoint p, int dimensions, ConvectionForm form)
    {
        double source = Reaction(p) * Exact(p);
        for (int axis = 0; axis < dimensions; axis++)
        {
            double slope = Frequencies[axis] * Math.Cos(Phase(p));
            double curvature = -Frequencies[axis] * Frequencies[axis] * Math.Sin(Phase(p));
            source += -Diffusion(p, axis) * (slope / 2 + curvature) + Wind(p, axis) * slope;
            source += BoundaryTests.ShareOfDivergence(form) * (2 + axis) * Exact(p);
        }

        return source;
    }

    private static double Error(ConvectionDiffusion equation, int dimensions, int cells)
    {
        // Each axis has its own spacing and number of points, so that a mix-up of axes shows.
        int[] points = [3 * cells / 2 - 1, cells - 1, 3 * cells / 4 - 1];
        var grid = new Grid(points.AsSpan(0, dimensions)).WithDomain(Domain.AsSpan(0, dimensions));
        var system = equation.Assemble(grid);
        var exact = TestDevices.Options("cpu") with { Preconditioner = Preconditioner.Lu };
        double[] x = SparseSolver.Solve(system.Matrix, system.RightHandSide, exact).X;
        return x.Zip(grid.Sample(Exact), (computed, exact) => Math.Abs(computed - exact)).Max();
    }
}
