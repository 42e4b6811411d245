using System.Runtime.CompilerServices;
using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>
/// One sweep of line solves in the direction of the mean wind. Couplings to lines not yet reached are added to the
/// diagonal, which keeps row sums. It is exact for pure upwind convection in any one direction, and costs a
/// fraction of a multigrid cycle. The lines of a wavefront are solved together.
/// </summary>
internal static unsafe class LineSweep
{
    public static Operator Create(Workspace workspace, HostMatrix matrix)
    {
        if (matrix.Grid is not { } shape)
        {
            throw new SetupException(
                SolveStatus.PreconditionerFailed,
                "The sweep needs the matrix of a 2D or 3D grid in natural order. Use ILU or multigrid for this one.");
        }

        var stencil = HostStencil.Load(workspace, matrix);
        int stepY = stencil.Strength(Stencil.Southward) >= stencil.Strength(Stencil.Northward) ? 1 : -1;
        int stepZ = stencil.Strength(Stencil.Downward) >= stencil.Strength(Stencil.Upward) ? 1 : -1;

        // Wavefront w holds the lines with y + slope·z = w, counted from the inflow. None of them may touch another.
        int slope = Stencil.Each(shape.Points).Any(point => Stencil.Dy(point) * Stencil.Dz(point) != 0) ? 2 : 1;
        int upwind = Stencil.SetOf(
            Stencil.Each(shape.Points).Where(point => (stepY * Stencil.Dy(point)) + (slope * stepZ * Stencil.Dz(point)) < 0));
        workspace.Workers.ForRanges(
            shape.LineCount, stencil.LinesPerRange, (first, end) => Lump(stencil, shape.Points & Stencil.OffLine & ~upwind, first, end));

        LineSet Wavefront(int w)
        {
            int firstZ = Math.Max(0, w - shape.Ny + slope) / slope, count = Math.Min(shape.Nz - 1, w / slope) - firstZ + 1, y =
                w - (slope * firstZ);
            return new(
                stepY > 0 ? y : shape.Ny - 1 - y, stepZ > 0 ? firstZ : shape.Nz - 1 - firstZ, -slope * stepY, stepZ, count, 1, upwind);
        }

        LineSet[] wavefronts = [.. Enumerable.Range(0, shape.Ny + (slope * (shape.Nz - 1))).Select(Wavefront)];
        var level = stencil.Factor();
        return Operator.From(
            (b, x) =>
            {
                foreach (var lines in wavefronts)
                {
                    workspace.Device.Relax(level, lines, b, x);
                }
            },
            (_, _) => throw new ArgumentException(
                "This method needs the preconditioner's transpose, which the sweep lacks. Use ILU or multigrid."));
    }

    // Where the local wind opposes the sweep, lumping would cancel the diagonal, so half of it always stays.
    [MethodImpl(Simd.Hot)]
    private static void Lump(HostStencil stencil, int points, int firstLine, int endLine)
    {
        for (int line = firstLine; line < endLine; line++)
        {
            double* diagonal = stencil.Diagonal(line);
            for (int rest = points; rest != 0; rest &= rest - 1)
            {
                float* couplings = stencil.Row(line, Stencil.First(rest));
                for (nint i = 0, length = stencil.Shape.Nx; i < length; i++)
                {
                    diagonal[i] = double.MaxNative(diagonal[i] + couplings[i], 0.5 * diagonal[i]);
                }
            }
        }
    }
}
