using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>Searches that tasks and kernels can call.</summary>
internal static class Search
{
    /// <summary>In an ascending list, the first place whose item is at least the value, or else the end.</summary>
    public static int AtLeast(Cells<int> list, int first, int end, int value)
    {
        while (first < end)
        {
            int middle = first + ((end - first) >> 1);
            if (list[middle] < value)
            {
                first = middle + 1;
            }
            else
            {
                end = middle;
            }
        }

        return first;
    }

    /// <summary>The place of the value in a short list of any order, or −1.</summary>
    public static int Place(Cells<int> list, int first, int end, int value)
    {
        while (first < end && list[first] != value)
        {
            first++;
        }

        return first < end ? first : -1;
    }
}
