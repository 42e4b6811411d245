using GpuSelfDual.Devices.Layouts;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>target = value, or the entrywise product of the value's two vectors; skipped if scalar Condition is zero.</summary>
internal readonly record struct Update(DeviceVector Target, Combination Value, int Condition = Term.NoSlot, bool IsProduct = false);

/// <summary>A dot product whose partial sums go to the device's list of that number.</summary>
internal readonly record struct DotProduct(DeviceVector Left, DeviceVector Right, int Number);

/// <summary>Output = Matrix·Input.</summary>
internal readonly record struct Product(DeviceMatrix Matrix, DeviceVector Input, DeviceVector Output);

/// <summary>What one kernel does to each row, in this order: a matrix product, updates, dot products.</summary>
internal sealed class Pass
{
    public int Length { get; set; }

    public Product? Product { get; set; }

    public List<Update> Updates { get; } = [];

    public List<DotProduct> Dots { get; } = [];

    public bool IsEmpty => Product is null && Updates.Count == 0 && Dots.Count == 0;

    /// <summary>Whether the pass reads the vector at other rows, or after its updates, so that no new update may write it.</summary>
    public bool MustPreserve(DeviceVector vector)
    {
        foreach (var dot in Dots)
        {
            if (dot.Left == vector || dot.Right == vector)
            {
                return true;
            }
        }

        return Product?.Input == vector;
    }

    public void Clear()
    {
        Product = null;
        Updates.Clear();
        Dots.Clear();
    }
}
