using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>The fastest form of SD-CGN with a fixed weight, beside the automatic choice and multigrid on A itself.</summary>
internal static class SelfDualBenchmark
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(15);

    public static void Run(string[] names)
    {
        Header(
            "System", "Best self-dual variant", "Iterations", "Seconds", "`auto`, s",
            "Self-dual / `auto`", "Self-dual / BiCGSTAB with multigrid");
        foreach (string name in names.Length > 0 ? names : BenchmarkProblems.Names)
        {
            var system = BenchmarkProblems.Create(name, BenchmarkProblems.DefaultSize(name));
            (double Seconds, SolveResult Result) Timed(SolverOptions options, int repeats) =>
                Solve(system.Matrix, system.RightHandSide, options, repeats);

            var (best, bestTime) = ((SolverOptions?)null, Limit);
            foreach (var variant in Variants())
            {
                var result = SparseSolver.Solve(system.Matrix, system.RightHandSide, variant with { TimeLimit = bestTime });
                (best, bestTime) = result.Converged ? (variant, result.SetupTime + result.SolveTime) : (best, bestTime);
            }

            double auto = Timed(Defaults, Repeats).Seconds;
            if (best is null)
            {
                Row(name, $"none within {Limit.TotalSeconds} s", "–", "–", Time(auto), "–", "–");
                continue;
            }

            var (seconds, outcome) = Timed(best, 3);
            double multigrid =
                Timed(Defaults with { Method = SolverMethod.BiCgStab, Preconditioner = Preconditioner.Multigrid }, 3).Seconds;
            Row(name, outcome.Outcome, outcome.Iterations, Time(seconds), Time(auto), Ratio(seconds / auto), Ratio(seconds / multigrid));
        }
    }

    private static IEnumerable<SolverOptions> Variants() =>
        from inner in (InnerSolver[])[InnerSolver.Multigrid, InnerSolver.Line, InnerSolver.Jacobi]
        from iterated in (bool[])[true, false]
        select Defaults with { Method = SolverMethod.SelfDualCg, Inner = inner, Iterated = iterated };
}
