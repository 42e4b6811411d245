using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

/// <summary>Independent answers from Math.NET's dense algebra.</summary>
internal static class Dense
{
    public static Matrix<double> Of(SparseMatrix a) => Matrix<double>.Build.Dense(a.RowCount, a.ColumnCount, (i, j) => a[i, j]);

    public static Vector<double> Of(double[] x) => Vector<double>.Build.DenseOfArray(x);

    public static SparseMatrix ToSparse(double[,] a) => ToSparse(Matrix<double>.Build.DenseOfArray(a));

    public static SparseMatrix ToSparse(Matrix<double> a)
    {
        var entries = a.EnumerateIndexed(Zeros.AllowSkip).ToArray();
        return SparseMatrix.FromTriplets(
            a.RowCount, a.ColumnCount,
            [.. entries.Select(e => e.Item1)], [.. entries.Select(e => e.Item2)], [.. entries.Select(e => e.Item3)]);
    }

    public static double[] Solve(SparseMatrix a, double[] b) => Of(a).Solve(Of(b)).ToArray();

    /// <summary>‖b − Ax‖ / ‖b‖ by a plain loop, scaled so that it neither overflows nor underflows.</summary>
    public static double RelativeResidual(SparseMatrix a, double[] b, double[] x) => RelativeError(b, a.Multiply(x));

    public static double RelativeError(double[] expected, double[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        double scale = expected.Max(Math.Abs);
        return Math.Sqrt(expected.Zip(actual, (e, v) => Math.Pow((e - v) / scale, 2)).Sum() / expected.Sum(e => Math.Pow(e / scale, 2)));
    }

    public static void AssertClose(double[] expected, double[] actual, double tolerance)
    {
        double error = RelativeError(expected, actual);
        Assert.True(error <= tolerance, $"The relative error is {error:e2}, above {tolerance:e0}.");
    }

    public static double[] RandomVector(int length, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5)];
    }
}
