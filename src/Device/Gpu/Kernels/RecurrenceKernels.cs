using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>One sweep of <see cref="TridiagonalLines"/>, or the recurrence of a longer sweep's segments.</summary>
internal readonly record struct Recurrence(
    int Kind, ArrayView<double> Couplings, ArrayView<double> InversePivots, ArrayView<double> Input, ArrayView<double> Output)
{
    public const int Forward = 0;
    public const int Backward = 1;
    public const int Segments = 2;

    public int Row(int step) => Kind == Backward ? Output.IntLength - 1 - step : step;

    public Affine At(int row)
    {
        if (Kind == Segments)
        {
            return new Affine(Couplings[row], Input[row]);
        }

        double d = InversePivots[row];
        return new Affine(-d * Couplings[row], Kind == Forward ? d * Input[row] : Input[row]);
    }
}

/// <summary>The segments' composed steps. The offsets become the segments' last values when they are solved in place.</summary>
internal readonly record struct Carries(int Phase, ArrayView<double> Multipliers, ArrayView<double> Offsets)
{
    public const int Unchained = 0;
    public const int Reduce = 1;
    public const int Finish = 2;

    public Affine Start(int piece, int stride) => new(1, Phase == Finish && piece >= stride ? Offsets[piece - stride] : 0);

    public void Keep(int piece, Affine whole)
    {
        if (Phase == Reduce)
        {
            Multipliers[piece] = whole.Multiplier;
            Offsets[piece] = whole.Offset;
        }
    }
}

internal static class RecurrenceKernels
{
    /// <summary>A group for each segment of a recurrence with stride 1.</summary>
    public static void Contiguous(RecurrenceShape shape, Recurrence recurrence, Carries carries, ArrayView<double> scalars)
    {
        if (scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var scan = new GroupScan<Affine>(SharedMemory.Allocate<Affine>(GroupScan.SharedLength));
        int first = Grid.IdxX * shape.SegmentSteps, end = first + Math.Min(shape.SegmentSteps, shape.Length - first);
        var whole = carries.Start(Grid.IdxX, 1);
        for (int tile = first; tile < end; tile += Group.DimX)
        {
            int step = tile + Group.IdxX;
            var composed = scan.Run(Group.IdxX, step < end ? recurrence.At(recurrence.Row(step)) : new Affine(1, 0), whole);
            if (step < end && carries.Phase != Carries.Reduce)
            {
                recurrence.Output[recurrence.Row(step)] = composed.Offset;
            }

            whole = scan.Share(composed, Group.IdxX == Group.DimX - 1);
        }

        if (Group.IdxX == 0)
        {
            carries.Keep(Grid.IdxX, whole);
        }
    }

    /// <summary>A thread for each segment of each column; neighbouring threads take neighbouring columns.</summary>
    public static void Strided(RecurrenceShape shape, Recurrence recurrence, Carries carries, ArrayView<double> scalars)
    {
        int piece = Grid.GlobalIndex.X;
        if (piece >= shape.Pieces || scalars[SlotAllocator.Halt] != 0)
        {
            return;
        }

        var whole = carries.Start(piece, shape.Stride);
        int position = (piece / shape.Stride * shape.SegmentSteps * shape.Stride) + (piece % shape.Stride);
        for (int k = shape.SegmentSteps; k > 0 && position < shape.Length; k--, position += shape.Stride)
        {
            int row = recurrence.Row(position);
            whole = whole.Then(recurrence.At(row));
            if (carries.Phase != Carries.Reduce)
            {
                recurrence.Output[row] = whole.Offset;
            }
        }

        carries.Keep(piece, whole);
    }
}
