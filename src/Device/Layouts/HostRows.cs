namespace GpuSelfDual.Devices.Layouts;

/// <summary>A CSR matrix of floats or doubles in fixed host memory, which a device copies into a layout of its own.</summary>
internal readonly unsafe struct HostRows<T>(int rows, int* starts, int* columns, T* values) where T : unmanaged
{
    public int Rows => rows;

    public int Count => starts[rows];

    public int* Starts => starts;

    public int* Columns => columns;

    public T* Values => values;
}
