using GpuSelfDual.Methods;
using GpuSelfDual.Problems;
using GpuSelfDual.Problems.Paper;

namespace GpuSelfDual.Tests;

/// <summary>Inner iterations, with fixed and adaptive tolerances.</summary>
public class InexactTests
{
    public static TheoryData<SolverMethod, bool> Forms =>
    [
        .. from method in MethodTests.SelfDual
           from iterated in (bool[])[false, true]
           select (method, iterated),
    ];

    [Theory]
    [InlineData(Preconditioner.Auto)]
    [InlineData(Preconditioner.Multigrid)]
    public void AdaptiveTolerancesSave30PercentOverTables4And5(Preconditioner inner)
    {
        long Total(double? innerTolerance) => WindTables.Table4Cases.Concat(WindTables.Table5Cases).Sum(row =>
        {
            var (a, b) = (row.System.Matrix, row.System.RightHandSide);
            var options = Options(SolverMethod.SelfDualCg)
                with
            { Tolerance = row.Tolerance, InnerTolerance = innerTolerance, InnerPreconditioner = inner };
            var result = SparseSolver.Solve(a, b, options);
            Assert.InRange(Dense.RelativeResidual(a, b, result.X), 0, row.Tolerance);
            return result.InnerIterations;
        });

        Assert.InRange(Total(null), 1, 0.7 * Total(1e-7));
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void ALooseFixedToleranceConvergesByRestartingPromptly(SolverMethod method, bool iterated)
    {
        var (a, options) = (Cases.Flow(16, wind: 20), Options(method) with { Iterated = iterated, Tolerance = 1e-10 });
        int exact = MethodTests.AssertMatchesDense(a, options with { Inner = InnerSolver.Exact }).Iterations;
        foreach (double tolerance in new[] { 1e-6, 1e-3 })
        {
            var result = MethodTests.AssertMatchesDense(a, options with { InnerTolerance = tolerance });
            Assert.Single(result.Attempts);
            Assert.InRange(result.Iterations, 1, 2.5 * exact);
        }
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void EvenAUselessFixedToleranceConverges(SolverMethod method, bool iterated) =>
        MethodTests.AssertMatchesDense(Cases.Flow(12, wind: 20), Options(method) with { Iterated = iterated, InnerTolerance = 0.9 });

    [Theory]
    [MemberData(nameof(Forms))]
    public void AToleranceOutOfReachEndsSoonAsStagnation(SolverMethod method, bool iterated)
    {
        var (a, options) = (Cases.Flow(8), Options(method) with { Iterated = iterated });
        var result = SparseSolver.Solve(a, a.RandomB(), options with { Tolerance = 1e-30 });
        Assert.Equal(SolveStatus.Stagnated, result.Status);
        Assert.InRange(Honesty.Residual(a, a.RandomB(), result.X), 0, 1e-13);
        Assert.InRange(result.Iterations, 1, 8 * SparseSolver.Solve(a, a.RandomB(), options).Iterations);
    }

    [Fact]
    public void AdaptiveTolerancesCostEveryMethodFewExtraSteps()
    {
        var a = PaperExamples.Example33(14).Matrix;
        var methods = Cases.Methods.Where(method => method != SolverMethod.Auto
            && MethodCatalog.FamilyOf(method) is not (MethodFamily.Symmetric or MethodFamily.Stationary));
        Assert.All(methods, method =>
        {
            int Count(InnerSolver inner) => MethodTests.AssertMatchesDense(a, Options(method) with { Inner = inner }).Iterations;
            Assert.InRange(Count(InnerSolver.Cg), 1, 2 * Count(InnerSolver.Exact));
        });
    }

    private static SolverOptions Options(SolverMethod method) => Cases.Options("cpu", method) with { Inner = InnerSolver.Cg };
}
