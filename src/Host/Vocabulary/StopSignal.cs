using System.Diagnostics;

namespace GpuSelfDual.Vocabulary;

/// <summary>The cancellation token and the deadline of the solve that is running.</summary>
internal sealed class StopSignal
{
    private CancellationToken token;
    private TimeSpan? limit;
    private long start;

    /// <summary>Why the solve must stop, or null if it may go on.</summary>
    public SolveStatus? Status => token.IsCancellationRequested ? SolveStatus.Cancelled
        : limit is { } allowed && Stopwatch.GetElapsedTime(start) >= allowed ? SolveStatus.TimeLimit
        : null;

    public void Arm(TimeSpan? timeLimit, CancellationToken cancellationToken) =>
        (limit, token, start) = (timeLimit, cancellationToken, Stopwatch.GetTimestamp());

    public void ThrowIfStopped()
    {
        if (Status is { } status)
        {
            throw new SetupException(status, StatusMessages.For(status));
        }
    }
}
