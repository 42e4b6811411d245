using GpuSelfDual.Devices.Layouts;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>
/// Solves a tile of the recurrence yₖ = gₖ + mₖ·yₖ₋₁ with a whole group. Steps compose like affine maps, so each
/// thread composes a run of steps, one thread in 16 composes a band of runs, and each run then starts from its prefix.
/// </summary>
internal readonly struct GroupScan(ArrayView<double> shared)
{
    public const int TileLength = RecurrenceShape.TileLength;
    public const int SharedLength = 2 * (TileLength + GroupSum.MaxGroupSize);

    private const int Band = 16;

    // Shared memory holds (m, g) for each step of the tile, then for each thread's run.
    private const int Offsets = TileLength;
    private const int RunMultipliers = 2 * TileLength;
    private const int RunOffsets = RunMultipliers + GroupSum.MaxGroupSize;

    /// <summary>yₖ, after <see cref="Run"/>.</summary>
    public double this[int k] => shared[Offsets + k];

    /// <summary>Only the thread that last read yₖ may set step k before the next barrier.</summary>
    public void SetStep(int k, double multiplier, double offset)
    {
        shared[k] = multiplier;
        shared[Offsets + k] = offset;
    }

    /// <summary>Every thread must call it. <paramref name="before"/> composes the earlier tiles, and comes back with this one.</summary>
    public Affine Run(int count, Affine before)
    {
        int thread = Group.IdxX, runLength = ((count - 1) / Group.DimX) + 1;
        int first = thread * runLength, end = Math.Min(count, first + runLength);
        Group.Barrier();
        var run = new Affine(1, 0);
        for (int k = first; k < end; k++)
        {
            run = run.Then(new Affine(shared[k], shared[Offsets + k]));
        }

        SetRun(thread, run);
        Group.Barrier();
        for (int k = (thread * Band) + 1; k < Math.Min(Group.DimX, (thread + 1) * Band); k++)
        {
            SetRun(k, RunAt(k - 1).Then(RunAt(k)));
        }

        Group.Barrier();
        Affine prefix = before, all = before;
        for (int band = 0; band < Group.DimX; band += Band)
        {
            if (thread >= band && thread < band + Band)
            {
                prefix = thread == band ? all : all.Then(RunAt(thread - 1));
            }

            all = all.Then(RunAt(Math.Min(Group.DimX, band + Band) - 1));
        }

        double y = prefix.Offset;
        for (int k = first; k < end; k++)
        {
            y = shared[Offsets + k] + (shared[k] * y);
            shared[Offsets + k] = y;
        }

        Group.Barrier();
        return all;
    }

    private Affine RunAt(int thread) => new(shared[RunMultipliers + thread], shared[RunOffsets + thread]);

    private void SetRun(int thread, Affine run)
    {
        shared[RunMultipliers + thread] = run.Multiplier;
        shared[RunOffsets + thread] = run.Offset;
    }
}

/// <summary>The map y → Offset + Multiplier·y.</summary>
internal readonly record struct Affine(double Multiplier, double Offset)
{
    public Affine Then(Affine next) => new(next.Multiplier * Multiplier, next.Offset + (next.Multiplier * Offset));
}
