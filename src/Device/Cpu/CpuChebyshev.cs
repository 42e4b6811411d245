using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Threading;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// y = S·p(ÂᵀÂ)·S·x in single precision, where Â = SAS has a unit diagonal and p is what some Chebyshev steps from zero amount to.
/// They need no inner product, so many of them share a trip through memory.
/// </summary>
internal sealed unsafe class CpuChebyshev
{
    private const int Lanes = SlicedDiagonals.Lanes;
    private const int ShortestBlock = 512;

    // The blocks under way on one thread should fit a second-level cache.
    private const int CacheBytes = 768 << 10;

    // Entries this small beside the norm are dropped, since subnormal numbers are slow.
    private const double Negligible = 1e-20;

    private readonly WorkerTeam workers;
    private readonly SlicedDiagonals a, transpose;
    private readonly HostArray<double> scales;
    private readonly ChebyshevStep[] steps;
    private readonly float* s, t, evenZ, oddZ;
    private readonly int slicesPerBlock, depth;
    private readonly Action<int, int> sweep;
    private double* x, y;
    private double norm;

    private CpuChebyshev(Workspace workspace, SlicedDiagonals a, SlicedDiagonals transpose, HostArray<double> scales, ChebyshevStep[] steps)
    {
        workers = workspace.Workers;
        this.a = a;
        this.transpose = transpose;
        this.scales = scales;
        this.steps = steps;
        s = Padded(workspace);
        t = Padded(workspace);
        evenZ = Padded(workspace);
        oddZ = Padded(workspace);
        sweep = Sweep;

        // A band too wide for the cache leaves one sweep at a time, whose blocks may then be short.
        int reach = (Math.Max(ShortestBlock, a.Bandwidth) / Lanes) + 2;
        long bytesPerSlice = (2 * a.Bytes / a.Slices) + (4 * Lanes * sizeof(float));
        depth = (int)Math.Max(1, CacheBytes / (bytesPerSlice * reach));
        slicesPerBlock = depth > 1 ? reach : ShortestBlock;
    }

    /// <summary>Null if the matrix does not suit <see cref="SlicedDiagonals"/>.</summary>
    public static CpuChebyshev? Create(Workspace workspace, HostRows<double> matrix, HostArray<double> scales, ChebyshevStep[] steps) =>
        SlicedDiagonals.Pack(workspace, matrix, scales) is { } a && a.Transpose(workspace) is { } transpose
            ? new CpuChebyshev(workspace, a, transpose, scales, steps)
            : null;

    /// <summary>The norm is about that of Sx, and brings it into the range of floats.</summary>
    public void Apply(DeviceVector input, DeviceVector output, double inputNorm)
    {
        x = input.Data();
        y = output.Data();
        norm = double.IsNormal(inputNorm) ? inputNorm : 1;
        Wavefront.Run(workers, 2 * steps.Length, ((a.Slices - 1) / slicesPerBlock) + 1, depth, sweep);
    }

    private float* Padded(Workspace workspace)
    {
        var array = workspace.HostArray<float>(Lanes * (a.Slices + 2L));
        array.Span[..Lanes].Clear();
        array.Span[^(2 * Lanes)..].Clear();
        return array.Pointer + Lanes;
    }

    // The first sweep is the step from zero, and the last one stores y. Between them each step takes two.
    private void Sweep(int number, int block)
    {
        int first = block * slicesPerBlock, end = Math.Min(a.Slices, first + slicesPerBlock), step = (number + 1) / 2;
        float* z = step % 2 == 0 ? evenZ : oddZ, before = step % 2 == 0 ? oddZ : evenZ;
        if (number == 0)
        {
            Start(Lanes * first, Math.Min(scales.Length, Lanes * end));
        }
        else if (step == steps.Length)
        {
            Finish(z, Lanes * first, Math.Min(scales.Length, Lanes * end));
        }
        else if (number % 2 == 1)
        {
            a.Multiply(z, first, end, new Store(t));
        }
        else
        {
            transpose.Multiply(t, first, end, new Advance((float)steps[step].Momentum, (float)steps[step].Gain, s, z, before));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Start(nint first, nint end)
    {
        double* scale = scales.Pointer, input = x;
        float* source = s, z = oddZ;
        var (inverse, gain) = (Vector256.Create(1 / norm), Vector128.Create((float)steps[0].Gain));
        for (nint i = first; i < end; i += Simd.Width)
        {
            var value = Simd.Load(input + i) * Simd.Load(scale + i) * inverse;
            var rounded = Simd.Narrow(Vector256.AndNot(value, Vector256.LessThan(Vector256.Abs(value), Vector256.Create(Negligible))));
            rounded.Store(source + i);
            (gain * rounded).Store(z + i);
        }

        // The last load may have run past the vector.
        int padding = (int)(-end & (Lanes - 1));
        new Span<float>(source + end, padding).Clear();
        new Span<float>(z + end, padding).Clear();
        new Span<float>(evenZ + first, (int)(end - first) + padding).Clear();
    }

    [MethodImpl(Simd.Hot)]
    private void Finish(float* z, nint first, nint end)
    {
        double* scale = scales.Pointer, target = y;
        var factor = Vector256.Create(norm);
        for (nint i = first; i < end; i += Simd.Width)
        {
            Simd.Store(factor * Simd.Load(scale + i) * Simd.Load(z + i), target + i, end - i);
        }
    }

    private readonly struct Store(float* target) : SlicedDiagonals.ISink
    {
        [MethodImpl(Simd.Inline)]
        public void Take(nint row, Vector512<float> product) => product.Store(target + row);
    }

    /// <summary>The next z takes the place of the one before.</summary>
    private readonly struct Advance(float momentum, float gain, float* s, float* z, float* before) : SlicedDiagonals.ISink
    {
        [MethodImpl(Simd.Inline)]
        public void Take(nint row, Vector512<float> product)
        {
            var now = Vector512.Load(z + row);
            (now + (momentum * (now - Vector512.Load(before + row))) + (gain * (Vector512.Load(s + row) - product))).Store(before + row);
        }
    }
}
