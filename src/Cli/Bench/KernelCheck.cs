using System.Diagnostics;
using GpuSelfDual.Devices.Algebra;

namespace GpuSelfDual.Cli.Bench;

/// <summary>A kernel's answer on one device against another's, and the seconds that one use takes on each.</summary>
internal sealed record KernelCheck(
    string Name, int Length, double? Bytes, double Difference, bool Matches, double Seconds, double ReferenceSeconds)
{
    private const double LeastSeconds = 0.02;

    public static KernelCheck Run(KernelCase kernel, ComputeDevice device, ComputeDevice reference)
    {
        // Earlier kernels have left large matrices behind.
        GC.Collect();
        double[] x = KernelCase.RandomVector(kernel.Length, seed: 1);
        return Judge(kernel, Measure(kernel, device, x), Measure(kernel, reference, x));
    }

    public static KernelCheck Judge(KernelCase kernel, (double[] Y, double Seconds) actual, (double[] Y, double Seconds) expected)
    {
        // Math.Max keeps a NaN, which then matches nothing.
        double difference = expected.Y.Zip(actual.Y, (e, a) => Math.Abs(e - a)).Aggregate(Math.Max) / expected.Y.Max(Math.Abs);
        bool matches = difference <= kernel.Tolerance;
        return new(kernel.Name, kernel.Length, kernel.Bytes, difference, matches, actual.Seconds, expected.Seconds);
    }

    public double? GigabytesPerSecond(double seconds) => Bytes / seconds / 1e9;

    private static (double[] Y, double Seconds) Measure(KernelCase kernel, ComputeDevice device, double[] input)
    {
        using var workspace = device.Root.Child();
        var apply = kernel.Build(workspace);
        var (x, y) = (workspace.Vector(input), workspace.Vector([.. input.Select(_ => double.NaN)]));
        var scalars = workspace.Scalars();

        // The first use compiles the kernels.
        apply(x, y);
        double[] answer = y.ToArray();
        for (int uses = 1; ; uses *= 2)
        {
            long start = Stopwatch.GetTimestamp();
            for (int use = 0; use < uses; use++)
            {
                // Without the flush, the queue would fuse one use with the next.
                apply(x, y);
                device.Queue.Flush();
            }

            scalars.Read([]);
            if (Stopwatch.GetElapsedTime(start).TotalSeconds is >= LeastSeconds and var seconds)
            {
                return (answer, seconds / uses);
            }
        }
    }
}
