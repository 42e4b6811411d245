using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Structured;

/// <summary>The transpose of a factored level. A line and its transpose have the same pivots, so only the couplings move.</summary>
internal static unsafe class GridTranspose
{
    public static GridLevel Of(Workspace workspace, GridLevel level)
    {
        using var scratch = workspace.Child();
        var shape = level.Shape;
        var source = scratch.OnHost(level.Coefficients);
        var pivots = shape.IsCyclic ? scratch.OnHost(level.InversePivots) : null;
        var mirrored = workspace.HostArray<float>(shape.CoefficientCount);
        var spikes = workspace.HostArray<double>(level.Spikes.Length);
        workspace.Workers.ForRanges(shape.LineCount, Math.Max(1, (1 << 14) / shape.Nx), (first, end) =>
        {
            for (int line = first; line < end; line++)
            {
                Mirror(shape, line, source.Span, mirrored.Span);
                if (pivots is not null)
                {
                    LineFactors.FindSpike(
                        mirrored.Pointer + shape.Row(line, Stencil.West), mirrored.Pointer + shape.Row(line, Stencil.East),
                        pivots.Pointer + (line * shape.Nx), spikes.Pointer + (line * (shape.Nx + 1L)), shape.Nx);
                }
            }
        });
        return level with { Coefficients = workspace.Move(mirrored), Spikes = workspace.Move(spikes) };
    }

    // A node's coupling to a neighbour becomes that neighbour's coupling to it.
    private static void Mirror(GridShape shape, int line, ReadOnlySpan<float> source, Span<float> mirrored)
    {
        var (z, y) = Math.DivRem(line, shape.Ny);
        for (int rest = shape.Points, inside = shape.Inside(y, z); rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest);
            var to = mirrored.Slice(shape.Row(line, point), shape.Nx);
            if (((inside >> point) & 1) == 0)
            {
                to.Clear();
                continue;
            }

            var from = source.Slice(shape.Row(shape.LineAt(y, z, point), Stencil.Opposite(point)), shape.Nx);
            switch (Stencil.Dx(point))
            {
                case 0:
                    from.CopyTo(to);
                    break;
                case 1:
                    from[1..].CopyTo(to);
                    to[^1] = shape.IsCyclic ? from[0] : 0;
                    break;
                default:
                    from[..^1].CopyTo(to[1..]);
                    to[0] = shape.IsCyclic ? from[^1] : 0;
                    break;
            }
        }
    }
}
