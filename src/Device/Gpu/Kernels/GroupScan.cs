using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>A step of a recurrence, such that two steps in a row make one of the same kind.</summary>
internal interface IStep<TStep>
{
    TStep Then(TStep next);
}

internal static class GroupScan
{
    /// <summary>A margin that keeps offsets positive, two banks that the rounds use in turn, and a place for the total.</summary>
    public const int SharedLength = (GroupSum.MaxGroupSize / 2) + (2 * GroupSum.MaxGroupSize) + 1;
}

/// <summary>
/// Solves a tile of a recurrence, with a thread for each step. Each round doubles the steps that a thread has composed. Neighbouring
/// threads use neighbouring places, so no bank conflicts. Shuffling two doubles would take ILGPU twice the instructions.
/// </summary>
internal readonly struct GroupScan<TStep>(ArrayView<TStep> shared) where TStep : unmanaged, IStep<TStep>
{
    private const int Bank = GroupSum.MaxGroupSize, Margin = Bank / 2, Total = GroupScan.SharedLength - 1;

    /// <summary>All steps up to the one at this position, after those of earlier tiles. Every thread must call it.</summary>
    public TStep Run(int position, TStep step, TStep before)
    {
        step = position == 0 ? before.Then(step) : step;
        if (Group.DimX == 1)
        {
            return step;
        }

        // Constant distances spare each round its address arithmetic.
        var own = shared.SubView(position, Margin + Bank + 1);
        step = Round(own, position, Round(own, position, step, 1, 0), 2, Bank);
        step = Round(own, position, Round(own, position, step, 4, 0), 8, Bank);
        step = Round(own, position, Round(own, position, step, 16, 0), 32, Bank);
        return Round(own, position, Round(own, position, step, 64, 0), 128, Bank);
    }

    /// <summary>Gives every thread what the last has composed, for the next tile.</summary>
    public TStep Share(TStep composed, bool isLast)
    {
        if (Group.DimX == 1)
        {
            return composed;
        }

        if (isLast)
        {
            shared[Total] = composed;
        }

        Group.Barrier();
        return shared[Total];
    }

    private static TStep Round(ArrayView<TStep> own, int position, TStep step, int distance, int bank)
    {
        own[Margin + bank] = step;
        Group.Barrier();
        if (position >= distance)
        {
            var earlier = own[Margin + bank - distance];
            step = earlier.Then(step);
        }

        return step;
    }
}

/// <summary>The map y → Offset + Multiplier·y.</summary>
internal readonly record struct Affine(double Multiplier, double Offset) : IStep<Affine>
{
    public Affine Then(Affine next) => new(next.Multiplier * Multiplier, next.Offset + (next.Multiplier * Offset));
}
