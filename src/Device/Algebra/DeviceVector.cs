using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>A vector in device memory. Its operations are queued, and neighbouring ones run as one kernel.</summary>
internal sealed class DeviceVector(ComputeDevice device, DeviceArray<double> array)
{
    public ComputeDevice Device { get; } = device;

    public DeviceArray<double> Array { get; } = array;

    public int Length => Array.Length;

    public Cells<double> Cells => Array.Cells;

    public static Combination operator *(Scalar coefficient, DeviceVector vector) => new(new Term(vector, coefficient.Slot, 1));

    public static Combination operator *(double coefficient, DeviceVector vector) => new(new Term(vector, Term.NoSlot, coefficient));

    public static Combination operator +(DeviceVector left, DeviceVector right) => (1 * left) + right;

    public static Combination operator -(DeviceVector left, DeviceVector right) => (1 * left) - right;

    /// <summary>Sets every entry to zero without reading any.</summary>
    public void Clear() => Set(default(Combination));

    /// <summary>Assigns a sum of up to three scaled vectors, which may include this one.</summary>
    public void Set(in Combination value) => Device.Queue.Add(new Update(this, value));

    /// <summary>Assigns the value unless the condition is zero.</summary>
    public void SetIf(Scalar condition, in Combination value) => Device.Queue.Add(new Update(this, value, condition.Slot));

    /// <summary>Assigns the entrywise product of two vectors.</summary>
    public void SetProduct(DeviceVector left, DeviceVector right) => Device.Queue.Add(new Update(this, left + right, IsProduct: true));

    /// <summary>Adds a sum of up to two scaled vectors.</summary>
    public void Add(in Combination step) => Set(this + step);

    public void Subtract(in Combination step) => Set(this - step);

    public void Upload(ReadOnlySpan<double> values)
    {
        Device.Queue.Flush();
        Device.Write(values, Array);
    }

    public void Download(Span<double> values)
    {
        Device.Queue.Flush();
        Device.Read(Array, values);
    }

    public double[] ToArray()
    {
        var values = new double[Length];
        Download(values);
        return values;
    }
}
