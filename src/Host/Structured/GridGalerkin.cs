using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Structured;

/// <summary>
/// The coarse operator PᵀAP, a line at a time. Restricting by Pᵀ keeps the symmetric part definite on every level;
/// a restriction that leans downwind is exact for some winds but unstable for diagonal and recirculating ones.
/// </summary>
internal sealed unsafe class GridGalerkin
{
    private readonly HostStencil fine;
    private readonly HostStencil coarse;
    private readonly GridInterpolation interpolation;
    private readonly Path[] paths;

    private GridGalerkin(Workspace workspace, HostStencil fine, GridInterpolation interpolation)
    {
        (this.fine, this.interpolation) = (fine, interpolation);
        var halving = interpolation.Coarsening;
        paths =
        [
            .. from row in (int[])[-1, 0, 1]
               from point in Stencil.Each(fine.Shape.Points | (1 << Stencil.Centre))
               from parent in (int[])[-1, 0, 1]
               where Math.Abs(row + interpolation.Along(point) - (2 * parent)) <= 1
               let across = interpolation.Across(point)
               let along = halving.CoarseLength > 1 ? parent : 0
               select new Path(row, point, parent, Stencil.Point(Stencil.Dx(point), halving.Y(along, across), halving.Z(along, across))),
        ];
        int points = Stencil.SetOf(paths.Select(path => path.CoarsePoint)) & ~(1 << Stencil.Centre);
        var shape = new GridShape(
            fine.Shape.Nx, halving.Y(halving.CoarseLength, halving.Width), halving.Z(halving.CoarseLength, halving.Width), points);
        int flat = (shape.Ny == 1 ? Stencil.Southward | Stencil.Northward : 0) | (shape.Nz == 1 ? Stencil.Downward | Stencil.Upward : 0);
        int wraps = fine.Shape.Wraps & ~(shape.Ny == 1 ? GridShape.WrapsY : 0) & ~(shape.Nz == 1 ? GridShape.WrapsZ : 0);
        coarse = new HostStencil(workspace, shape with { Points = points & ~flat, Wraps = wraps }, 1);
    }

    public static HostStencil Coarsen(Workspace workspace, HostStencil fine, GridInterpolation interpolation)
    {
        var product = new GridGalerkin(workspace, fine, interpolation);
        workspace.Workers.ForRanges(product.coarse.Shape.LineCount, product.coarse.LinesPerRange, product.Multiply);
        return product.coarse;
    }

    [MethodImpl(Hot)]
    private static void AddProduct<T>(double* target, float* left, T* middle, float* right, nint first, nint end) where T : unmanaged
    {
        nint i = first;
        for (; i + Width <= end; i += Width)
        {
            MulAdd(Load(left + i) * Load(middle + i), Load(right + i), Load(target + i)).Store(target + i);
        }

        for (; i < end; i++)
        {
            target[i] += (double)left[i] * Widen(middle + i) * right[i];
        }
    }

    [MethodImpl(Hot)]
    private void Multiply(int firstLine, int endLine)
    {
        var (halving, length) = (interpolation.Coarsening, fine.Shape.Nx);
        int points = coarse.Shape.Points | (1 << Stencil.Centre);
        using var sums = new HostArray<double>(Stencil.Count(points) * length);
        using var ones = new HostArray<float>(length);
        ones.Span.Fill(1);
        double* Sum(int point) => sums.Pointer + (Stencil.Count(points & ((1 << point) - 1)) * length);

        // How much of a kept line goes into the fine line that lies a distance of −1, 0 or 1 from it.
        float* Share(int along, int across, int distance) =>
            distance == 0 ? ones.Pointer : interpolation.Row(along, across, distance < 0 ? 1 : 0);

        for (int line = firstLine; line < endLine; line++)
        {
            int kept = halving.Along(line, halving.CoarseLength), across = halving.Across(line, halving.CoarseLength);
            sums.Span.Clear();
            foreach (var (row, point, parent, coarsePoint) in paths)
            {
                int from = (2 * kept) + 1 + row, to = from + interpolation.Along(point), toAcross = across + interpolation.Across(point);
                bool leavesAlong = Math.Max(from, to) >= halving.Length || (uint)(kept + parent) >= (uint)halving.CoarseLength;
                if ((leavesAlong && !halving.WrapsAlong) || ((uint)toAcross >= (uint)halving.Width && !halving.WrapsAcross))
                {
                    continue;
                }

                // Across a seam lies a dropped line where there would be a kept one.
                bool crossesSeam = halving.HasSeamAlong && (uint)to >= (uint)halving.Length;
                int distance = crossesSeam ? -parent : to - ((2 * (kept + parent)) + 1);
                from %= halving.Length;
                float* left = Share(from, across, row);
                float* right = Share((to + halving.Length) % halving.Length, GridShape.Around(toAcross, halving.Width), distance);
                AddPath(Sum(coarsePoint), left, halving.FineLine(from, across), point, right);
            }

            new ReadOnlySpan<double>(Sum(Stencil.Centre), length).CopyTo(new Span<double>(coarse.Diagonal(line), length));
            for (int rest = coarse.Shape.Points; rest != 0; rest &= rest - 1)
            {
                coarse.Store(line, Stencil.First(rest), Sum(Stencil.First(rest)));
            }
        }
    }

    [MethodImpl(Hot)]
    private void AddPath(double* target, float* left, int line, int point, float* right)
    {
        int length = fine.Shape.Nx, dx = Stencil.Dx(point);
        if (point == Stencil.Centre)
        {
            AddProduct(target, left, fine.Diagonal(line), right, 0, length);
            return;
        }

        float* couplings = fine.Row(line, point);
        AddProduct(target, left, couplings, right + dx, dx < 0 ? 1 : 0, dx > 0 ? length - 1 : length);
        if (dx != 0 && fine.Shape.IsCyclic)
        {
            int end = dx < 0 ? 0 : length - 1;
            target[end] += (double)left[end] * couplings[end] * right[length - 1 - end];
        }
    }

    /// <summary>One term of the product: from the fine line at Row, through a stencil point, to the kept line at Parent.</summary>
    private readonly record struct Path(int Row, int Point, int Parent, int CoarsePoint);
}
