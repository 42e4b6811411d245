namespace GpuSelfDual.Devices.Layouts;

/// <summary>Sums, counts or extremes over some items. They are joined in a fixed order, but not in that of the items.</summary>
internal interface ITotal<TTotal> where TTotal : unmanaged
{
    TTotal Join(TTotal other);
}

/// <summary>A task that also gives a total for each item. Like any task, it may write what belongs to that item.</summary>
internal interface IMeasure<TTotal> where TTotal : unmanaged, ITotal<TTotal>
{
    TTotal At(int index);
}
