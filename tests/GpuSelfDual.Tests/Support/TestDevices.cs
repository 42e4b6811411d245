using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu;

namespace GpuSelfDual.Tests;

/// <summary>The three devices by name, for theories. A test that asks for CUDA where there is none is skipped.</summary>
internal static class TestDevices
{
    public static IReadOnlyList<string> Names { get; } = ["cpu", "emulator", "cuda"];

    public static TheoryData<string> All => [.. Names];

    public static SolverDevice Get(string name)
    {
        if (name == "cuda" && Accelerators.CudaProblem is { } problem)
        {
            // CI sets this under the simulated driver, where a skip would hide a broken CUDA path.
            Assert.True(Environment.GetEnvironmentVariable("GPUSELFDUAL_REQUIRE_CUDA") is null, $"CUDA is required, but {problem}.");
            Assert.Skip($"CUDA is unavailable: {problem}.");
        }

        return name switch
        {
            "cpu" => SolverDevice.Cpu,
            "emulator" => SolverDevice.Emulator,
            "cuda" => SolverDevice.Cuda(),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };
    }

    public static SolverOptions Options(string name) => new() { Device = Get(name) };

    public static ComputeDevice Open(string name, int threads = 2) => Get(name).Open(threads);

    /// <summary>Every device with every value.</summary>
    public static MatrixTheoryData<string, T> With<T>(IEnumerable<T> values) => new(Names, values);
}
