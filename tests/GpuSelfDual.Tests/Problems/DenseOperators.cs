using GpuSelfDual.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

/// <summary>Difference operators on the unit square or cube as Kronecker products, sharing no code with the assembly.</summary>
internal sealed class DenseOperators(int size, int dimensions)
{
    public double H { get; } = 1.0 / (size + 1);

    public Matrix<double> Identity => Matrix<double>.Build.DenseIdentity((int)Math.Pow(size, dimensions));

    public Matrix<double> Laplacian =>
        Enumerable.Range(0, dimensions).Select(axis => Along(axis, -1, 2, -1)).Aggregate((a, b) => a + b) / (H * H);

    public Matrix<double> Example33
    {
        get
        {
            var g = Diagonal((x, y) => 10 * Math.Exp(3.5 * (x * x + y * y)));
            return Laplacian + Backward(0) * g + g * Backward(0);
        }
    }

    public double[] Smooth => Sample(c => c.Aggregate(Math.Exp(Math.Pow(c[0] / 2 + c[1], 3)), (u, t) => u * Math.Sin(Math.PI * t)));

    /// <summary>Holds each entry to rounding of its own size, so that a tiny diffusion counts beside a strong wind.</summary>
    public static void AssertSystem(Matrix<double> a, double[] u, LinearSystem system)
    {
        var actual = Dense.Of(system.Matrix);
        Assert.Equal(a.RowCount, actual.RowCount);
        Assert.DoesNotContain(a.EnumerateIndexed(), e => !(Math.Abs(actual[e.Item1, e.Item2] - e.Item3) <= 1e-14 * Math.Abs(e.Item3)));
        Dense.AssertClose(u, system.Solution!, 1e-15);
        Dense.AssertClose((a * Dense.Of(u)).ToArray(), system.RightHandSide, 1e-13);
    }

    public Matrix<double> Backward(int axis) => Along(axis, -1, 1, 0) / H;

    public Matrix<double> Centred(int axis) => Along(axis, -1, 0, 1) / (2 * H);

    public Matrix<double> Vortex(double speed)
    {
        var windX = Diagonal((x, y) => 8 * speed * (2 * y - 1) * x * (1 - x));
        var windY = Diagonal((x, y) => -8 * speed * (2 * x - 1) * y * (1 - y));
        return (windX * Centred(0) + Centred(0) * windX + windY * Centred(1) + Centred(1) * windY) / 2;
    }

    public double[] Sample(Func<double[], double> function) =>
    [
        .. Enumerable.Range(0, Identity.RowCount).Select(i =>
            function([.. Enumerable.Range(0, dimensions).Select(axis => (i / (int)Math.Pow(size, axis) % size + 1) * H)])),
    ];

    private Matrix<double> Diagonal(Func<double, double, double> function) =>
        Matrix<double>.Build.DenseOfDiagonalArray(Sample(c => function(c[0], c[1])));

    private Matrix<double> Along(int axis, double before, double centre, double after)
    {
        var line = Matrix<double>.Build.Dense(size, size, (i, j) => (j - i) switch { -1 => before, 0 => centre, 1 => after, _ => 0 });
        return Enumerable.Range(0, dimensions)
            .Select(k => k == axis ? line : Matrix<double>.Build.DenseIdentity(size))
            .Aggregate((faster, slower) => slower.KroneckerProduct(faster));
    }
}
