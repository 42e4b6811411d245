using GpuSelfDual.Operators;

namespace GpuSelfDual.Systems;

// The system Aᵀx = b, for the judge. It shares the matrix on the device, and nothing is planned or built for it.
internal sealed partial class DeviceSystem
{
    private DeviceSystem? transposed;

    private DeviceSystem(DeviceSystem original)
    {
        workspace = original.workspace.Child();
        matrix = original.matrix;
        Scaling = original.Scaling;
        A = original.A.Transposed();
        try
        {
            using var scratch = workspace.Child();
            var entries = matrix is null ? null : original.Source.In(scratch).Transpose(scratch);
            var rows = entries is null ? null : new RowSurvey(workspace, entries);

            // The judge reads the stored matrix only if a GPU has no rows for it.
            Source = entries is { Site.IsGpu: false } ? new SystemSource(entries.Whole, null) : original.Source;
            RowsOnGpu = entries is null || !IsOnAccelerator ? null : Walk(matrix!.TransposedLayout, entries, rows!);
            LargestEntry = Math.Abs(Scaling.Factor) * (rows?.Largest ?? 0);
            RoundingGain = RoundingGainOf(rows?.LongestRow ?? 0);
            Solved = original.Solved.Transposed(workspace, A, rows);
        }
        catch
        {
            workspace.Dispose();
            throw;
        }
    }

    public DeviceSystem Transposed => transposed ??= new DeviceSystem(this);

    private void DropTransposed()
    {
        transposed?.Dispose();
        transposed = null;
    }
}
