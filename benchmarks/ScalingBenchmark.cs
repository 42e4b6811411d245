using System.Diagnostics;
using System.Text.Json;
using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>The mild system at growing sizes, each in a fresh process so that its peak memory and first solve are its own.</summary>
internal static class ScalingBenchmark
{
    /// <summary>With a size, it is the child process.</summary>
    public static void Run(string[] size)
    {
        if (size.Length > 0)
        {
            Console.WriteLine(JsonSerializer.Serialize(Sample(int.Parse(size[0], System.Globalization.CultureInfo.InvariantCulture))));
            return;
        }

        Header("Side", "Unknowns", "Iterations", "Warm, s", "First solve, s", "Peak memory, MB", "Time / 1023's", "Memory / 1023's");
        string[] self = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [typeof(ScalingBenchmark).Assembly.Location]
            : [];
        var samples = ((int[])[323, 1023, 3235, 4095]).ToDictionary(
            side => side, side =>
                JsonSerializer.Deserialize<Figures>(Output(Environment.ProcessPath!, [.. self, "scaling", $"{side}"])[0])!);
        foreach (var (side, (iterations, warm, first, bytes)) in samples)
        {
            Row(
                side, $"{side * side:N0}", iterations, Time(warm), Time(first), bytes / 1_000_000,
                $"{warm / samples[1023].Warm:0.00}", $"{(double)bytes / samples[1023].PeakBytes:0.00}");
        }
    }

    private static Figures Sample(int side)
    {
        var system = BenchmarkProblems.Create("mild", side);
        double first = Seconds(() => SparseSolver.Solve(system.Matrix, system.RightHandSide, Defaults));
        using var process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64;
        var (warm, result) = Solve(system.Matrix, system.RightHandSide, Defaults);
        return new(result.Iterations, warm, first, peak);
    }

    private sealed record Figures(int Iterations, double Warm, double First, long PeakBytes);
}
