using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>The implicit steps of peers/steps.py with one solver, against PETSc reusing its own set-up.</summary>
internal static class StepsBenchmark
{
    private const int Steps = 100;

    public static void Run()
    {
        Header("Steps", "Unknowns", "Fastest peer", "Peer, s", "`auto` chose", "Set-ups", "Iterations", "`auto`, s", "Faster by");
        foreach (string name in (string[])["grid-steps", "mesh-steps"])
        {
            using var folder = new SystemFolder();
            var (fastest, peer) = PeerBenchmark.Peers(name, folder.Path).MinBy(run => run.Seconds);
            var (positions, start) = SystemFolder.Read(folder.Path);
            var (seconds, reports) = Advance(positions, VectorFile.ReadColumns($"{folder.Path}/values.npy"), start);
            Row(name, $"{start.Length:N0}", fastest, Time(peer), reports[^1].Outcome, reports.Count(report => !report.Outcome.ReusedSetup),
                reports.Sum(report => report.Iterations), Time(seconds), Ratio(peer / seconds));
        }
    }

    private static (double Seconds, List<SolveReport> Reports) Advance(SparseMatrix positions, double[][] parts, double[] x)
    {
        var pattern = MatrixPattern.FromCsr(x.Length, x.Length, positions.RowPointers, positions.ColumnIndices);
        var (mass, values) = (pattern.ToMatrix(parts[3]), new double[pattern.ValueCount]);
        using var solver = new SparseSolver(mass, Defaults);
        List<SolveReport> reports = [];
        double seconds = 0;
        for (int step = 0; step < Steps; step++)
        {
            var (sine, cosine) = Math.SinCos(Math.PI * step / Steps);
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = parts[0][k] + (cosine * parts[1][k]) + (sine * parts[2][k]);
            }

            var (a, b) = (mass, mass.Multiply(x));
            seconds += Seconds(() =>
            {
                a = pattern.ToMatrix(values);
                solver.ReplaceMatrix(a);
                reports.Add(solver.Solve(b, x, initialGuess: x));
            });
            seconds = Fits(a, b, x) ? seconds : double.PositiveInfinity;
        }

        return (seconds, reports);
    }
}
