using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Solving.Running;

/// <summary>A solver's copy of what the user gave of A on their accelerator. It outlives a solve that fails.</summary>
internal sealed class DeviceInput : IDisposable
{
    private DevicePattern? pattern;
    private DeviceArray<double>? values;

    /// <summary>Checks and copies a whole matrix. If that fails, the last one stays.</summary>
    public SystemSource Take(GpuDevice device, DeviceRows rows, DeviceArray<double> given)
    {
        var next = new DevicePattern(device, rows);
        DeviceArray<double>? copy = null;
        try
        {
            copy = device.AllocateApart<double>(next.Rows.Entries);
            next.Take(device, given, copy);
            CsrChecks.CountZeros(device.Root, next.Rows, copy);
        }
        catch
        {
            Free(next, copy);
            throw;
        }

        Free(pattern, values);
        (pattern, values) = (next, copy);
        return new SystemSource(null, null) { Pattern = pattern, Values = new DeviceValues(values) };
    }

    /// <summary>Copies new values for a matrix, which may have come from the host.</summary>
    public SystemSource TakeValues(GpuDevice device, SystemSource source, DeviceArray<double> given)
    {
        Require.Length(given.Length, source.Pattern?.GivenEntries ?? source.EntryCount, nameof(values));
        values ??= device.AllocateApart<double>(source.EntryCount);
        if (source.Pattern is null)
        {
            device.Copy(given, 0, values, 0, given.Length);
        }
        else
        {
            source.Pattern.Take(device, given, values);
        }

        return source with { Values = new DeviceValues(values) };
    }

    /// <summary>Frees the copy. Another may be taken afterwards.</summary>
    public void Dispose()
    {
        Free(pattern, values);
        (pattern, values) = (null, null);
    }

    private static void Free(params IDisposable?[] parts) => Array.ForEach([.. parts.OfType<IDisposable>()], GpuFailure.Free);
}
