using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Systems near the six, each with default options and timed against the one it is derived from.</summary>
internal static class RelativesBenchmark
{
    private static readonly Grid Square = new(1023, 1023), Cube = new(100, 100, 100);

    public static void Run()
    {
        Header("Relative of", "Change", "`auto` chose", "Iterations", "Seconds", "Time / original's");
        Compare(
            "mild",
            ("wind (−7, 7)", () => Assemble(Square, -7, 7)),
            ("wind (1000, 500)", () => Assemble(Square, 1000, 500)),
            ("grid 8184 × 127", () => Assemble(new Grid(8184, 127), 10, 0)),
            ("grid 127 × 8184", () => Assemble(new Grid(127, 8184), 10, 0)),
            ("9-point stencil", () => NinePoint(Assemble(Square, 10, 0))),
            ("diffusion 1e4 in a disc", () => Assemble(Square, 10, 0, diffusion: p => double.Hypot(p.X - 0.5, p.Y - 0.45) < 0.3 ? 1e4 : 1)),
            ("diffusion 1e4 on a chequerboard", () => Assemble(
                Square, 10, 0, diffusion: p => ((int)(7.3 * p.X) + (int)(7.3 * p.Y)) % 2 == 0 ? 1e4 : 1)));
        Compare(
            "strong",
            ("wind (0, −1e6)", () => Assemble(Square, 0, -1e6)),
            ("wind (7e5, −7e5)", () => Assemble(Square, 7e5, -7e5)),
            ("wind (−1e4, 1e4)", () => Assemble(Square, -1e4, 1e4)));
        Compare("variable");
        Compare(
            "cube",
            ("wind (−25, 50, −100)", () => Assemble(Cube, -25, 50, -100)),
            ("grid 50 × 400 × 50", () => Assemble(new Grid(50, 400, 50), 100, 50, 25)));
        Compare("vortex");
        Compare("step");
    }

    private static void Compare(string name, params (string Change, Func<LinearSystemParts> Make)[] relatives)
    {
        var system = BenchmarkProblems.Create(name, BenchmarkProblems.DefaultSize(name));
        double original = Solve(system.Matrix, system.RightHandSide, Defaults).Seconds;
        foreach (var (change, make) in relatives.Append(("randomly renumbered", () => Renumber(new(system.Matrix, system.Solution!)))))
        {
            var (a, x) = make();
            var (seconds, result) = Solve(a, a.Multiply(x), Defaults, repeats: 3);
            Row(name, change, result.Outcome, result.Iterations, Time(seconds), Ratio(seconds / original));
        }
    }

    // Like the six, a smooth solution with a rough part.
    private static LinearSystemParts Assemble(
        Grid grid, double windX, double windY, double? windZ = null, Func<GridPoint, double>? diffusion = null)
    {
        var equation = new ConvectionDiffusion
        {
            Diffusion = diffusion,
            WindX = _ => windX,
            WindY = _ => windY,
            WindZ = windZ is
            {
            } z ? _ => z : null,
        };
        var smooth = grid.Sample(p => Math.Sin(Math.PI * p.X) * Math.Sin(Math.PI * p.Y) * Math.Exp(Math.Pow((p.X / 2) + p.Y, 3)));
        var random = new Random(1);
        return new(equation.Assemble(grid).Matrix, Array.ConvertAll(smooth, value => value + (1e-3 * (random.NextDouble() - 0.5))));
    }

    // Bilinear elements differ from five points by −h²/3 times the product of the two second differences.
    private static LinearSystemParts NinePoint(LinearSystemParts fivePoint)
    {
        var alongX = new ConvectionDiffusion { DiffusionY = _ => 0 }.Assemble(Square).Matrix;
        var alongY = new ConvectionDiffusion { DiffusionX = _ => 0 }.Assemble(Square).Matrix;
        using var workers = new WorkerTeam(Threads);
        double h = Square.SpacingAlong(0);
        var product = RowAssembler.Multiply(workers, alongX, alongY);
        return fivePoint with { Matrix = MatrixAlgebra.Add(1, fivePoint.Matrix, -h * h / 3, product) };
    }

    private static LinearSystemParts Renumber(LinearSystemParts parts)
    {
        var (a, n) = (parts.Matrix, parts.Matrix.RowCount);
        int[] numbers = [.. Enumerable.Range(0, n)];
        new Random(1).Shuffle(numbers);
        int[] rows = [.. Enumerable.Range(0, n).SelectMany(i => Enumerable.Repeat(numbers[i], a.ColumnsOf(i).Length))];
        var renumbered = SparseMatrix.FromTriplets(n, n, rows, Array.ConvertAll(a.ColumnIndices.ToArray(), j => numbers[j]), a.Values);
        double[] x = [.. parts.Solution];
        Array.Sort(numbers, x);
        return new(renumbered, x);
    }

    private sealed record LinearSystemParts(SparseMatrix Matrix, double[] Solution);
}
