using GpuSelfDual.Devices.Algebra;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>One kernel for every pass: its arguments say which updates and dot products follow the product.</summary>
internal static class PassKernel
{
    public const int TileLength = GroupSum.MaxGroupSize;
    public const int MaxGroups = 2048;
    public const int MaxUpdates = 4;
    public const int MaxDots = 3;

    // A group spends as long on its coefficients and its sums as on a tile, so it takes at least this many.
    private const int TilesPerGroup = 2;

    /// <summary>It depends on the length alone, so the order of a sum is the same on every GPU.</summary>
    public static int Groups(int length) => Math.Min(MaxGroups, ((length - 1) / (TilesPerGroup * TileLength)) + 1);

    public static void Run<TProduct>(
        int length, TProduct product, Statements work, ArrayView<double> scalars, ArrayView<double> partialSums)
        where TProduct : struct, IRowProduct
    {
        if (scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var shared = SharedMemory.Allocate<double>(CsrView.SharedLength);
        UpdateView u0 = work.U0.Resolve(scalars), u1 = work.U1.Resolve(scalars), u2 = work.U2.Resolve(scalars), u3 =
            work.U3.Resolve(scalars);
        double s0 = 0, s1 = 0, s2 = 0;
        for (int tile = Grid.IdxX; tile <= (length - 1) / TileLength; tile += Grid.DimX)
        {
            int first = tile * TileLength, end = first + Math.Min(TileLength, length - first);
            product.Multiply(first, end, shared);
            for (int i = first + Group.IdxX; i < end; i += Group.DimX)
            {
                u0.Apply(i);
                u1.Apply(i);
                u2.Apply(i);
                u3.Apply(i);
                s0 += work.D0.At(i);
                s1 += work.D1.At(i);
                s2 += work.D2.At(i);
            }
        }

        work.D0.Finish(s0, shared, partialSums);
        work.D1.Finish(s1, shared, partialSums);
        work.D2.Finish(s2, shared, partialSums);
    }

    public readonly record struct Statements(
        UpdateView U0, UpdateView U1, UpdateView U2, UpdateView U3, DotView D0, DotView D1, DotView D2);

    public readonly record struct TermView(ArrayView<double> Vector, int Slot, double Factor)
    {
        public TermView Resolve(ArrayView<double> scalars) => new(Vector, Slot, Slot == Term.NoSlot ? Factor : Factor * scalars[Slot]);
    }

    /// <summary>Terms counts the terms of a sum, or is one of the constants.</summary>
    public readonly record struct UpdateView(ArrayView<double> Target, int Terms, int Condition, TermView A, TermView B, TermView C)
    {
        public const int Absent = -2;
        public const int Product = -1;

        public UpdateView Resolve(ArrayView<double> scalars)
        {
            int terms = Condition != Term.NoSlot && scalars[Condition] == 0 ? Absent : Terms;
            return new(Target, terms, Condition, A.Resolve(scalars), B.Resolve(scalars), C.Resolve(scalars));
        }

        public void Apply(int i)
        {
            if (Terms == Product)
            {
                Target[i] = A.Vector[i] * B.Vector[i];
            }
            else if (Terms != Absent)
            {
                double sum = Terms > 0 ? A.Factor * A.Vector[i] : 0;
                sum += Terms > 1 ? B.Factor * B.Vector[i] : 0;
                sum += Terms > 2 ? C.Factor * C.Vector[i] : 0;
                Target[i] = sum;
            }
        }
    }

    public readonly record struct DotView(ArrayView<double> Left, ArrayView<double> Right, int Number)
    {
        public const int Absent = -1;

        public double At(int i) => Number == Absent ? 0 : Left[i] * Right[i];

        public void Finish(double value, ArrayView<double> shared, ArrayView<double> partialSums)
        {
            if (Number != Absent)
            {
                double sum = GroupSum.Of(value, shared);
                if (Group.IdxX == 0)
                {
                    partialSums[(Number * MaxGroups) + Grid.IdxX] = sum;
                }
            }
        }
    }
}
