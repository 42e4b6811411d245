using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Blocks;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Tests;

public class CoupledTests
{
    private static readonly SolverOptions Iterative = new() { Device = SolverDevice.Cpu, FactorizationBytes = 1 };

    private static readonly double[][] Units = [[1, 1, 1], [1e-9, 1e4, 1], [1e6, 1, 1e-5]];

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(10)]
    public void FactorsOfAChainOfBlocksAreItsInverseThoughItsDiagonalIsZero(int size)
    {
        const int Count = 7;
        var random = new Random(size);
        var dense = new double[Count * size, Count * size];
        for (int i = 0; i < Count * size; i++)
        {
            for (int j = Math.Max(0, (i / size) - 1) * size; j < Math.Min(Count, (i / size) + 2) * size; j++)
            {
                dense[i, j] = i == j ? 0 : random.NextDouble() - 0.5;
            }

            dense[i, (i / size * size) + ((i + 1) % size)] = 2 * size;
        }

        var a = Dense.ToSparse(dense);
        var b = Dense.RandomVector(a.RowCount, 1);
        var (x, transposed) = Apply("cpu", new BlockIncompleteLu(), a, b, b);

        Dense.AssertClose(Dense.Solve(a, b), x, 1e-6);
        Dense.AssertClose(Dense.Solve(a.Transpose(), b), transposed, 1e-6);
    }

    [Theory]
    [InlineData("cpu", 100)]
    [InlineData("emulator", 5)]
    [InlineData("cuda", 12)]
    public void EachPreconditionerHasItsTranspose(string device, int side)
    {
        var a = Coupled.Mixture(side, 2);
        var (u, v) = (Dense.RandomVector(a.RowCount, 1), Dense.RandomVector(a.RowCount, 2));
        Assert.All((Recipe[])[new BlockIncompleteLu(), new TwoStage(), new PointMultigrid()], recipe =>
        {
            var (forward, backward) = Apply(device, recipe, a, u, v);
            Assert.Equal(1, Dense.Of(v) * Dense.Of(forward) / (Dense.Of(u) * Dense.Of(backward)), 1e-4);
            Assert.InRange(Dense.RelativeResidual(a, u, forward), 0, 0.7);
        });
    }

    [Fact]
    public void FieldsAreFoundWhateverTheirUnits() => Assert.All(Units, units =>
    {
        using var device = TestDevices.Open("cpu");
        foreach (var (plain, size, elliptic) in new[] { (Coupled.Electrolyte(20), 3, 0), (Coupled.Reservoir(20), 2, 1) })
        {
            var a = Coupled.Restated(plain, Units[2][..size], units[..size], i => i);
            var (fields, points) = Coupling.Detect(a);

            Assert.Equal(Enumerable.Range(0, a.RowCount).Select(i => (byte)(i % size)), fields!.Labels);
            Assert.Equal(elliptic, points!.Elliptic);
            Assert.Null(Constraints.Detect(device.Workers, a, points));
        }
    });

    [Fact]
    public void PointsThatAreNumberedFieldByFieldInRunsAreRegrouped()
    {
        // The first three of every sixty points are one run.
        static int Place(int i) => i % 180 < 9 ? i - (i % 180) + (i % 3 * 3) + (i % 180 / 3) : i;
        var a = Coupled.Restated(Coupled.Mixture(30, 3), Units[1], Units[2], Place);
        byte[] labels = PointDetection.Find(a)!.SlotOf;

        Assert.All(Enumerable.Range(0, a.RowCount), i => Assert.Equal(i % 3, labels[Place(i)]));
    }

    [Fact]
    public void ASingleFieldHasNoPoints() => Assert.All(
        (SparseMatrix[])[Boxes.Volumes((64, 48, 1), 3, 2), Boxes.Volumes((3, 30, 4), 0, 2), Meshes.Transport(48, 0.01)],
        a => Assert.Equal(Coupling.None, Coupling.Detect(a)));

    [Theory]
    [InlineData(3, "multigrid on points", 14)]
    [InlineData(2, "multigrid on one field", 14)]
    public void TheHierarchyIsTheSameInAnyUnits(int size, string expected, int most)
    {
        var plain = size == 3 ? Coupled.Electrolyte(70) : Coupled.Reservoir(70);
        Assert.All(Units, units =>
        {
            var outcome = AssertFinds(plain, units[..size], i => i, Iterative with { Preconditioner = Preconditioner.Multigrid });
            Assert.Contains(expected, outcome.Description);
            Assert.InRange(outcome.Iterations, 1, most);
        });
    }

    [Theory]
    [InlineData(2, 3)]
    [InlineData(3, 2)]
    public void TheCycleOnAnElasticBodyIsSymmetricAndDefinite(int axes, int side)
    {
        using var device = TestDevices.Open("cpu");
        var a = new Beam(axes, side).Stiffness;
        var points = PointDetection.Find(a)!;
        points.Elliptic = 0;
        var setup = new Setup(device.Root, new HostMatrix(device.Root, a)) { Points = points };
        var inverse = new PointMultigrid { IsDefinite = true }.Build(setup).ToDense(device.Root, a.RowCount);

        Assert.InRange(setup.Hierarchy.Count, 2, 5);
        Assert.InRange((inverse - inverse.Transpose()).FrobeniusNorm() / inverse.FrobeniusNorm(), 0, 1e-4);
        Assert.InRange((inverse + inverse.Transpose()).Evd().EigenValues.Min(value => value.Real), double.Epsilon, double.MaxValue);
    }

    [Theory]
    [InlineData(2, 12, false)]
    [InlineData(3, 4, false)]
    [InlineData(3, 4, true)]
    public void AnElasticBodyGetsAHierarchyOnItsPoints(int axes, int side, bool isScattered)
    {
        var a = new Beam(axes, side, isScattered: isScattered).Stiffness;
        var outcome = AssertFinds(a, [1], i => i, Iterative with { Preconditioner = Preconditioner.Multigrid });

        Assert.Equal(SolverMethod.Cg, outcome.Method);
        Assert.Contains("multigrid on points, with block Gauss-Seidel", outcome.Description);
    }

    [Fact]
    public void AutoStartsWithBlockFactorsInAnyUnits() => Assert.All(Units, units =>
    {
        var a = Coupled.Restated(Coupled.Reservoir(40), Units[1][..2], units[..2], i => i);
        var first = SparseSolver.Solve(a, Dense.RandomVector(a.RowCount, 1), Iterative).Attempts[0];
        Assert.Contains("preconditioner: block ILU(0)", first.Description);
    });

    [Fact]
    public void StatedFieldsGivePointsInAnyNumbering()
    {
        const int Count = 40 * 40;
        int[] shuffled = [.. Enumerable.Range(0, Count)];
        new Random(1).Shuffle(shuffled);
        var options = Iterative with { Preconditioner = Preconditioner.Ilu };
        var interleaved = AssertFinds(Coupled.Electrolyte(40), Units[1], i => i, options);
        int[] labels = [.. Enumerable.Range(0, 3 * Count).Select(i => (10 * (i / Count)) - 5)];
        int Place(int i) => (i % 3 * Count) + shuffled[i / 3];
        var stated = AssertFinds(Coupled.Electrolyte(40), Units[1], Place, options with { Fields = labels });

        Assert.InRange(stated.Iterations, 1, 1.5 * interleaved.Iterations);
    }

    [Fact]
    public void TheBitsOfXDoNotDependOnTheThreadCount()
    {
        var a = Coupled.Reservoir(100);
        var b = Dense.RandomVector(a.RowCount, 1);
        double[] On(int threads) => SparseSolver.Solve(a, b, Iterative with { Threads = threads }).X;

        Assert.Equal(On(1), On(3));
    }

    [Fact]
    public void FieldsThatDoNotFitAreRefused()
    {
        var a = Coupled.Reservoir(12);
        string Refusal(SolverOptions options) =>
            Assert.Throws<ArgumentException>(() => SparseSolver.Solve(a, new double[a.RowCount], options)).Message;

        Assert.Contains("3 labels", Refusal(Iterative with { Fields = [0, 1, 0] }));
        Assert.Contains("at most 255", Refusal(Iterative with { Fields = [.. Enumerable.Range(0, a.RowCount)] }));
        Assert.Contains("only one", Refusal(Iterative with { Fields = new int[a.RowCount], BlockSize = 2 }));
    }

    // Solves for a known x, and checks its error in the units in which all fields are alike.
    private static SolveAttempt AssertFinds(SparseMatrix plain, double[] units, Func<int, int> place, SolverOptions options)
    {
        var a = Coupled.Restated(plain, [.. Enumerable.Reverse(units)], units, place);
        var (expected, x) = (Dense.RandomVector(a.RowCount, 1).Select(value => value + 2).ToArray(), new double[a.RowCount]);
        for (int i = 0; i < x.Length; i++)
        {
            x[place(i)] = expected[i] / units[i % units.Length];
        }

        var result = SparseSolver.Solve(a, a.Multiply(x), options);
        Assert.Equal(SolveStatus.Converged, result.Status);
        Dense.AssertClose(expected, [.. expected.Select((_, i) => result.X[place(i)] * units[i % units.Length])], 1e-5);
        return result.Outcome;
    }

    // M⁻¹u and M⁻ᵀv.
    private static (double[], double[]) Apply(string name, Recipe recipe, SparseMatrix a, double[] u, double[] v)
    {
        using var device = TestDevices.Open(name);
        var points = PointDetection.Find(a)!;
        points.Elliptic = 0;
        var inverse = recipe.Build(new Setup(device.Root, new HostMatrix(device.Root, a)) { Points = points });
        double[] Of(double[] b, bool transposed)
        {
            var (x, values) = (device.Root.Vector(b.Length), new double[b.Length]);
            inverse.Apply(device.Root.Vector(b), x, transposed);
            x.Download(values);
            return values;
        }

        return (Of(u, transposed: false), Of(v, transposed: true));
    }
}
