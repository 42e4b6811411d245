using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>A group's sum in a fixed order. ILGPU's own reductions add with atomics, so their last bits vary.</summary>
internal static class GroupSum
{
    /// <summary>The largest group that any kernel is launched with. The emulator's groups are smaller.</summary>
    public const int MaxGroupSize = 256;

    public const int SharedLength = MaxGroupSize + Lanes;

    private const int Lanes = 16;

    /// <summary>Every thread of the group must call it. Only thread 0 gets the sum.</summary>
    public static double Of(double value, ArrayView<double> shared)
    {
        int thread = Group.IdxX, lanes = Math.Min(Lanes, Group.DimX);
        shared[thread] = value;
        Group.Barrier();
        if (thread < lanes)
        {
            double part = 0;
            for (int k = thread; k < Group.DimX; k += lanes)
            {
                part += shared[k];
            }

            shared[MaxGroupSize + thread] = part;
        }

        Group.Barrier();
        double sum = 0;
        if (thread == 0)
        {
            for (int k = 0; k < lanes; k++)
            {
                sum += shared[MaxGroupSize + k];
            }
        }

        return sum;
    }
}
