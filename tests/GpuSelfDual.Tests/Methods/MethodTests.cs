using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Each method with each of its options, against a dense solve.</summary>
public class MethodTests
{
    internal static readonly SolverMethod[] SelfDual =
        [SolverMethod.SelfDualCg, SolverMethod.SelfDualMinres, SolverMethod.SelfDualSymmlq];

    public static TheoryData<string> Devices => TestDevices.All;

    public static TheoryData<SolverMethod> Methods => [.. Cases.Methods];

    public static MatrixTheoryData<string, SolverMethod> Everything => TestDevices.With(Cases.Methods);

    public static MatrixTheoryData<string, SolverMethod> IndefiniteMethods => TestDevices.With(SelfDual[1..]);

    internal static SolveResult AssertMatchesDense(SparseMatrix a, SolverOptions options)
    {
        var b = a.RandomB();
        var result = SparseSolver.Solve(a, b, options);
        result.AssertSolves(a, b, options.Tolerance);
        Dense.AssertClose(Dense.Solve(a, b), result.X, 1e3 * options.Tolerance);
        return result;
    }

    [Theory]
    [MemberData(nameof(Everything))]
    public void TheDefaultsMatchADenseSolve(string device, SolverMethod method) =>
        AssertMatchesDense(Cases.Flow(device == "cpu" ? 14 : 4, method, wind: 2), Cases.Options(device, method));

