using System.Text.Json;
using GpuSelfDual.Mpi;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Two ranks of one thread against one process with two, and against the peers. It also counts what ranks send.</summary>
internal static class RanksBenchmark
{
    public const string Child = "ranks-child";

    private static readonly string[] Systems = ["mild", "variable", "cube", "step", "obstacles", "mesh"];

    public static void Run(string[] names)
    {
        Header("System", "Iterations alone", "On ranks", "Ranks, s", "Time / one process's", "Faster than the peers by", "Messages", "kB",
            "Sums");
        foreach (string name in names.Length > 0 ? names : Systems)
        {
            using var folder = new SystemFolder();
            double peer = PeerBenchmark.Fastest(name, folder.Path).Seconds;
            var (a, b) = SystemFolder.Read(folder.Path);
            var (alone, result) = Solve(a, b, Defaults);
            string[] command = [SystemFolder.Script("mpirun"), "openmpi", $"{Threads}", "dotnet", typeof(Measure).Assembly.Location];
            Output("bash", [.. command, Child, folder.Path]);
            var run = JsonSerializer.Deserialize<Outcome>(File.ReadAllText(Path.Combine(folder.Path, "0.json")))!;
            Row(name, result.Iterations, run.Iterations, Time(run.Seconds), Ratio(run.Seconds / alone), Ratio(peer / run.Seconds),
                run.Messages, $"{run.Bytes / 1e3:0}", run.Sums);
        }
    }

    public static void RunChild(string[] arguments)
    {
        var (world, options) = (MpiCommunicator.World, Defaults with { Threads = 1 });
        var (a, b) = SystemFolder.Read(arguments[0]);
        var (first, count) = world.ShareOf(a.RowCount);
        int[] starts = a.Starts[(int)first..((int)first + count + 1)];
        long[] columns = Array.ConvertAll(a.Columns[starts[0]..starts[^1]], column => (long)column);
        var block = RowBlock.FromCsr(
            a.RowCount, first, [.. starts.Select(start => start - starts[0])], columns, a.Values[starts[0]..starts[^1]]);
        (SolveResult Result, (long Messages, long Bytes, long Sums) Traffic) Once(int iterations)
        {
            using var solver = new DistributedSolver(world, block, options with { MaxIterations = iterations });
            return (solver.Solve(b.AsSpan((int)first, count)), solver.Traffic);
        }

        var (result, fewer, more) = (Once(options.MaxIterations).Result, Once(1).Traffic, Once(2).Traffic);
        double seconds = Median(Enumerable.Range(0, Repeats).Select(_ => Seconds(() => Once(options.MaxIterations))));
        using var ranks = world.Open();
        if (!Fits(a, b, ranks.Concatenate(result.X)))
        {
            throw new InvalidOperationException($"The ranks did not solve it: {result}");
        }

        var outcome = new Outcome(
            result.Iterations, seconds, more.Messages - fewer.Messages, more.Bytes - fewer.Bytes, more.Sums - fewer.Sums);
        File.WriteAllText(Path.Combine(arguments[0], $"{world.Rank}.json"), JsonSerializer.Serialize(outcome));
    }

    /// <summary>The traffic is what rank 0 sends in one iteration.</summary>
    private sealed record Outcome(int Iterations, double Seconds, long Messages, long Bytes, long Sums);
}
