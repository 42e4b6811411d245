using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.Preconditioners.Direct.Frontal;
using GpuSelfDual.Preconditioners.Incomplete;
using GpuSelfDual.Preconditioners.Multigrid;
using GpuSelfDual.Structure;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>Holds the counted costs of the preconditioners against their times. They are right where all figures are alike.</summary>
internal static class CostsBenchmark
{
    private static readonly (string Name, int Side)[] Systems =
        [("mild", 10), ("mild", 45), ("mild", 500), ("mesh", 45), ("mesh", 500), ("tets", 12), ("tets", 40), ("quadratic", 200)];

    public static void Run()
    {
        Header("System", "Unknowns", "Preconditioner", "Set-up, ms", "ps a unit", "Apply, ms", "ps a unit", "Forecast / counted");
        foreach (var (name, side) in Systems)
        {
            using var folder = new SystemFolder().Make(name, side);
            Compare(name, SystemFolder.Read(folder.Path).A);
        }
    }

    public static void Compare(string name, SparseMatrix a)
    {
        using var device = new CpuDevice(Threads);
        var matrix = new HostMatrix(device.Root, a);
        var size = new Setup(device.Root, matrix).MatrixSize;
        var (b, x) = (device.Root.RandomVector(a.RowCount), device.Root.Vector(a.RowCount));
        var factors = FactorForecast.Of(device.Workers, a);
        (Recipe Recipe, Cost Forecast)[] candidates =
        [
            (new IncompleteLu(), Costs.OfIncompleteFactors(size)),
            (new MultigridCycle(), matrix.AnyGrid is null ? Costs.OfAlgebraicCycle(size) : Costs.OfStructuredCycle(size)),
            (SparseLu.WithScaling(long.MaxValue), SparseLu.CostOf(size.Rows, size.Entries, factors)),
        ];
        foreach (var (recipe, forecast) in sizeof(double) * factors.Entries < 1e9 ? candidates : candidates[..^1])
        {
            double build = double.MaxValue, apply = double.MaxValue;
            Cost cost = default;
            for (int turn = 0; turn < Math.Max(2, 1e6 / a.NonZeroCount); turn++)
            {
                using var workspace = device.Root.Child();
                var setup = new Setup(workspace, matrix);
                var inverse = Operator.Identity;
                build = Math.Min(build, Seconds(() => inverse = recipe.Build(setup)));
                apply = Math.Min(apply, Enumerable.Range(0, Repeats).Min(_ => Seconds(() =>
                {
                    inverse.Apply(b, x);
                    device.Queue.Flush();
                })));
                cost = setup.Cost;
            }

            string PerUnit(double seconds, Work work) => $"{1e12 * seconds / work.On(isAccelerator: false):0}";
            Row(
                name, $"{a.RowCount:N0}", recipe.Kind, $"{1e3 * build:0.000}", PerUnit(build, cost.Build), $"{1e3 * apply:0.000}",
                PerUnit(apply, cost.Apply), Ratio(forecast.Build.On(isAccelerator: false) / cost.Build.On(isAccelerator: false)));
        }
    }
}
