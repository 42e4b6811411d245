using System.Diagnostics;

namespace GpuSelfDual;

/// <summary>What the running solve has recorded so far. It outlives a move to another device.</summary>
internal sealed class SolveState(IProgress<SolveProgress>? progress, StopSignal? stop = null)
{
    private long start;
    private int patience;
    private (int Iteration, double Residual) milestone;

    public StopSignal Stop { get; } = stop ?? new();

    public List<double> History { get; private set; } = [];

    public List<SolveAttempt> Attempts { get; private set; } = [];

    public List<string> Notes { get; private set; } = [];

    public long InnerIterations { get; set; }

    public int Iterations => History.Count - 1;

    /// <summary>Whether the attempt has used up its patience without gaining a digit.</summary>
    public bool HasStalled { get; private set; }

    public TimeSpan SetupTime { get; private set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    public void Begin(TimeSpan? timeLimit, CancellationToken cancellationToken)
    {
        (History, Attempts, Notes, InnerIterations, SetupTime, start) = ([], [], [], 0, TimeSpan.Zero, Stopwatch.GetTimestamp());
        Stop.Arm(timeLimit, cancellationToken);
    }

    public void BeginAttempt(int iterationsPerDigit, double residual) =>
        (patience, milestone, HasStalled) = (iterationsPerDigit, (Iterations, residual), false);

    /// <summary>Records an iteration, and returns whether the attempt should go on.</summary>
    public bool Record(double relativeResidual)
    {
        History.Add(relativeResidual);
        progress?.Report(new SolveProgress(Iterations, relativeResidual));
        if (relativeResidual <= milestone.Residual / 10)
        {
            milestone = (Iterations, relativeResidual);
        }

        HasStalled |= Iterations - milestone.Iteration >= patience;
        return !HasStalled && Stop.Status is null;
    }

    /// <summary>Records the end of an attempt.</summary>
    public SolveAttempt Record(Route route, SolveStatus status, int iterations = 0, string? message = null, bool reusedSetup = false)
    {
        Attempts.Add(new SolveAttempt(route, status, iterations, message ?? StatusMessages.For(status), reusedSetup));
        return Attempts[^1];
    }

    public T SetUp<T>(Func<T> build)
    {
        long before = Stopwatch.GetTimestamp();
        try
        {
            return build();
        }
        finally
        {
            SetupTime += Stopwatch.GetElapsedTime(before);
        }
    }
}
