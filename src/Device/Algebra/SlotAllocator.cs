namespace GpuSelfDual.Devices.Algebra;

/// <summary>Hands out ranges of the device's scalar slots, first fit.</summary>
internal sealed class SlotAllocator
{
    public const int Capacity = 1 << Instruction.SlotBits;

    /// <summary>The slot of the halt flag.</summary>
    public const int Halt = 0;

    private readonly List<(int First, int End)> taken = [(Halt, Halt + 1), (Capacity, Capacity)];

    public int Reserve(int count)
    {
        for (int i = 1; i < taken.Count; i++)
        {
            int first = taken[i - 1].End;
            if (taken[i].First - first >= count)
            {
                taken.Insert(i, (first, first + count));
                return first;
            }
        }

        throw new InvalidOperationException("The device has no scalar slots left.");
    }

    public void Release(int first) => taken.RemoveAll(range => range.First == first);
}
