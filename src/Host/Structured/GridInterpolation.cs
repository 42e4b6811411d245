using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Structured;

/// <summary>
/// Operator-dependent interpolation for semicoarsening (Schaffer, 1998). A dropped line's weights are the values it
/// takes when the kept line on one side is 1 and the other 0, so they follow jumps in diffusion and lean upwind.
/// </summary>
internal sealed unsafe class GridInterpolation
{
    private const int RowsPerLine = 5;

    public GridInterpolation(Workspace workspace, HostStencil fine)
    {
        // Halving the more strongly coupled axis leaves errors that are smooth along it, whatever the anisotropy.
        var shape = fine.Shape;
        bool alongY = shape.Nz == 1
            || (shape.Ny > 1 && fine.Strength(Stencil.Southward | Stencil.Northward) >= fine.Strength(Stencil.Downward | Stencil.Upward));
        Coarsening = new Coarsening(shape, alongY ? 1 : 0);
        Weights = workspace.HostArray<float>(2L * Coarsening.DroppedLineCount * shape.Pitch);
        workspace.Workers.ForRanges(Coarsening.DroppedLineCount, fine.LinesPerRange, (first, end) => Weigh(fine, first, end));
    }

    public Coarsening Coarsening { get; }

    public HostArray<float> Weights { get; }

    public int Along(int point) => Coarsening.AlongY != 0 ? Stencil.Dy(point) : Stencil.Dz(point);

    public int Across(int point) => Coarsening.AlongY != 0 ? Stencil.Dz(point) : Stencil.Dy(point);

    public float* Row(int along, int across, int side) => Weights.Pointer + Coarsening.WeightRow(along, across, side);

    [MethodImpl(Hot)]
    private static void Accumulate(double* target, float* values, nint length)
    {
        nint i = 0;
        for (; i + Width <= length; i += Width)
        {
            (Load(target + i) + Load(values + i)).Store(target + i);
        }

        for (; i < length; i++)
        {
            target[i] += values[i];
        }
    }

    // Rows of weights are padded to whole vectors.
    [MethodImpl(Hot)]
    private static void StoreNegated(float* weights, double* values, nint length)
    {
        for (nint i = 0; i < length; i += Width)
        {
            Narrow(-Load(values + i)).Store(weights + i);
        }
    }

    // In 3D the couplings across the axis are collapsed onto the line. Its rows are west, centre, east, below and above.
    [MethodImpl(Hot)]
    private void Collapse(HostStencil fine, int along, int across, double* rows)
    {
        int length = fine.Shape.Nx, line = Coarsening.FineLine(along, across);

        // The two lines of a seam are both dropped, so each takes all from its other side.
        bool isFirstOfSeam = Coarsening.HasSeamAlong && along == 0;
        bool isLastOfSeam = Coarsening.HasSeamAlong && along == Coarsening.Length - 1;
        int below = isFirstOfSeam ? 4 : 3, above = isLastOfSeam ? 3 : 4;
        new Span<double>(rows, RowsPerLine * length).Clear();
        new ReadOnlySpan<double>(fine.Diagonal(line), length).CopyTo(new Span<double>(rows + length, length));
        for (int rest = fine.Shape.Points; rest != 0; rest &= rest - 1)
        {
            int point = Stencil.First(rest), row = Along(point) == 0 ? 1 + Stencil.Dx(point) : Along(point) < 0 ? below : above;
            Accumulate(rows + (row * length), fine.Row(line, point), length);
        }
    }

    [MethodImpl(Hot)]
    private void Weigh(HostStencil fine, int first, int end)
    {
        var (halving, length) = (Coarsening, fine.Shape.Nx);
        int droppedLength = halving.Length - halving.CoarseLength, pitch = RowsPerLine * length;
        using var scratch = new HostArray<double>(Math.Min(LineFactors.Batch, end - first) * pitch);
        using var spikes = new HostArray<double>(LineFactors.Batch * (length + 1));
        for (int batch = first; batch < end; batch += LineFactors.Batch)
        {
            int count = Math.Min(LineFactors.Batch, end - batch);
            for (int k = 0; k < count; k++)
            {
                int along = 2 * halving.Along(batch + k, droppedLength);
                Collapse(fine, along, halving.Across(batch + k, droppedLength), scratch.Pointer + (k * pitch));
            }

            LineFactors.Factor(
                count, scratch.Pointer, scratch.Pointer + (2 * length), pitch, scratch.Pointer + length, pitch, length,
                fine.Shape.IsCyclic ? spikes.Pointer : null);
            for (int k = 0; k < count; k++)
            {
                for (int side = 0; side < 2; side++)
                {
                    double* rows = scratch.Pointer + (k * pitch), values = rows + ((3 + side) * length);
                    CpuLine.Solve(rows, rows + (2 * length), rows + length, values, values, length);
                    if (fine.Shape.IsCyclic)
                    {
                        CpuLine.Close(spikes.Pointer + (k * (length + 1)), values, length);
                    }

                    StoreNegated(
                        Row(2 * halving.Along(batch + k, droppedLength), halving.Across(batch + k, droppedLength), side), values, length);
                }
            }
        }
    }
}
