using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Layouts;

/// <summary>For each entry of a CSR pattern, takes the source's value there.</summary>
internal readonly record struct FillPattern(EntryView Source, int Rows, Cells<int> Starts, Cells<int> Columns, Cells<double> Values) : ITask
{
    public void Run(int index) => Values[index] = Source.At(Search.AtLeast(Starts, 0, Rows, index + 1) - 1, Columns[index]);
}

internal readonly record struct ScaleItems(Cells<double> Source, double Factor, Cells<double> Target) : ITask
{
    public void Run(int index) => Target[index] = Factor * Source[index];
}

/// <summary>For each row, takes A[i, i + Offset], or zero outside A. It goes to place Start + i.</summary>
internal readonly record struct FillBand(EntryView A, int Rows, int Offset, Cells<double> Band, int Start = 0) : ITask
{
    public void Run(int index) => Band[Start + index] = index + Offset >= 0 && index + Offset < Rows ? A.At(index, index + Offset) : 0;
}
