using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Operators.Distributed;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Preconditioners.Simple;
using GpuSelfDual.Structure;

namespace GpuSelfDual.SelfDual.Weights;

/// <summary>
/// Preconditions SD-CGN, whose weight must be the inverse diagonal D⁻¹, by Chebyshev steps of its own iterated form. They solve
/// AᵀD⁻¹Az = s with no inner product, and where they can in single precision, which the outer iteration refines.
/// </summary>
/// <remarks>An odd number of steps is positive definite even where the spectrum exceeds its estimate.</remarks>
internal sealed record ChebyshevPolynomial : Recipe
{
    // Each outer iteration should gain this factor. More would overshoot the tolerance, and less would add outer iterations.
    private const double Gain = 50;
    private const int MostSteps = 41;

    private const int SampleSize = 256;

    // On a window of more than this many times a rank's rows, passes with an exchange for each are the faster.
    private const long LargestWindow = 3;

    protected override string Label => "Chebyshev steps";

    /// <summary>
    /// Whether the rows are as regular as a grid's. On a mesh a few slivers set the top of the spectrum, which costs CG a step
    /// each, and Chebyshev's method twice the steps.
    /// </summary>
    public static bool Suits(HostMatrix matrix)
    {
        if (matrix is { IsResident: true, Offsets: not null })
        {
            return true;
        }

        // Ranks vote by their rows, because a very small block never looks regular.
        var a = matrix.Given?.Source ?? matrix.Csr;
        int[] tops = [.. Enumerable.Range(0, Math.Min(a.RowCount, SampleSize)).Select(slice => slice * SlicedDiagonals.Lanes)];
        bool isRegular = SampledSlices(a).WithRows(rows => SlicedDiagonals.Suits(rows, tops));
        return a.Border.Ranks.Total(isRegular ? a.RowCount : -(double)a.RowCount) > 0;
    }

    public override Operator Build(Setup setup)
    {
        var spectrum = NormalSpectrum.Of(setup.Workspace, setup.Matrix);
        var steps = Steps(setup.Workspace.Ranks.Min(spectrum.Lowest), setup.Workspace.Ranks.Max(spectrum.Highest));
        Operator For(Setup side) => Operator.Symmetric(OnCpu(side, spectrum.Scales!, steps) ?? OnGpu(side, steps) ?? ByPasses(side, steps));

        // Aᵀ has the diagonal and the singular values of A.
        return For(setup).WithMirror(() => For(setup.For(setup.Matrix.Transpose(setup.Workspace))));
    }

    // The pattern of the slices around a sample of rows, one after another. Each entry keeps its distance from the diagonal.
    private static SparseMatrix SampledSlices(IRowReader a)
    {
        const int Lanes = SlicedDiagonals.Lanes;
        int[] rows = [.. RowSample.Of(a.RowCount, SampleSize).SelectMany(row => Enumerable.Range(row - (row % Lanes), Lanes))];
        a.Expect(rows.Where(row => row < a.RowCount));
        List<int> starts = [0], columns = [];
        foreach (int row in rows)
        {
            int shift = starts.Count - 1 - row;
            foreach (int column in row < a.RowCount ? a.ColumnsOf(row) : default)
            {
                columns.Add(column + shift);
            }

            starts.Add(columns.Count);
        }

        return new SparseMatrix(rows.Length, rows.Length, [.. starts], [.. columns], []);
    }

    private static ChebyshevStep[] Steps(double lowest, double highest)
    {
        double centre = (highest + lowest) / 2, radius = (highest - lowest) / 2, rho = radius / centre;
        var steps = new ChebyshevStep[(int)double.MinNumber(MostSteps, Math.Ceiling(Math.Acosh(Gain) / Math.Acosh(centre / radius))) | 1];
        steps[0] = new(0, 1 / centre);
        for (int k = 1; k < steps.Length; k++)
        {
            double next = 1 / ((2 * centre / radius) - rho);
            steps[k] = new(next * rho, 2 * next / radius);
            rho = next;
        }

        return steps;
    }

    private static Action<DeviceVector, DeviceVector>? OnGpu(Setup setup, ChebyshevStep[] steps)
    {
        bool isWholeOnGpu = setup.Workspace.Device.IsAccelerator && !setup.Matrix.Border.IsShared;
        if (!isWholeOnGpu || setup.Matrix.Layout is not DiagonalMatrix diagonals)
        {
            return null;
        }

        var polynomial = new GpuChebyshev(setup.Workspace, diagonals, setup.Size, steps);
        setup.Matrix.RunAndFollow(setup.Workspace, polynomial.Load);
        return polynomial.Apply;
    }

    private static Action<DeviceVector, DeviceVector>? OnCpu(Setup setup, HostArray<double> scales, ChebyshevStep[] steps)
    {
        if (setup.Workspace.Device is not CpuDevice cpu)
        {
            return null;
        }

        // A rank takes all the steps on a window that holds whatever they reach, and so needs one exchange for all of them.
        var (a, border) = (setup.Matrix.Csr, setup.Matrix.Border);
        var own = border.Partition.Own;
        var window = Reach(border, 2 * (steps.Length - 1));
        if (setup.Workspace.Ranks.Any(window.End - window.First > LargestWindow * own.Length))
        {
            return null;
        }

        var workspace = setup.Workspace.Child();
        using var scratch = setup.Workspace.Child();
        if (border.IsShared)
        {
            a = Overlap.Of(scratch, a, border, window).Matrix;
            scales = NormalSpectrum.OnHost(workspace, a).Scales!;
        }

        var polynomial = a.WithRows(rows => CpuChebyshev.Create(workspace, rows, scales, steps));
        if (workspace.Ranks.Any(polynomial is null))
        {
            workspace.Dispose();
            return null;
        }

        var (scalars, largest, norm) = (workspace.Scalars(), MatrixAlgebra.LargestMagnitude(scales.Span), 0.0);
        void Apply(DeviceVector s, DeviceVector z) => cpu.Apply(polynomial!, s, z, largest * norm);
        var apply = border.IsShared ? Overlap.Around(workspace, own, window, Apply) : Apply;
        return (s, z) =>
        {
            norm = scalars.Norm(s).Read();
            apply(s, z);
        };
    }

    // The rows that so many products reach from a rank's own, judged by the widest of its links.
    private static Stretch Reach(Border border, int products)
    {
        var own = border.Partition.Own;
        double band = border.Links.Select(link => Math.Abs(border.OffsetOf(link))).DefaultIfEmpty().Max();
        long reach = products * (long)border.Ranks.Max(band);
        return new Stretch(own.First - reach, own.End + reach).Within(new(0, border.Partition.Size));
    }

    private static Action<DeviceVector, DeviceVector> ByPasses(Setup setup, ChebyshevStep[] steps)
    {
        var (workspace, a, weight) = (setup.Workspace, setup.A, DiagonalSolver.Create(setup.Workspace, setup.Matrix));
        var (spare, t, u) = (workspace.Vector(setup.Size), workspace.Vector(setup.Size), workspace.Vector(setup.Size));
        return (s, result) =>
        {
            // Two vectors take turns, and an odd number of steps ends in the result.
            var (z, before) = (result, spare);
            weight.Apply(s, z);
            z.Set(steps[0].Gain * z);
            before.Clear();
            foreach (var (momentum, gain) in steps.AsSpan(1))
            {
                a.Apply(z, u);
                weight.Apply(u, t);
                a.ApplyTranspose(t, u);
                u.Set(s - u);
                weight.Apply(u, u);
                before.Set(((1 + momentum) * z) - (momentum * before) + (gain * u));
                (z, before) = (before, z);
            }
        };
    }
}
