using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>Pairs each key with its place, so that a sort gives the permutation.</summary>
internal readonly record struct PairWithPlaces(Cells<int> Keys, PairCells Pairs) : ITask
{
    public void Run(int index)
    {
        Pairs.Keys[index] = Keys[index];
        Pairs.Values[index] = index;
    }
}

/// <summary>
/// Finds where the run of each number up to the limit begins among sorted keys. It is run for each key and once more, and each
/// run also serves the numbers that are missing before its key.
/// </summary>
internal readonly record struct FindStarts(Cells<int> Keys, int Count, int Limit, Cells<int> Starts) : ITask
{
    public void Run(int index)
    {
        int previous = index > 0 ? Keys[index - 1] : -1;
        int own = index < Count ? Keys[index] : Limit;
        for (int number = previous + 1; number <= own; number++)
        {
            Starts[number] = index;
        }
    }
}

/// <summary>For each entry of a CSR matrix, the row that holds it.</summary>
internal readonly record struct FindRows(Cells<int> Starts, int RowCount, Cells<int> Rows) : ITask
{
    public void Run(int index) => Rows[index] = Search.AtLeast(Starts, 0, RowCount, index + 1) - 1;
}

/// <summary>Target[i] = Source[Places[i]].</summary>
internal readonly record struct GatherItems<T>(Cells<T> Source, Cells<int> Places, Cells<T> Target) : ITask where T : unmanaged
{
    public void Run(int index) => Target[index] = Source[Places[index]];
}

/// <summary>Moves the marked items together, given the scan of their marks.</summary>
internal readonly record struct PackItems<T>(Cells<T> Source, Cells<int> Places, Cells<T> Target) : ITask where T : unmanaged
{
    public void Run(int index)
    {
        if (Places[index + 1] > Places[index])
        {
            Target[Places[index]] = Source[index];
        }
    }
}

internal readonly record struct ClearItems<T>(Cells<T> Items) : ITask where T : unmanaged
{
    public void Run(int index) => Items[index] = default;
}
