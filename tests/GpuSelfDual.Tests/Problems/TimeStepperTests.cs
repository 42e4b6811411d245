using System.Runtime.InteropServices;
using System.Xml.Linq;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

public sealed class TimeStepperTests : FileTest
{
    private static readonly SolverOptions Cpu = TestDevices.Options("cpu") with { Tolerance = 1e-12 };

    // u = x·sin t is linear in x, so only the steps err. The wind and the source change with time.
    [Theory]
    [InlineData(TimeScheme.ImplicitEuler, 1)]
    [InlineData(TimeScheme.CrankNicolson, 2)]
    public void EachSchemeHasItsOrder(TimeScheme scheme, double order)
    {
        var grid = new Grid(9);
        static ConvectionDiffusion At(double t) => new()
        {
            Diffusion = _ => 0.1,
            WindX = _ => t,
            Source = p => (p.X * Math.Cos(t)) + (t * Math.Sin(t)),
            BoundaryValue = p => p.X * Math.Sin(t),
        };
        double Error(int steps)
        {
            using var stepper = new TimeStepper(At(0), grid, new double[9], 1.0 / steps, scheme, Cpu);
            for (int step = 1; step <= steps; step++)
            {
                stepper.Equation = At((double)step / steps);
                Assert.True(stepper.Step().Converged);
            }

            return Dense.RelativeError(grid.Sample(p => p.X * Math.Sin(stepper.Time)), stepper.Values.ToArray());
        }

        Assert.Equal(order, Math.Log2(Error(20) / Error(40)), 0.1);
    }

    [Fact]
    public void AClosedBoxKeepsItsMassAndOneSetUp()
    {
        var grid = Grid.OfCells(30, 20).WithSolids(p => double.Hypot(p.X - 0.5, p.Y - 0.5) < 0.15);
        double supply = 0;
        var equation = BoundaryTests.Tank with { Diffusion = _ => 0.01, WindX = p => 1 + p.Y, Source = _ => supply };
        using var stepper = new TimeStepper(equation, grid, grid.Sample(p => p.X < 0.3 ? 1 : 0), 0.05, options: Cpu);
        double mass = stepper.Integral;
        stepper.Advance(10);
        Assert.Equal(mass, stepper.Integral, 1e-10);

        supply = 2;
        Assert.True(stepper.Step().Outcome.ReusedSetup);
        Assert.Equal(mass + (0.05 * supply * equation.Volumes(grid).Sum()), stepper.Integral, 1e-10);
    }

    [Fact]
    public void AStepThatFailsChangesNothing()
    {
        var grid = new Grid(8, 8);
        double[] start = grid.Sample(p => p.X);
        using var stepper = new TimeStepper(new ConvectionDiffusion(), grid, start, 0.1, options: Cpu with { MaxIterations = 1 });
        Assert.Contains("iteration limit", Assert.Throws<InvalidOperationException>(() => stepper.Advance(2)).Message);
        Assert.Equal(0, stepper.Time);
        Assert.Equal(start, stepper.Values);
    }

    [Fact]
    public void AVtkFileHoldsTheGridAndItsValues()
    {
        static double[] Decode(XElement array)
        {
            byte[] bytes = Convert.FromBase64String(array.Value);
            Assert.Equal(bytes.Length - 8, BitConverter.ToInt64(bytes));
            return MemoryMarshal.Cast<byte, double>(bytes.AsSpan(8)).ToArray();
        }

        string image = PathOf("u.vti"), stretched = PathOf("u.vtr");
        VtkFile.Write(image, Grid.OfCells(2, 2).WithDomain((1, 3), (0, 1)).WithSolids(p => p is { X: > 2, Y: < 0.5 }), "a<b", [1, 2, 3]);
        var data = XDocument.Load(image).Root!.Element("ImageData")!;
        Assert.Equal(["0 2 0 2 0 0", "1 0 0", "1 0.5 1"], data.Attributes().Select(attribute => attribute.Value));
        Assert.Equal([1, double.NaN, 2, 3], Decode(data.Descendants("CellData").Elements().Single()));

        var grid = new Grid(3).WithStretch(0, s => s * s);
        VtkFile.Write(stretched, grid, "u", [1, 2, 3]);
        Assert.Equal([0.0625, 0.25, 0.5625], Decode(XDocument.Load(stretched).Descendants("Coordinates").Elements().First()));
        Assert.Contains(".vtr", Assert.Throws<ArgumentException>(() => VtkFile.Write(image, grid, "u", [1, 2, 3])).Message);
    }
}
