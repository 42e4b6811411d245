using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Matrices;
using ILGPU;
using ILGPU.Runtime;
using static GpuSelfDual.Tests.FieldMatrices;

namespace GpuSelfDual.Tests;

/// <summary>Matrices whose CSR arrays are on a user's accelerator. A GPU surveys these itself at any size.</summary>
public sealed class DeviceMatrixTests : IDisposable
{
    private readonly List<IDisposable> buffers = [];
    private Accelerator accelerator = Accelerators.Emulator;

    public static MatrixTheoryData<string, string> Kinds => new(
        ["cuda"],
        [
            "grid", "mesh", "scattered", "negative", "huge", "identity rows", "penalties", "scaled rows", "floating", "floating parts",
            "periodic", "species", "saddle", "hub",
        ])
    {
        { "emulator", "identity rows" },
        { "emulator", "floating" },
    };

    public void Dispose() => buffers.ForEach(buffer => buffer.Dispose());

    // Given on the host, so small a matrix is surveyed there.
    [Theory]
    [MemberData(nameof(Kinds))]
    public void AGpuFindsWhatTheHostDoes(string device, string kind)
    {
        var a = Make(kind, device == "cuda" ? 14 : 5);
        double[] b = a.Multiply(a.RandomB());
        var expected = SparseSolver.Solve(a, b, TestDevices.Options(device));
        using var solver = OnDevice(device, a);
        var result = solver.Solve(b);

        result.AssertSolves(a, b);
        Assert.Equal(expected.Outcome.Description, result.Outcome.Description);
        Assert.Equal(expected.Notes, result.Notes);
        Assert.Equal(expected.Iterations, result.Iterations, 2.0);
        Dense.AssertClose(kind.StartsWith("floating", StringComparison.Ordinal) ? expected.X : a.RandomB(), result.X, 1e-5);
    }

    [Theory]
    [InlineData("grid", SolverMethod.Auto, Preconditioner.Auto)]
    [InlineData("identity rows", SolverMethod.SelfDualCg, Preconditioner.Auto)]
    [InlineData("scaled rows", SolverMethod.Auto, Preconditioner.Auto)]
    [InlineData("time step", SolverMethod.Auto, Preconditioner.Auto)]
    [InlineData("mesh", SolverMethod.Auto, Preconditioner.Auto)]
    [InlineData("mesh", SolverMethod.SelfDualCg, Preconditioner.Multigrid)]
    public void NoArrayOfTheSystemCrossesTheBus(string kind, SolverMethod method, Preconditioner preconditioner)
    {
        var a = Make(kind, 151);
        using var solver = OnDevice("cuda", a, new SolverOptions { Method = method, Preconditioner = preconditioner });
        var (b, x) = (Upload<double>(a.Multiply(a.RandomB())), Upload<double>(new double[a.RowCount]));
        Assert.True(solver.SolveOnDevice(b, x).Converged);
        Dense.AssertClose(a.RandomB(), x.GetAsArray(), 1e-4);

        // The columns alone take 4 bytes an entry. What does cross is a sample of rows, whose size does not grow with the matrix.
        long first = ((GpuDevice)solver.Device!).TransferredBytes;
        Assert.InRange(first, 1, 3.0 * a.NonZeroCount);

        Assert.True(solver.SolveTransposedOnDevice(Upload<double>(a.Transpose().Multiply(a.RandomB())), x).Converged);
        Dense.AssertClose(a.RandomB(), x.GetAsArray(), 1e-4);
        Assert.InRange(((GpuDevice)solver.Device!).TransferredBytes - first, 1, sizeof(double) * a.RowCount / 2);
    }

