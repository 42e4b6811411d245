using System.Diagnostics;

namespace GpuSelfDual.Benchmarks;

/// <summary>How every benchmark times its work and prints its table.</summary>
internal static class Measure
{
    public const int Threads = 2;
    public const int Repeats = 5;
    public const double Tolerance = 1e-8;

    // The runtime recompiles busy methods on a thread of its own, which takes one of the two cores from the first few short solves.
    private const double WarmUpSeconds = 2;

    public static SolverOptions Defaults { get; } = new() { Device = SolverDevice.Cpu, Threads = Threads };

    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    /// <summary>
    /// The median time from the CSR matrix to x, after a warm-up. It is infinite unless the residual, recomputed here,
    /// meets the tolerance.
    /// </summary>
    public static (double Seconds, SolveResult Result) Solve(SparseMatrix a, double[] b, SolverOptions options, int repeats = Repeats)
    {
        long start = Stopwatch.GetTimestamp();
        var result = SparseSolver.Solve(a, b, options);
        if (!Fits(a, b, result.X))
        {
            return (double.PositiveInfinity, result);
        }

        while (Stopwatch.GetElapsedTime(start).TotalSeconds < WarmUpSeconds)
        {
            SparseSolver.Solve(a, b, options);
        }

        return (Median(Enumerable.Range(0, repeats).Select(_ => Seconds(() => result = SparseSolver.Solve(a, b, options)))), result);
    }

    public static bool Fits(SparseMatrix a, double[] b, double[] x) =>
        a.Multiply(x).Zip(b, (p, q) => (p - q) * (p - q)).Sum() <= Tolerance * Tolerance * b.Sum(value => value * value);

    /// <summary>Runs a program to its end and returns the lines it printed.</summary>
    public static string[] Output(string program, IEnumerable<string> arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            : throw new InvalidOperationException($"{program} {string.Join(' ', arguments)} ended with code {process.ExitCode}.");
    }

    public static void Header(params string[] columns)
    {
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params object[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Time(double seconds) => double.IsFinite(seconds) ? $"{seconds:0.000}" : "failed";

    public static string Ratio(double ratio) => double.IsFinite(ratio) && ratio > 0 ? $"{ratio:0.0}×" : "–";
}
