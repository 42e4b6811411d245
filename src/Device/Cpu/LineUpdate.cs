using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GpuSelfDual.Devices.Cpu.Simd;

namespace GpuSelfDual.Devices.Cpu;

/// <summary>
/// Forms target = factor·start − weight ∘ Σ couplings ∘ neighbours on one line of a grid. No start is 0, and no weight 1.
/// The start may be the target.
/// </summary>
/// <remarks>
/// The two ends reach around to the other end of the neighbouring line, and are summed apart. Unless lines are cyclic, those
/// couplings are zero. The loops read one entry past either end, which may hold anything, and only spoil those two.
/// </remarks>
internal unsafe struct LineUpdate(double* start, double factor, float* weight, double* target, nint length)
{
    private const int West = 1, Middle = 2, East = 4;

    private double first, last;

    [MethodImpl(Inline)]
    public void Begin()
    {
        if (start is null)
        {
            new Span<double>(target, (int)length).Clear();
            start = target;
        }

        first = factor * start[0];
        last = factor * start[length - 1];
    }

    /// <summary>For the couplings to one neighbouring line.</summary>
    /// <param name="rows">One row of couplings for each of the points, a pitch apart.</param>
    /// <param name="pitch">The distance of those rows.</param>
    /// <param name="points">A bit each for the neighbour's unknown to the west, the one abreast, and the one to the east.</param>
    /// <param name="neighbour">The unknowns of that line.</param>
    /// <param name="ahead">How far on the next line's couplings and unknowns lie.</param>
    [MethodImpl(Inline)]
    public void Subtract(float* rows, nint pitch, int points, double* neighbour, (nint Couplings, nint Unknowns) ahead)
    {
        if (points == (West | Middle | East))
        {
            Subtract(new ThreeTerms(rows, rows + pitch, rows + (2 * pitch), neighbour), rows + ahead.Couplings, neighbour + ahead.Unknowns);
            return;
        }

        for (; points != 0; points &= points - 1, rows += pitch)
        {
            var term = new OneTerm(rows, neighbour, BitOperations.TrailingZeroCount(points) - 1);
            Subtract(term, rows + ahead.Couplings, neighbour + ahead.Unknowns);
        }
    }

    [MethodImpl(Inline)]
    public readonly void End()
    {
        if (start != target || factor != 1)
        {
            CpuVectors.Combine(target, factor, start, 0, length);
        }

        target[0] = first;
        target[length - 1] = last;
    }

    [MethodImpl(Inline)]
    private static Vector256<double> Updated<TTerms>(TTerms terms, Vector256<double> times, double* from, float* weights, nint i)
        where TTerms : struct, ITerms =>
        (times * Load(from + i)) - (weights is null ? terms.At(i) : terms.At(i) * Load(weights + i));

    [MethodImpl(Hot)]
    private void Subtract<TTerms>(TTerms terms, float* nextRows, double* nextNeighbour) where TTerms : struct, ITerms
    {
        nint count = length, end = count - 1;
        double* from = start, to = target;
        float* weights = weight;
        first -= (weights is null ? 1 : Widen(weights)) * terms.At(0, end, Math.Min(1, end));
        last -= (weights is null ? 1 : Widen(weights + end)) * terms.At(end, Math.Max(0, end - 1), 0);
        if (count >= Width)
        {
            // The last four overlap those before them, so they are formed before anything is overwritten.
            var times = Vector256.Create(factor);
            var tail = Updated(terms, times, from, weights, count - Width);
            for (nint i = 0; i < count - Width; i += Width, nextRows += Width * TTerms.Count)
            {
                Prefetch(nextRows);
                Prefetch(nextNeighbour + i);
                Updated(terms, times, from, weights, i).Store(to + i);
            }

            tail.Store(to + count - Width);
        }
        else if (count == 3)
        {
            to[1] = (factor * from[1]) - ((weights is null ? 1 : weights[1]) * terms.At(1, 0, 2));
        }

        start = to;
        factor = 1;
    }

    private interface ITerms
    {
        static abstract int Count { get; }

        /// <summary>Their sum at four unknowns from i on.</summary>
        Vector256<double> At(nint i);

        /// <summary>The same at one, given the places to its west and east.</summary>
        double At(nint i, nint west, nint east);
    }

    private readonly struct OneTerm(float* row, double* x, nint shift) : ITerms
    {
        public static int Count => 1;

        [MethodImpl(Inline)]
        public Vector256<double> At(nint i) => Load(row + i) * Load(x + shift + i);

        [MethodImpl(Inline)]
        public double At(nint i, nint west, nint east) => Widen(row + i) * x[shift < 0 ? west : shift > 0 ? east : i];
    }

    private readonly struct ThreeTerms(float* westRow, float* row, float* eastRow, double* x) : ITerms
    {
        public static int Count => 3;

        [MethodImpl(Inline)]
        public Vector256<double> At(nint i) =>
            MulAdd(Load(westRow + i), Load(x + i - 1), MulAdd(Load(eastRow + i), Load(x + i + 1), Load(row + i) * Load(x + i)));

        [MethodImpl(Inline)]
        public double At(nint i, nint west, nint east) =>
            (Widen(westRow + i) * x[west]) + (Widen(eastRow + i) * x[east]) + (Widen(row + i) * x[i]);
    }
}
