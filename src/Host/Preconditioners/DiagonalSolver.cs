using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Preconditioners;

internal sealed record DiagonalSolver : Recipe
{
    public override Preconditioner Kind => Preconditioner.Jacobi;

    protected override string Label => "Jacobi";

    public override Operator Build(Setup setup) => Create(setup.Workspace, setup.Matrix);

    /// <summary>
    /// The inverse of the diagonal, with a zero entry taken as the largest. It can be kept positive definite whatever
    /// the signs, as MINRES and SYMMLQ need.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static Operator Create(Workspace workspace, HostMatrix matrix, bool keepPositive = false)
    {
        using var diagonal = matrix.Band(workspace, 0);
        double fallback = HostMatrix.LargestMagnitude(diagonal.Span) is > 0 and double largest ? largest : 1;
        foreach (ref double entry in diagonal.Span)
        {
            entry = 1 / (!double.IsNormal(entry) ? fallback : keepPositive ? Math.Abs(entry) : entry);
        }

        return Operator.Diagonal(workspace, diagonal.Span);
    }

    /// <summary>The cheapest test of definiteness: a definite matrix has a positive diagonal, once its sign is normalized.</summary>
    [MethodImpl(Simd.Hot)]
    public static void RequirePositiveDiagonal(Workspace workspace, HostMatrix matrix)
    {
        using var diagonal = matrix.Band(workspace, 0);
        var entries = diagonal.Span;
        for (int i = 0; i < entries.Length; i++)
        {
            if (!(entries[i] > 0))
            {
                string sign = entries[i] == 0 ? "zero" : "negative, and others are not";
                throw SetupException.NotDefinite(Invariant($"its diagonal entry in row {i + 1} (1-based) is {sign}"));
            }
        }
    }
}
