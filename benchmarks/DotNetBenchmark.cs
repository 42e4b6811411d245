using CSparse.Double.Factorization;
using GpuSelfDual.Matrices;
using GpuSelfDual.Problems;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double.Solvers;
using MathNet.Numerics.LinearAlgebra.Solvers;
using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>What a C# user would pick instead, at a size that those can finish. Conversions are not timed.</summary>
internal static class DotNetBenchmark
{
    public static void Run()
    {
        Control.MaxDegreeOfParallelism = Threads;
        Header("System", "Unknowns", "`auto`, s", "Math.NET BiCgStab + MILU0, s", "Faster by", "CSparse LU, s", "Faster by");
        foreach (string name in BenchmarkProblems.Names)
        {
            var system = BenchmarkProblems.Create(name, name == "cube" ? 25 : 255);
            var (a, b) = (system.Matrix, system.RightHandSide);
            var (mathNet, csparse) = (Warm(MathNetBiCgStab(a, b), a, b), Warm(CSparseLu(a, b), a, b));
            double ours = Solve(a, b, Defaults).Seconds;
            Row(name, $"{a.RowCount:N0}", Time(ours), Time(mathNet), Ratio(mathNet / ours), Time(csparse), Ratio(csparse / ours));
        }
    }

    private static double Warm(Func<double[]> solve, SparseMatrix a, double[] b)
    {
        try
        {
            return Fits(a, b, solve()) ? Median(Enumerable.Range(0, 3).Select(_ => Seconds(() => solve()))) : double.PositiveInfinity;
        }
        catch (NumericalBreakdownException)
        {
            return double.PositiveInfinity;
        }
    }

    private static Func<double[]> MathNetBiCgStab(SparseMatrix a, double[] b)
    {
        var matrix = Matrix<double>.Build.SparseFromCompressedSparseRowFormat(
            a.RowCount, a.RowCount, a.NonZeroCount, a.RowPointers.ToArray(), a.ColumnIndices.ToArray(), a.Values.ToArray());
        var (rhs, norm) = (Vector<double>.Build.DenseOfArray(b), ExactResidual.Norm(b));

        // Its own criterion uses the maximum norm, so it gets ours.
        IterationStatus Verdict(int iteration, Vector<double> x, Vector<double> source, Vector<double> residual) =>
            Math.Sqrt(residual * residual) <= Tolerance * norm ? IterationStatus.Converged
            : iteration < 2000 && double.IsFinite(residual[0]) ? IterationStatus.Continue : IterationStatus.Failure;
        return () => matrix.SolveIterative(
            rhs, new MathNet.Numerics.LinearAlgebra.Double.Solvers.BiCgStab(),
            new Iterator<double>(new DelegateStopCriterion<double>(Verdict)), new MILU0Preconditioner()).ToArray();
    }

    private static Func<double[]> CSparseLu(SparseMatrix a, double[] b)
    {
        var columns = a.Transpose();
        var matrix = new CSparse.Double.SparseMatrix(a.RowCount, a.RowCount, columns.Entries, columns.Columns, columns.Starts);
        return () =>
        {
            var x = new double[b.Length];
            SparseLU.Create(matrix, CSparse.ColumnOrdering.MinimumDegreeAtPlusA, 1e-3).Solve(b, x);
            return x;
        };
    }
}
