using GpuSelfDual.Vocabulary;

namespace GpuSelfDual.Methods;

/// <summary>What inner iterations share with the solve that they serve: when to stop, and their count.</summary>
internal sealed class InnerWork(StopSignal stop)
{
    public StopSignal Stop => stop;

    public long Iterations { get; set; }
}
