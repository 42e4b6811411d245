using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Systems;

/// <summary>Puts new values in the place of a system's on its GPU, with the row weights and fixed unknowns that follow from them.</summary>
internal sealed class ValueRefresh(
    Workspace workspace, SystemSource first, HostMatrix stored, SolvedSystem solved, double factor, double largest)
{
    private DeviceRows? pattern;

    public bool Fits(SystemSource next) => first.Stored is { } own && next.Stored is { } other
        ? (other.Starts == own.Starts && other.Columns == own.Columns) || other.HasPatternOf(own)
        : first.Pattern is not null && first.Pattern == next.Pattern;

    /// <summary>Returns false, and leaves the system unusable, if some row has changed so much that the host must look at it.</summary>
    public bool TryTake(SystemSource source)
    {
        using var scratch = workspace.Child();
        var values = source.Values?.Items ?? scratch.Upload(source.Stored!.Values);
        pattern ??= stored.PatternOnDevice(workspace);
        var faults = scratch.Vector(stored.Size);
        workspace.Device.ForEach(stored.Size, new RefreshRow(
            pattern.Starts.Cells, pattern.Columns.Cells, values.Cells, stored.OnDevice, factor, largest,
            solved.Weights.Overwrite(stored.Size), solved.FixedInverses, faults.Cells));
        if (scratch.Scalars().Dot(faults, faults).Read() != 0)
        {
            return false;
        }

        stored.Followers!.Run();
        return true;
    }
}

internal readonly record struct RefreshRow(
    Cells<int> Starts, Cells<int> Columns, Cells<double> Values, EntryView A, double Factor, double Largest,
    Cells<double> InverseSizes, Cells<double> FixedInverses, Cells<double> Faults) : ITask
{
    // Rows may grow this much beyond the largest at the set-up, and spread this much beyond even ones.
    private const double Growth = 100;

    public void Run(int index)
    {
        double size = 0, sum = 0, before = A.At(index, index);
        for (int k = Starts[index]; k < Starts[index + 1]; k++)
        {
            A.Store(index, Columns[k], Factor * Values[k]);
            size = Math.Max(size, Math.Abs(Values[k]));
            sum += Math.Abs(Values[k]);
        }

        double diagonal = A.At(index, index);
        if (FixedInverses.Exist && FixedInverses[index] != 0)
        {
            FixedInverses[index] = 1 / diagonal;
        }

        InverseSizes[index] = Largest / size;

        // The sum is what shows a NaN.
        bool keepsSign = (diagonal > 0) == (before > 0) && (diagonal < 0) == (before < 0);
        Faults[index] = sum >= 0 && keepsSign && size <= Growth * Largest && Growth * RowSurvey.EvenSpread * size >= Largest ? 0 : 1;
    }
}
