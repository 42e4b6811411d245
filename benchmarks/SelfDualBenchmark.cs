using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>SD-CGN, with everything else left to it, beside the automatic choice.</summary>
internal static class SelfDualBenchmark
{
    private static readonly string[] Systems = [.. BenchmarkProblems.Names, "obstacles", "periodic", "mesh"];

    public static void Run(string[] names)
    {
        Header("System", "SD-CGN chose", "Iterations", "Seconds", "`auto`, s", "SD-CGN / `auto`");
        foreach (string name in names.Length > 0 ? names : Systems)
        {
            var (a, b) = Make(name);
            double auto = Solve(a, b, Defaults).Seconds;
            var (seconds, result) = Solve(a, b, Defaults with { Method = SolverMethod.SelfDualCg }, repeats: 3);
            Row(name, result.Outcome, result.Iterations, Time(seconds), Time(auto), Ratio(seconds / auto));
        }
    }

    private static (SparseMatrix A, double[] B) Make(string name)
    {
        if (BenchmarkProblems.Names.Contains(name))
        {
            var system = BenchmarkProblems.Create(name, BenchmarkProblems.DefaultSize(name));
            return (system.Matrix, system.RightHandSide);
        }

        using var folder = new SystemFolder();
        return SystemFolder.Read(folder.Make(name).Path);
    }
}
