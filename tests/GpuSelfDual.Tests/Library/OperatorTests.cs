namespace GpuSelfDual.Tests;

/// <summary>Users' matrix-free operators and preconditioners.</summary>
public class OperatorTests
{
    public static TheoryData<string> Devices => TestDevices.All;

    public static TheoryData<string, SolverMethod> Spread => Cases.Spread;

    public static MatrixTheoryData<string, double> Scales => TestDevices.With([1, -1e150]);

    [Theory]
    [MemberData(nameof(Spread))]
    public void AMatrixFreeOperatorIsSolved(string device, SolverMethod method)
    {
        var a = Cases.Flow(device == "cpu" ? 12 : 3, method);
        SparseSolver.Solve(a.AsMatrixFree(), a.RandomB(), Cases.Options(device, method)).AssertSolves(a, a.RandomB());
    }

    [Fact]
    public void AnOperatorMayChangeBetweenSolves()
    {
        var a = Cases.Flow(6);
        using var solver = new SparseSolver(LinearOperator.Create(36, (x, y) => a.Multiply(x, y)), TestDevices.Options("cpu"));
        solver.Solve(a.RandomB()).AssertSolves(a, a.RandomB());
        a = Cases.Flow(6, wind: -9);
        solver.Solve(a.RandomB()).AssertSolves(a, a.RandomB());
    }

    [Theory]
    [MemberData(nameof(Scales))]
    public void TheInverseAsAPreconditionerSolvesInOneIteration(string device, double scale)
    {
        var unscaled = Cases.Flow(4);
        var (a, inverse) = (unscaled.Scaled(scale), Dense.ToSparse(Dense.Of(unscaled).Inverse()).Scaled(1 / scale));
        var options = TestDevices.Options(device) with { CustomPreconditioner = inverse.AsMatrixFree() };
        Assert.All([SparseSolver.Solve(a, a.RandomB(), options), SparseSolver.Solve(a.AsMatrixFree(), a.RandomB(), options)], result =>
        {
            result.AssertSolves(a, a.RandomB());
            Assert.Equal((Preconditioner.Custom, 1), (result.Outcome.Preconditioner, result.Iterations));
        });
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void ASelfDualMethodTakesTheInverseOfItsSymmetrizedMatrix(string device)
    {
        var a = Cases.Flow(4);
        var inverse = Dense.ToSparse((Dense.Of(a).Transpose() * Dense.Of(a.SymmetricPart()).Inverse() * Dense.Of(a)).Inverse());
        var result = SparseSolver.Solve(
            a, a.RandomB(), Cases.Options(device, SolverMethod.SelfDualCg) with { CustomPreconditioner = inverse.AsMatrixFree() });
        result.AssertSolves(a, a.RandomB());
        Assert.Equal(1, result.Iterations);
    }

    [Fact]
    public void WhatAnOperatorLacksIsNamed()
    {
        var a = Cases.Flow(3);
        var plain = LinearOperator.Create(9, a.Multiply);
        string Refusal(SolverOptions options) =>
            Assert.Throws<ArgumentException>(() => SparseSolver.Solve(plain, a.RandomB(), options)).Message;
        var cpu = TestDevices.Options("cpu");
        Assert.Contains("applyTranspose", Refusal(cpu with { Method = SolverMethod.SelfDualCg }));
        Assert.Contains("entries of A", Refusal(cpu with { Preconditioner = Preconditioner.Ilu }));
        Assert.Contains("size 4", Refusal(cpu with { CustomPreconditioner = Cases.Flow(2).AsMatrixFree() }));
        Assert.Contains("FromAccelerator", Refusal(cpu with { CustomPreconditioner = LinearOperator.FromKernels(9, (_, _, _) => { }) }));
    }
}
