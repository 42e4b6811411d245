using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Eight right-hand sides of one mesh, together and in turn, beside one.</summary>
internal static class ColumnsBenchmark
{
    private const int Columns = 8;

    public static void Run()
    {
        using var folder = new SystemFolder();
        var (a, b) = SystemFolder.Read(folder.Make("mesh").Path);
        double[] Side(int k) => [.. b.Select((value, i) => value + (1e-3 * Math.Sin(1e-4 * k * i)))];
        double[][] sides = [.. Enumerable.Range(0, Columns).Select(Side)];
        (string Name, Func<SparseSolver, IReadOnlyList<SolveResult>> Solve)[] ways =
        [
            ("one", solver => [solver.Solve(b)]),
            ("eight together", solver => solver.SolveColumns(sides)),
            ("eight in turn", solver => [.. sides.Select(side => solver.Solve(side))]),
        ];
        (double Whole, double Solving) Once(Func<SparseSolver, IReadOnlyList<SolveResult>> solve)
        {
            using var solver = new SparseSolver(a, Defaults);
            IReadOnlyList<SolveResult> results = [];
            double seconds = Seconds(() => results = solve(solver));
            seconds = results.Zip(sides).All(pair => Fits(a, pair.Second, pair.First.X)) ? seconds : double.PositiveInfinity;
            return (seconds, seconds - results.Sum(result => result.SetupTime.TotalSeconds));
        }

        var runs = Array.ConvertAll(ways, way => Enumerable.Range(0, Repeats).Select(_ => Once(way.Solve)).ToArray());
        var medians = Array.ConvertAll(
            runs, each => (Whole: Median(each.Select(run => run.Whole)), Solving: Median(each.Select(run => run.Solving))));
        Header("Right-hand sides", "Seconds", "Time / one's", "The same without the set-up");
        foreach (var ((name, _), (whole, solving)) in ways.Zip(medians))
        {
            Row(name, Time(whole), Ratio(whole / medians[0].Whole), Ratio(solving / medians[0].Solving));
        }
    }
}
