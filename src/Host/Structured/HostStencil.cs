using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Structured;

/// <summary>
/// A grid operator during set-up. Couplings are rounded to single precision, and the double-precision diagonal takes
/// up the difference. Row sums are thus exact: rounding changes each conductance by 1e-7 of itself, where a rounded
/// diagonal would add sources that swamp the smallest eigenvalues of a fine or high-contrast grid.
/// </summary>
internal sealed unsafe class HostStencil(Workspace workspace, GridShape shape, double scale)
{
    private readonly HostArray<float> coefficients = workspace.HostArray<float>(shape.CoefficientCount);
    private readonly HostArray<double> diagonal = workspace.HostArray<double>(shape.Size);

    public GridShape Shape => shape;

    public double Scale => scale;

    public int LinesPerRange => LineFactors.Batch * Math.Max(1, 4096 / shape.Nx);

    /// <summary>The stencil of a grid matrix, upwinded, and scaled by a power of two into the range of floats.</summary>
    public static HostStencil Load(Workspace workspace, HostMatrix matrix)
    {
        var storage = matrix.Diagonals!;
        double largest = workspace.Workers.MapRanges(matrix.Size, 1 << 16, (first, end) =>
            HostMatrix.LargestMagnitude(new ReadOnlySpan<double>(storage.At(0) + first, end - first))).Max();
        var stencil = new HostStencil(workspace, matrix.Grid!.Value, largest > 0 ? Math.ScaleB(1, -Math.ILogB(largest)) : 1);
        workspace.Workers.ForRanges(stencil.Shape.LineCount, stencil.LinesPerRange, (first, end) => stencil.LoadLines(storage, first, end));
        return stencil;
    }

    public float* Row(int line, int point) => coefficients.Pointer + shape.Row(line, point);

    public double* Diagonal(int line) => diagonal.Pointer + (line * shape.Nx);

    /// <summary>Stores a line's couplings at one stencil point. The line's diagonal must be set first.</summary>
    [MethodImpl(Hot)]
    public void Store(int line, int point, double* couplings)
    {
        float* row = Row(line, point);
        double* centre = Diagonal(line);
        nint i = 0;
        for (nint length = shape.Nx; i + Width <= length; i += Width)
        {
            Narrow(Simd.Load(couplings + i)).Store(row + i);
            (Simd.Load(centre + i) + (Simd.Load(couplings + i) - Simd.Load(row + i))).Store(centre + i);
        }

        for (; i < shape.Nx; i++)
        {
            row[i] = (float)couplings[i];
            centre[i] += couplings[i] - row[i];
        }
    }

    /// <summary>The sum of the couplings at some stencil points over a sample of lines. Diffusion and wind make it positive.</summary>
    public double Strength(int points)
    {
        const int Samples = 61;
        double sum = 0;
        foreach (int point in Stencil.Each(points & shape.Points))
        {
            for (int line = 0; line < shape.LineCount; line += (shape.LineCount / Samples) | 1)
            {
                sum -= Sum(Row(line, point), shape.Nx);
            }
        }

        return sum;
    }

    /// <summary>The share of a sample of couplings between lines that is wind blowing one way here and another there.</summary>
    [MethodImpl(Hot)]
    public double TurningWind()
    {
        const int Lines = 31, Step = 13;
        double skew = 0, total = 0;
        Span<double> net = [0, 0];
        for (int line = 0; line < shape.LineCount; line += (shape.LineCount / Lines) | 1)
        {
            var (z, y) = Math.DivRem(line, shape.Ny);
            foreach (int side in (ReadOnlySpan<int>)[Stencil.Northward, Stencil.Upward])
            {
                int points = shape.Inside(y, z) & side;
                for (int i = 1; i < shape.Nx - 1 && points != 0; i += Step)
                {
                    double forth = 0, back = 0;
                    for (int rest = points; rest != 0; rest &= rest - 1)
                    {
                        int point = Stencil.First(rest);
                        forth += Row(line, point)[i];
                        back += Row(shape.LineAt(y, z, point), Stencil.Opposite(point))[i + Stencil.Dx(point)];
                    }

                    skew += Math.Abs(forth - back);
                    net[side == Stencil.Northward ? 0 : 1] += forth - back;
                    total += Math.Abs(forth) + Math.Abs(back);
                }
            }
        }

        return total > 0 ? (skew - Math.Abs(net[0]) - Math.Abs(net[1])) / total : 0;
    }

    /// <summary>Factors the lines and moves the operator to the device. The stencil cannot be used afterwards.</summary>
    public GridLevel Factor()
    {
        var spikes = workspace.HostArray<double>(shape.IsCyclic ? shape.Size + (long)shape.LineCount : 0);
        workspace.Workers.ForRanges(shape.LineCount, LinesPerRange, (first, end) =>
        {
            for (int line = first; line < end; line += LineFactors.Batch)
            {
                LineFactors.Factor(
                    Math.Min(LineFactors.Batch, end - line), Row(line, Stencil.West), Row(line, Stencil.East), shape.Row(1, 0),
                    Diagonal(line), shape.Nx, shape.Nx, shape.IsCyclic ? spikes.Pointer + (line * (shape.Nx + 1L)) : null);
            }
        });
        return new GridLevel(shape, scale, workspace.Move(coefficients), workspace.Move(diagonal), workspace.Move(spikes));
    }

    [MethodImpl(Hot)]
    private static double Sum(float* values, int length)
    {
        double sum = 0;
        for (int i = 0; i < length; i += 7)
        {
            sum += values[i];
        }

        return sum;
    }

    [MethodImpl(Hot)]
    private void LoadLines(DiagonalStorage matrix, int firstLine, int endLine)
    {
        nint length = shape.Nx;
        using var scratch = new HostArray<double>(2 * shape.Nx);
        scratch.Span.Clear();
        double* couplings = scratch.Pointer, zeros = couplings + length;
        for (int line = firstLine; line < endLine; line++)
        {
            nint start = line * length;
            double* centre = Diagonal(line);
            CpuVectors.Combine(centre, scale, matrix.At(0) + start, 0, length);
            for (int rest = shape.Points, inside = shape.Inside(line % shape.Ny, line / shape.Ny); rest != 0; rest &= rest - 1)
            {
                int point = Stencil.First(rest), offset = shape.Offset(point), dx = Stencil.Dx(point);
                bool isInside = ((inside >> point) & 1) != 0;
                double* own = matrix.At(offset), mirror = matrix.At(-offset);
                couplings[0] = couplings[length - 1] = 0;
                Upwind(
                    isInside && own is not null ? own + start : zeros, isInside && mirror is not null ? mirror + start + offset : zeros,
                    couplings, centre, dx < 0 ? 1 : 0, dx > 0 ? length - 1 : length);
                Store(line, point, couplings);
            }
        }
    }

    [MethodImpl(Hot)]
    private void Upwind(double* own, double* mirror, double* couplings, double* centre, nint first, nint end)
    {
        nint i = first;
        for (var factor = Vector256.Create(scale); i + Width <= end; i += Width)
        {
            var diffusion = Upwinding.Diffusion(Simd.Load(own + i), Simd.Load(mirror + i));
            (factor * (Simd.Load(own + i) - diffusion)).Store(couplings + i);
            MulAdd(factor, diffusion, Simd.Load(centre + i)).Store(centre + i);
        }

        for (; i < end; i++)
        {
            double diffusion = Upwinding.Diffusion(own[i], mirror[i]);
            couplings[i] = scale * (own[i] - diffusion);
            centre[i] += scale * diffusion;
        }
    }
}