    [Theory]
    [MemberData(nameof(Everything))]
    public void OneUnknownIsSolved(string device, SolverMethod method)
    {
        var result = SparseSolver.Solve(Dense.ToSparse(new double[,] { { -4 } }), [3], Cases.Options(device, method));
        Assert.Equal((SolveStatus.Converged, 1), (result.Status, result.Iterations));
        Assert.Equal(-0.75, result.X[0], 1e-12);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void EveryInnerSolverServesOrIsRefusedWithAReason(SolverMethod method) => Assert.All(Enum.GetValues<InnerSolver>(), inner =>
    {
        var (a, options) = (Cases.Flow(9, method, wind: 2), Cases.Options("cpu", method) with { Inner = inner });
        if (method is SolverMethod.Widlund or SolverMethod.Rapoport
            && inner is InnerSolver.Jacobi or InnerSolver.Line or InnerSolver.Multigrid)
        {
            Assert.Contains("only with As itself", Assert.Throws<ArgumentException>(() => new SparseSolver(a, options)).Message);
            return;
        }

        foreach (bool? iterated in SelfDual.Contains(method) ? [false, true] : new bool?[] { null })
        {
            var result = AssertMatchesDense(a, options with { Iterated = iterated });
            Assert.Equal(inner is InnerSolver.Cg or InnerSolver.Minres or InnerSolver.Symmlq, result.InnerIterations > 0);
        }
    });

    [Theory]
    [InlineData(SolverMethod.Cgnr)]
    [InlineData(SolverMethod.Cgne)]
    [InlineData(SolverMethod.BiCg)]
    [InlineData(SolverMethod.Cgs)]
    [InlineData(SolverMethod.Qmr)]
    [InlineData(SolverMethod.Minres)]
    [InlineData(SolverMethod.Symmlq)]
    public void StrongPreconditionersSaveIterations(SolverMethod method)
    {
        var a = Cases.Flow(14, method, wind: 20);
        int Count(Preconditioner preconditioner) =>
            AssertMatchesDense(a, Cases.Options("cpu", method) with { Preconditioner = preconditioner }).Iterations;
        int plain = Count(Preconditioner.None);
        Assert.All(
            [Preconditioner.Jacobi, Preconditioner.Line, Preconditioner.SymmetricPart],
            other => Assert.InRange(Count(other), 1, 1.5 * plain));
        Assert.All([Preconditioner.Ilu, Preconditioner.Multigrid], strong => Assert.InRange(Count(strong), 1, plain / 2));
        Assert.Equal(1, Count(Preconditioner.Lu));
    }

    [Theory]
    [InlineData(SolverMethod.Minres, "symmetric preconditioner")]
    [InlineData(SolverMethod.Widlund, "only with As itself")]
    public void APreconditionerThatAMethodCannotUseIsRefused(SolverMethod method, string reason)
    {
        var (a, options) = (Cases.Flow(6, method), Cases.Options("cpu", method) with { Preconditioner = Preconditioner.Sweep });
        Assert.Contains(reason, Assert.Throws<ArgumentException>(() => SparseSolver.Solve(a, a.RandomB(), options)).Message);
    }

    [Theory]
    [MemberData(nameof(IndefiniteMethods))]
    public void BothMatricesOfExample22Solve(string device, SolverMethod method)
    {
        var options = Cases.Options(device, method);
        foreach (double epsilon in (double[])[0.1, 1e-5])
        {
            Assert.InRange(AssertMatchesDense(PaperExamples.Example22First(epsilon), options).Iterations, 1, 4);
            Assert.InRange(AssertMatchesDense(PaperExamples.Example22Second(epsilon), options).Iterations, 1, 4);
        }
    }

    [Theory]
    [MemberData(nameof(IndefiniteMethods))]
    public void AnIndefiniteSymmetricPartIsFactoredOrIterated(string device, SolverMethod method)
    {
        var (a, options) = (Cases.Flow(device == "cpu" ? 10 : 2).Shift(1, -25), Cases.Options(device, method));
        Assert.True(Dense.Of(a.SymmetricPart()).Evd().EigenValues[0].Real < 0);
        InnerSolver[] inners = [InnerSolver.Auto, InnerSolver.Exact, InnerSolver.Minres, InnerSolver.Symmlq];
        Assert.All(inners, inner => AssertMatchesDense(a, options with { Inner = inner }));
    }

    [Theory]
    [InlineData(SolverMethod.SelfDualCg, InnerSolver.Exact, false)]
    [InlineData(SolverMethod.SelfDualMinres, InnerSolver.Exact, true)]
    [InlineData(SolverMethod.SelfDualMinres, InnerSolver.Minres, true)]
    [InlineData(SolverMethod.SelfDualMinres, InnerSolver.Cg, false)]
    [InlineData(SolverMethod.Widlund, InnerSolver.Exact, false)]
    [InlineData(SolverMethod.Rapoport, InnerSolver.Cg, false)]
    public void WhatNeedsADefiniteSymmetricPartSaysSo(SolverMethod method, InnerSolver inner, bool iterated)
    {
        var a = Cases.Flow(10).Shift(1, -60);
        var result = SparseSolver.Solve(a, a.RandomB(), Cases.Options("cpu", method) with { Inner = inner, Iterated = iterated });
        result.AssertHonest(a, a.RandomB());
        Assert.Equal(SolveStatus.NotPositiveDefinite, result.Status);
    }

    [Theory]
    [InlineData(SolverMethod.Minres)]
    [InlineData(SolverMethod.Symmlq)]
    public void SymmetricIndefiniteSystemsSolve(SolverMethod method)
    {
        AssertMatchesDense(Cases.Flow(14, method).Shift(1, -90), Cases.Options("cpu", method));

        // The first CG point does not exist here, since bᵀAb = 0.
        var swap = Dense.ToSparse(new double[,] { { 0, 1 }, { 1, 0 } });
        SparseSolver.Solve(swap, [1, 0], Cases.Options("cpu", method)).AssertSolves(swap, [1, 0]);
    }

    [Fact]
    public void ASingularSymmetricPartIsNamed()
    {
        var rotation = Dense.ToSparse(new double[,] { { 0, 1 }, { -1, 0 } });
        var options = Cases.Options("cpu", SolverMethod.SelfDualMinres);
        SparseSolver.Solve(rotation, [1, 0], options).AssertSolves(rotation, [1, 0]);
        var result = SparseSolver.Solve(rotation, [1, 0], options with { Inner = InnerSolver.Exact });
        Assert.Equal(SolveStatus.Singular, result.Status);
        Assert.Contains("symmetric part is singular", result.Message);
    }
}
