using GpuSelfDual.Problems;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Matrix Market text to a validated CSR matrix, from the page cache, and whether that matrix solves as fast.</summary>
internal static class ReadingBenchmark
{
    public static void Run()
    {
        Header("System", "File, MB", "Read, MB/s", "Solve time / that of the assembled matrix");
        var folder = Directory.CreateTempSubdirectory("gpuselfdual");
        try
        {
            foreach (string name in (string[])["mild", "variable"])
            {
                var system = BenchmarkProblems.Create(name, BenchmarkProblems.DefaultSize(name));
                string path = Path.Combine(folder.FullName, $"{name}.mtx");
                MatrixFile.Write(path, system.Matrix);
                var read = MatrixFile.Read(path);
                double megabytes = new FileInfo(path).Length / 1e6;
                double seconds = Median(Enumerable.Range(0, Repeats).Select(_ => Seconds(() => read = MatrixFile.Read(path))));
                double ratio =
                    Solve(read, system.RightHandSide, Defaults).Seconds / Solve(system.Matrix, system.RightHandSide, Defaults).Seconds;
                Row(name, $"{megabytes:0}", $"{megabytes / seconds:0}", Ratio(ratio));
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
