using System.Diagnostics;
using System.Text.Json;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Operators;
using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>A system at growing sizes, each in a fresh process so that its peak memory and first solve are its own.</summary>
internal static class ScalingBenchmark
{
    public const string Child = "one-size";

    private const int TinySide = 31;

    public static void OnGrid() => Tabulate([323, 1023, 3235, 4095], reference: 1023, side => InChild($"{side}"));

    public static void OnMesh()
    {
        Tabulate([253, 800, 2530], reference: 800, side =>
        {
            using var folder = new SystemFolder().Make("mesh", side);
            return InChild(folder.Path);
        });

        using var folder = new SystemFolder().Make("mesh", 800);
        var (a, b) = SystemFolder.Read(folder.Path);
        int[] order = [.. Enumerable.Range(0, a.RowCount)];
        new Random(1).Shuffle(order);
        using var device = new CpuDevice(Threads);
        double shuffled = Solve(new Permutation(order).Apply(device.Root, a), Array.ConvertAll(order, i => b[i]), Defaults).Seconds;
        Console.WriteLine($"Randomly renumbered, it takes {Ratio(shuffled / Solve(a, b, Defaults).Seconds)} the time.");
    }

    /// <summary>Systems of other codes. A small one's peak is mostly the runtime's, which the last column leaves out.</summary>
    public static void OnAssembled(string[] arguments)
    {
        string folder = AssembledBenchmark.FolderIn(arguments);
        long idle = InChild($"{TinySide}").PeakBytes;
        Header(
            "System", "Unknowns", "Entries", "Iterations", "Warm, s", "First solve, s", "Peak memory, MB", "ns an entry", "Bytes an entry");
        foreach (var (name, scales) in ((string, int)[])[("supg-3d", 2), ("nernst-planck", 2), ("blackoil", 3)])
        {
            foreach (int scale in Enumerable.Range(1, scales))
            {
                var (rows, entries, iterations, warm, first, bytes) = InChild(AssembledBenchmark.Make(name, folder, scale));
                Row(
                    name, $"{rows:N0}", $"{entries:N0}", iterations, Time(warm), Time(first), bytes / 1_000_000,
                    $"{1e9 * warm / entries:0}", (bytes - idle) / entries);
            }
        }
    }

    /// <summary>The child process. Its argument is a side of the mild system, a folder that holds a system, or an assembled one.</summary>
    public static void RunChild(string[] system)
    {
        var (a, b) = int.TryParse(system[0], out int side) && BenchmarkProblems.Create("mild", side) is var mild
            ? (mild.Matrix, mild.RightHandSide)
            : Directory.Exists(system[0]) ? SystemFolder.Read(system[0]) : AssembledBenchmark.Read(system[0]);
        double first = Seconds(() => SparseSolver.Solve(a, b, Defaults));
        using var process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64;
        var (warm, result) = Solve(a, b, Defaults);
        Console.WriteLine(JsonSerializer.Serialize(new Figures(a.RowCount, a.NonZeroCount, result.Iterations, warm, first, peak)));
    }

    private static void Tabulate(int[] sides, int reference, Func<int, Figures> measure)
    {
        Header(
            "Side", "Unknowns", "Iterations", "Warm, s", "First solve, s", "Peak memory, MB", $"Time / {reference}'s",
            $"Memory / {reference}'s");
        var samples = sides.ToDictionary(side => side, measure);
        foreach (var (side, (rows, _, iterations, warm, first, bytes)) in samples)
        {
            Row(
                side, $"{rows:N0}", iterations, Time(warm), Time(first), bytes / 1_000_000,
                $"{warm / samples[reference].Warm:0.00}", $"{(double)bytes / samples[reference].PeakBytes:0.00}");
        }
    }

    private static Figures InChild(string system)
    {
        bool isHosted = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet";
        string[] self = isHosted ? [typeof(ScalingBenchmark).Assembly.Location] : [];
        return JsonSerializer.Deserialize<Figures>(Output(Environment.ProcessPath!, [.. self, Child, system])[0])!;
    }

    private sealed record Figures(int Rows, int Entries, int Iterations, double Warm, double First, long PeakBytes);
}
