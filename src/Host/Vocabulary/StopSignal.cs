using System.Diagnostics;
using GpuSelfDual.Devices.Processes;

namespace GpuSelfDual.Vocabulary;

/// <summary>The cancellation token and the deadline of the solve that is running.</summary>
internal sealed class StopSignal
{
    private CancellationToken token;
    private TimeSpan? limit;
    private long start;

    /// <summary>Null for a single process.</summary>
    public Ranks? Ranks { get; init; }

    /// <summary>Whether a set-up is running that all ranks leave together if one throws.</summary>
    public bool IsSettingUp { get; set; }

    /// <summary>Why the solve must stop, or null if it may go on. Ranks learn it together, with their next sum.</summary>
    public SolveStatus? Status => Ranks is null ? OwnStatus : Ranks.Verdict == 0 ? null : (SolveStatus)Ranks.Verdict;

    private SolveStatus? OwnStatus => token.IsCancellationRequested ? SolveStatus.Cancelled
        : limit is { } allowed && Stopwatch.GetElapsedTime(start) >= allowed ? SolveStatus.TimeLimit
        : null;

    public void Arm(TimeSpan? timeLimit, CancellationToken cancellationToken)
    {
        (limit, token, start) = (timeLimit, cancellationToken, Stopwatch.GetTimestamp());
        Ranks?.Verdict = 0;
        Ranks?.Vote = () => (int)(OwnStatus ?? 0);
    }

    public void ThrowIfStopped()
    {
        if ((Ranks is null || IsSettingUp) && OwnStatus is { } status)
        {
            throw new SetupException(status, StatusMessages.For(status));
        }
    }
}
