using System.Numerics;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;

namespace GpuSelfDual.Structure;

/// <summary>The extremes of some finite numbers, and the sum of their magnitudes.</summary>
internal readonly record struct ValueRange(double Least, double Greatest, double Magnitude) : ITotal<ValueRange>
{
    private const int RangeLength = 1 << 16;

    public double LargestMagnitude => Math.Max(-Least, Greatest);

    /// <summary>Those of an array of the site. For an empty one they are zeros.</summary>
    public static ValueRange Of(Site site, DeviceArray<double> values) => Of(site, values.Cells, values.Length);

    /// <inheritdoc cref="Of(Site, DeviceArray{double})"/>
    public static ValueRange Of(Site site, Cells<double> values, int count) => site.IsGpu || count == 0
        ? site.Reduce<MeasureValues, ValueRange>(count, new(values))
        : site.Workspace.Workers.MapRanges(count, RangeLength, (first, end) => OnHost(values, first, end))
            .Aggregate((total, part) => total.Join(part));

    public ValueRange Join(ValueRange other) =>
        new(Math.Min(Least, other.Least), Math.Max(Greatest, other.Greatest), Magnitude + other.Magnitude);

    // The host takes a SIMD register at a time.
    [MethodImpl(Simd.Hot)]
    private static ValueRange OnHost(Cells<double> values, int first, int end)
    {
        Vector<double> least = new(values[first]), greatest = least, magnitude = default;
        for (; first + Vector<double>.Count <= end; first += Vector<double>.Count)
        {
            var next = Vector.LoadUnsafe(ref values[first]);
            least = Vector.Min(least, next);
            greatest = Vector.Max(greatest, next);
            magnitude += Vector.Abs(next);
        }

        var range = new ValueRange(least[0], greatest[0], magnitude[0]);
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            range = range.Join(new(least[lane], greatest[lane], magnitude[lane]));
        }

        for (; first < end; first++)
        {
            range = range.Join(new MeasureValues(values).At(first));
        }

        return range;
    }
}

internal readonly record struct MeasureValues(Cells<double> Values) : IMeasure<ValueRange>
{
    public ValueRange At(int index) => new(Values[index], Values[index], Math.Abs(Values[index]));
}
