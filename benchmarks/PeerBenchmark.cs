using System.Text.Json;
using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Default options on two threads against the fastest PETSc or hypre configuration on two ranks.</summary>
internal static class PeerBenchmark
{
    public static void Run(string[] names)
    {
        if (!Directory.Exists("/usr/lib/petscdir"))
        {
            throw new InvalidOperationException(
                "PETSc is not installed. On Debian or Ubuntu: apt-get install python3-scipy python3-petsc4py-real petsc-dev openmpi-bin");
        }

        Header("System", "Unknowns", "Fastest peer", "Peer, s", "`auto` chose", "Iterations", "`auto`, s", "Faster by");
        foreach (string name in names.Length > 0 ? names : BenchmarkProblems.Names)
        {
            // Every configuration runs once. The fastest then gets the same warm-up and repeats as we do.
            var system = BenchmarkProblems.Create(name, BenchmarkProblems.DefaultSize(name));
            string fastest = Peers(name, []).MinBy(run => run.Seconds).Label;
            double peer = Median(Peers(name, Enumerable.Repeat(fastest, Repeats + 1)).Skip(1).Select(run => run.Seconds));
            var (seconds, result) = Solve(system.Matrix, system.RightHandSide, Defaults);
            Row(
                name, $"{system.Matrix.RowCount:N0}", fastest, Time(peer),
                result.Outcome, result.Iterations, Time(seconds), Ratio(peer / seconds));
        }
    }

    private static IEnumerable<(string Label, double Seconds)> Peers(string name, IEnumerable<string> configurations) =>
        from line in Output("bash", [Path.Combine(AppContext.BaseDirectory, "peers", "run"), name, .. configurations])
        let run = JsonElement.Parse(line)
        let seconds = run.GetProperty("seconds")
        select (run.GetProperty("peer").GetString()!,
            seconds.ValueKind == JsonValueKind.Null ? double.PositiveInfinity : seconds.GetDouble());
}