    [Fact]
    public void OnlyARouteThatTheHostBuildsDownloadsTheMatrix()
    {
        var a = Make("mesh", 40);
        using var solver = OnDevice("cuda", a, new SolverOptions { Preconditioner = Preconditioner.Lu });
        long before = ((GpuDevice)solver.Device!).TransferredBytes;
        Dense.AssertClose(a.RandomB(), solver.Solve(a.Multiply(a.RandomB())).X, 1e-8);

        Assert.InRange(before, 1, a.RowCount);
        Assert.InRange(((GpuDevice)solver.Device!).TransferredBytes, 12L * a.NonZeroCount, long.MaxValue);
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void RowsMayBeUnsortedWithRepeatsAndZeros(string device)
    {
        Use(device);
        int[] starts = [0, 4, 7, 10], columns = [1, 0, 2, 0, 2, 1, 0, 2, 1, 1];
        double[] values = [-1, 3, 0, 1, -2, 5, -1, 6, 2, -3], b = [1, 2, 3];
        double[] Expected(double[] given) => Dense.Solve(SparseMatrix.FromCsr(3, 3, starts, columns, given), b);
        var onDevice = Upload<double>(values);
        using var solver = SparseSolver.FromCsrOnDevice(Upload<int>(starts), Upload<int>(columns), onDevice);

        // The solver has its own copy.
        onDevice.MemSetToZero();
        Dense.AssertClose(Expected(values), solver.Solve(b).X, 1e-8);

        double[] next = [.. values.Select((value, k) => value + (k / 8.0))];
        solver.ReplaceValuesOnDevice(Upload<double>(next));
        Dense.AssertClose(Expected(next), solver.Solve(b).X, 1e-8);
        Assert.Throws<ArgumentException>("values", () => solver.ReplaceValuesOnDevice(Upload<double>(next.AsSpan(..8))));
    }

    [Theory]
    [InlineData("emulator", "grid")]
    [InlineData("cuda", "identity rows")]
    [InlineData("cuda", "mesh")]
    public void TheMatrixCanBeReplacedFromEitherSide(string device, string kind)
    {
        int side = device == "cuda" ? 14 : 5;
        var first = Make(kind, side);
        var options = new SolverOptions { Method = SolverMethod.Qmr, Preconditioner = Preconditioner.Multigrid };
        using var solver = OnDevice(device, first, options);
        SolveResult AssertHolds(SparseMatrix a)
        {
            var result = solver.Solve(a.Multiply(a.RandomB()));
            Dense.AssertClose(a.RandomB(), result.X, 1e-5);
            Dense.AssertClose(a.RandomB(), solver.SolveTransposed(a.Transpose().Multiply(a.RandomB())).X, 1e-5);
            return result;
        }

        AssertHolds(first);
        var stiffer = first.Map((i, j, value) => i == j ? value * (1 + (i % 3)) : value);
        solver.ReplaceValuesOnDevice(Upload(stiffer.Values));
        Assert.Contains("was refreshed", Assert.Single(AssertHolds(stiffer).Notes));

        var other = stiffer.Renumbered();
        solver.ReplaceMatrixOnDevice(Upload(other.RowPointers), Upload(other.ColumnIndices), Upload(other.Values));
        AssertHolds(other);
        solver.ReplaceMatrix(first);
        AssertHolds(first);
        solver.ReplaceValuesOnDevice(Upload(stiffer.Values));
        AssertHolds(stiffer);
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void BadArraysAreRefusedAsOnTheHost(string device)
    {
        var good = Make("grid", 3);
        using var solver = OnDevice(device, good);
        static string Refusal(Action call) => Assert.Throws<ArgumentException>(call).Message;
        (int[] Starts, int[] Columns, double[] Values) Arrays() => ([.. good.RowPointers], [.. good.ColumnIndices], [.. good.Values]);
        Action<int[], int[], double[]>[] faults =
        [
            (starts, _, _) => starts[0] = 1,
            (starts, _, _) => starts[^1]++,
            (starts, _, _) => starts[4] = int.MaxValue,
            (starts, _, _) => starts[2] = -5,
            (_, columns, _) => columns[7] = columns[20] = 9,
            (_, columns, _) => columns[^1] = -1,
            (_, _, values) => values[12] = values[30] = double.NaN,
            (_, _, values) => values[0] = double.NegativeInfinity,
            (_, columns, values) => (columns[1], values[0], values[1]) = (0, double.MaxValue, double.MaxValue),
        ];
        foreach (var fault in faults)
        {
            var (starts, columns, values) = Arrays();
            fault(starts, columns, values);
            var (onStarts, onColumns, onValues) = (Upload<int>(starts), Upload<int>(columns), Upload<double>(values));
            string message = Refusal(() => SparseMatrix.FromCsr(9, 9, starts, columns, values));
            Assert.Equal(message, Refusal(() => SparseSolver.FromCsrOnDevice(onStarts, onColumns, onValues)));
            Assert.Equal(message, Refusal(() => solver.ReplaceMatrixOnDevice(onStarts, onColumns, onValues)));
        }

        Dense.AssertClose(good.RandomB(), solver.Solve(good.Multiply(good.RandomB())).X, 1e-6);
    }

    [Fact]
    public void ViewsThatDoNotFitAreRefusedByName()
    {
        var a = Make("grid", 3);
        var (starts, columns, values) = (Upload(a.RowPointers), Upload(a.ColumnIndices), Upload(a.Values));
        SolverOptions cpu = TestDevices.Options("cpu"), inPairs = new() { BlockSize = 2 };
        using var onHost = new SparseSolver(a, cpu);
        using var smaller = OnDevice("emulator", Make("grid", 2));

        Assert.Throws<ArgumentException>("rowPointers", () => SparseSolver.FromCsrOnDevice(default, columns, values));
        Assert.Throws<ArgumentException>("columnIndices", () => SparseSolver.FromCsrOnDevice(starts, columns.SubView(1), values));
        Assert.Throws<ArgumentException>("rowPointers", () => SparseSolver.FromCsrOnDevice(starts, columns, values, cpu));
        Assert.Throws<ArgumentException>("rowPointers", () => onHost.ReplaceMatrixOnDevice(starts, columns, values));
        Assert.Throws<ArgumentException>("rowPointers", () => smaller.ReplaceMatrixOnDevice(starts, columns, values));
        Assert.ThrowsAny<ArgumentException>(() => SparseSolver.FromCsrOnDevice(starts, columns, values, inPairs));
        buffers[2].Dispose();
        Assert.Throws<ObjectDisposedException>(() => SparseSolver.FromCsrOnDevice(starts, columns, values));
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void AMatrixMayHaveNoRowsOrNoEntries(string device)
    {
        Use(device);
        using var empty = SparseSolver.FromCsrOnDevice(Upload<int>([0]), default, default);
        using var zero = SparseSolver.FromCsrOnDevice(Upload<int>([0, 0, 0]), default, default);

        Assert.True(empty.Solve([]).Converged);
        Assert.Equal(SolveStatus.Singular, zero.Solve([1, 2]).Status);
    }

    private static SparseMatrix Make(string kind, int side)
    {
        SparseMatrix Wind() => GridMatrices.Wind(GridMatrices.GridOf(side, side, 1), 10, 5);
        SparseMatrix Box() => ClosedBox(side, drift: 0.05);
        return kind switch
        {
            "grid" => Wind(),
            "time step" => Wind() is var wind ? wind.Plus(i => 3 * wind[i, i]) : null,
            "mesh" => Meshes.Transport(side, 0.1),
            "scattered" => Meshes.Transport(side, 0.1).Renumbered(),
            "negative" => Meshes.Transport(side, 0.1).Scaled(-1),
            "huge" => Meshes.Transport(side, 0.1).Scaled(1e20),
            "identity rows" => Box().Map((i, j, value) => !IsWall(i, side) ? value : i == j ? 1 : 0),
            "penalties" => Box().Plus(i => IsWall(i, side) ? 1e30 : 0),
            "scaled rows" => Wind().Map((i, _, value) => value * Math.Pow(10, (7 * i % 13) / 2.0)),
            "floating" => ClosedBox(side),
            "floating parts" => SideBySide(Box(), Wind().Scaled(1e-3), Box().Transpose(), ClosedBox(3)).Renumbered(),
            "periodic" => Wind() + GridMatrices.FromEntries(
                side * side, [.. Enumerable.Range(0, side).Select(y => (y * side, (y * side) + side - 1, -1.0))]),
            "species" => Boxes.Species(side, isInterleaved: true),
            "saddle" => Stokes(side / 2),
            _ => GridMatrices.FromEntries(300, [.. Enumerable.Range(1, 299).SelectMany(i => new[] { (0, i, -1.0), (i, 0, -2.0) })])
                .Plus(i => i == 0 ? 400 : 3),
        };
    }

    private void Use(string device) => accelerator = TestDevices.Get(device) == SolverDevice.Emulator ? accelerator : Accelerators.Gpu(0);

    private SparseSolver OnDevice(string device, SparseMatrix a, SolverOptions? options = null)
    {
        Use(device);
        return SparseSolver.FromCsrOnDevice(Upload(a.RowPointers), Upload(a.ColumnIndices), Upload(a.Values), options);
    }

    private ArrayView<T> Upload<T>(ReadOnlySpan<T> items) where T : unmanaged
    {
        var buffer = accelerator.Allocate1D(items.ToArray());
        buffers.Add(buffer);
        return buffer.View;
    }
}
