using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>What a solve did, and how well its x fits.</summary>
public class SolveReport
{
    internal SolveReport(SolveState state, SolveAttempt outcome, string device, double relativeResidual, double? errorBound)
    {
        (Outcome, Device, RelativeResidual, EnergyErrorBound) = (outcome, device, relativeResidual, errorBound);
        (Attempts, ResidualHistory, Notes) = (state.Attempts.AsReadOnly(), state.History.AsReadOnly(), state.Notes.AsReadOnly());
        (InnerIterations, SetupTime, SolveTime) = (state.InnerIterations, state.SetupTime, state.Elapsed - state.SetupTime);
    }

    private protected SolveReport(SolveReport other)
    {
        (Outcome, Device) = (other.Outcome, other.Device);
        (RelativeResidual, EnergyErrorBound) = (other.RelativeResidual, other.EnergyErrorBound);
        (Attempts, ResidualHistory, Notes) = (other.Attempts, other.ResidualHistory, other.Notes);
        (InnerIterations, SetupTime, SolveTime) = (other.InnerIterations, other.SetupTime, other.SolveTime);
    }

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status => Outcome.Status;

    /// <summary>Whether the tolerance was met by the residual recomputed from x.</summary>
    public bool Converged => Status == SolveStatus.Converged;

    /// <summary>How the solve ended, in words, with what to try if it failed.</summary>
    public string Message => Outcome.Message;

    /// <summary>‖b − Ax‖ / ‖b‖ of your own system, recomputed from x. It is 0 when b is.</summary>
    public double RelativeResidual { get; }

    /// <summary>The outer iterations of all attempts.</summary>
    public int Iterations => ResidualHistory.Count - 1;

    /// <summary>The iterations of all inner solves.</summary>
    public long InnerIterations { get; }

    /// <summary>The relative residual at the start, then the method's running value after each iteration.</summary>
    public IReadOnlyList<double> ResidualHistory { get; }

    /// <summary>The attempt that decided the solve: what ran, and why.</summary>
    public SolveAttempt Outcome { get; }

    /// <summary>Every attempt, in order. There are several when an automatic choice stalled.</summary>
    public IReadOnlyList<SolveAttempt> Attempts { get; }

    /// <summary>Where it ran: "cpu", "cuda" or "emulator".</summary>
    public string Device { get; }

    /// <summary>Remarks on the solve, such as a move to the CPU, or why there is no error bound.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>
    /// An upper bound on √|eᵀAs e| for the error e of x, if the options asked for it. It is null when As is not definite.
    /// </summary>
    public double? EnergyErrorBound { get; }

    /// <summary>The time this call spent opening the device, converting the matrix and building preconditioners.</summary>
    public TimeSpan SetupTime { get; }

    /// <summary>The rest of the call's time, transfers of b and x included.</summary>
    public TimeSpan SolveTime { get; }

    /// <summary>A summary in one line.</summary>
    public sealed override string ToString() =>
        Invariant($"{Status} after {Iterations} iterations of {Outcome} on {Device}: ")
        + Invariant($"relative residual {RelativeResidual:0.0e+0}, {(SetupTime + SolveTime).TotalSeconds:0.000} s");
}
