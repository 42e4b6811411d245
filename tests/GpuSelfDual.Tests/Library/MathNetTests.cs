using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double.Solvers;
using MathNet.Numerics.LinearAlgebra.Solvers;
using Count = MathNet.Numerics.LinearAlgebra.Solvers.IterationCountStopCriterion<double>;
using Residual = MathNet.Numerics.LinearAlgebra.Solvers.ResidualStopCriterion<double>;

namespace GpuSelfDual.Tests;

public class MathNetTests
{
    private static readonly SolverOptions Slow = new() { Device = SolverDevice.Cpu, Preconditioner = Preconditioner.None };

    private readonly Matrix<double> a = Cases.Flow(12).ToMathNet();
    private readonly Vector<double> b = Dense.Of(Dense.RandomVector(144, 1)), x = Vector<double>.Build.Dense(144);

    private double Reached => (b - (a * x)).InfinityNorm() / b.InfinityNorm();

    [Fact]
    public void EveryStorageConvertsBothWaysAsACopy()
    {
        var build = Matrix<double>.Build;
        var edited = build.Sparse(3, 4);
        (edited[2, 3], edited[0, 1], edited[2, 0], edited[1, 1]) = (1, 2, 3, 4);
        edited[1, 1] = 0;
        Assert.All([edited, build.DenseOfMatrix(edited), build.Diagonal(3, 4, [1, 0, 3]), build.Sparse(3, 4)], matrix =>
        {
            var ours = matrix.ToGpuSelfDual();
            var back = ours.ToMathNet();
            Assert.Equal(matrix.ToArray(), back.ToArray());
            (back[0, 1], back[1, 2]) = (8, 9);
            Assert.Equal(matrix.ToArray(), Dense.Of(ours).ToArray());
        });
    }

    [Fact]
    public void AMatrixWithTooManyPositionsToVisitConverts()
    {
        const int Size = 400_000;
        Assert.Equal(Size, Matrix<double>.Build.DiagonalIdentity(Size).ToGpuSelfDual().ToMathNet().ToGpuSelfDual().NonZeroCount);
    }

    [Fact]
    public void OneCallTakesDenseAndSparseVectors() => Assert.All([b, Vector<double>.Build.SparseOfIndexed(144, [(5, 1.0)])], side =>
        Dense.AssertClose(Dense.Solve(a.ToGpuSelfDual(), side.ToArray()), SparseSolver.Solve(a, side, Slow).X, 1e-6));

    [Fact]
    public void ItReplacesBiCgStab()
    {
        Assert.Equal(IterationStatus.Converged, a.TrySolveIterative(b, x, new MathNetSolver()));
        Assert.InRange(Reached, 0, 1e-12);
        Dense.AssertClose(a.SolveIterative(b, new MathNet.Numerics.LinearAlgebra.Double.Solvers.BiCgStab()).ToArray(), x.ToArray(), 1e-9);
    }

    [Fact]
    public void OneIteratorServesSeveralColumns()
    {
        var sides = Matrix<double>.Build.DenseOfColumnVectors(b, 0 * b, b + 1);
        Assert.InRange((sides - (a * a.SolveIterative(sides, new MathNetSolver(Slow)))).InfinityNorm(), 0, 1e-11);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-11)]
    public void TheResidualCriterionSetsTheTolerance(double maximum)
    {
        Assert.Equal(IterationStatus.Converged, Solve(new MathNetSolver(Slow), new Residual(maximum)));
        Assert.InRange(Reached, maximum / 1000, maximum);
    }

    [Fact]
    public void TheLargestEntryCountsEvenWhereTheEuclideanNormIsMet()
    {
        // The guess is wrong in one row only, by 1e-3 of the largest entry of b and so by less than 1e-4 of its norm.
        b.SetValues(Cases.Filled(144, 1));
        x.SetValues(Dense.Solve(a.ToGpuSelfDual(), [1.001, .. Cases.Filled(143, 1)]));
        Assert.Equal(IterationStatus.Converged, Solve(new MathNetSolver(Slow), new Residual(1e-4)));
        Assert.InRange(Reached, 0, 1e-4);
    }

    [Fact]
    public void TheIterationCriterionSetsTheLimit()
    {
        var solver = new MathNetSolver(Slow);
        Assert.Equal(IterationStatus.StoppedWithoutConvergence, Solve(solver, new Count(7), new Residual(1e-10)));
        Assert.Equal(7, solver.LastReport!.Iterations);
        Assert.InRange(Reached, 1e-10, 0.9);
    }

    [Fact]
    public void ADelegateCriterionSeesTrueResidualsUntilItIsSatisfied()
    {
        var criterion = new DelegateStopCriterion<double>((_, solution, _, residual) =>
        {
            Assert.InRange((b - (a * solution) - residual).InfinityNorm(), 0, 1e-14);
            return residual.L1Norm() < 1e-10 ? IterationStatus.Converged : IterationStatus.Continue;
        });
        Assert.Equal(IterationStatus.Converged, Solve(new MathNetSolver(Slow), criterion));
        Assert.InRange((b - (a * x)).L1Norm(), 0, 1.01e-10);
    }

    [Fact]
    public void AnEndThatNoCriterionSeesIsNotLeftAsContinue()
    {
        Assert.Equal(IterationStatus.StoppedWithoutConvergence, Solve(new MathNetSolver(Slow), new Residual(1e-30)));
        a.ClearRow(3);
        x.Clear();
        Assert.Equal(IterationStatus.Failure, Solve(new MathNetSolver(new() { Device = SolverDevice.Cpu }), new Residual(1e-8)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void CancellingTheIteratorOrItsCriterionStopsTheSolve(bool byCriterion)
    {
        var criterion = new CancellationStopCriterion<double>();
        var iterator = new Iterator<double>(criterion, new Residual(1e-10));
        Action cancel = byCriterion ? criterion.Cancel : iterator.Cancel;
        var solver = new MathNetSolver(Slow with { Progress = Cases.OnProgress(_ => cancel()) });
        Assert.Equal(IterationStatus.Cancelled, a.TrySolveIterative(b, x, solver, iterator));
        Assert.Equal(1, solver.LastReport!.Iterations);
    }

    [Theory]
    [InlineData(SolverMethod.Auto, Preconditioner.Custom)]
    [InlineData(SolverMethod.SelfDualCg, Preconditioner.Multigrid)]
    public void TheirPreconditionerIsUsedWhereTheMethodCanTakeIt(SolverMethod method, Preconditioner expected)
    {
        var solver = new MathNetSolver(Cases.Options("cpu", method));
        Assert.Equal(IterationStatus.Converged, a.TrySolveIterative(b, x, solver, new MILU0Preconditioner(), new Residual(1e-10)));
        Assert.Equal(expected, solver.LastReport!.Outcome.Preconditioner);
        Assert.InRange(Reached, 0, 1e-10);
    }

    private IterationStatus Solve(MathNetSolver solver, params IIterationStopCriterion<double>[] criteria) =>
        a.TrySolveIterative(b, x, solver, new Iterator<double>(criteria));
}
