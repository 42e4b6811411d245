using GpuSelfDual.Matrices;
using GpuSelfDual.Methods;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Small systems, and the pairs of device and method to try them with.</summary>
internal static class Cases
{
    public static SolverMethod[] Methods { get; } = Enum.GetValues<SolverMethod>();

    /// <summary>Every method on the CPU. The slow devices get one method for each way of using the monitor.</summary>
    public static TheoryData<string, SolverMethod> Spread =>
    [
        .. from device in TestDevices.Names
           from method in Methods
           where device == "cpu" || method is SolverMethod.Auto or SolverMethod.SelfDualCg or SolverMethod.Gmres
           select (device, method),
    ];

    public static SolverOptions Options(string device, SolverMethod method) => TestDevices.Options(device) with { Method = method };

    public static bool NeedsSymmetry(SolverMethod method) =>
        method != SolverMethod.Auto && MethodCatalog.FamilyOf(method) == MethodFamily.Symmetric;

    /// <summary>Diffusion on a square, with a wind if the method allows one.</summary>
    public static SparseMatrix Flow(int side, SolverMethod method = SolverMethod.Auto, double wind = 5) =>
        new ConvectionDiffusion { WindX = _ => NeedsSymmetry(method) ? 0 : wind, Scheme = ConvectionScheme.Centred }
            .Assemble(new Grid(side, side)).Matrix;

    /// <summary>The same with rows that sum to zero, so that constants are its null space.</summary>
    public static SparseMatrix Neumann(int side, double wind)
    {
        var a = Flow(side, wind: wind);
        return a.Map((i, j, value) => i == j ? value - a.ValuesOf(i).ToArray().Sum() : value);
    }

    public static double[] RandomB(this SparseMatrix a, int seed = 1) => Dense.RandomVector(a.RowCount, seed);

    public static double[] Filled(int length, double value) => [.. Enumerable.Repeat(value, length)];

    public static SparseMatrix Scaled(this SparseMatrix a, double factor) => a.Map((_, _, value) => factor * value);

    public static double[] Scaled(this double[] x, double factor) => Array.ConvertAll(x, value => factor * value);

    /// <summary>The matrix behind a user's operator, which calls the hook before each product.</summary>
    public static LinearOperator AsMatrixFree(this SparseMatrix a, Action? hook = null)
    {
        Action<ReadOnlySpan<double>, Span<double>> Hooked(SparseMatrix matrix) => (x, y) =>
        {
            hook?.Invoke();
            matrix.Multiply(x, y);
        };

        return LinearOperator.Create(a.RowCount, Hooked(a), Hooked(a.Transpose()));
    }

    /// <summary>Calls the action on the solving thread, which <see cref="Progress{T}"/> does not.</summary>
    public static IProgress<SolveProgress> OnProgress(Action<SolveProgress> action) => new Listener(action);

    private sealed class Listener(Action<SolveProgress> action) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => action(value);
    }
}
