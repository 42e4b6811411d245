using System.Globalization;

namespace GpuSelfDual.Vocabulary;

/// <summary>What each status means, and what to try.</summary>
internal static class StatusMessages
{
    public const string IndefiniteAdvice = "Try the automatic method, SD-MINRES, GMRES, or a shifted weight.";

    public const string UnchangedGuess =
        "The initial guess already met the tolerance, and was returned as it was. In a time loop that freezes any change smaller "
        + "than the tolerance times the whole: set ResidualReduction (--reduction) to measure against the guess's residual.";

    // Rounding leaves a scaled residual this large only where the condition number is above 1e12.
    private const double SingularResidual = 1e-3;

    public static string RoundingLimit(Fit fit) => fit.Scaled > SingularResidual
        ? "The residual is down to the rounding error of Ax, and is still large: the matrix is singular or nearly so. "
            + "Check the boundary conditions, or pass its null space."
        : string.Create(
            CultureInfo.InvariantCulture,
            $"x is as good as doubles allow: its backward error, {fit.BackwardError:0.0e+0}, is at rounding level. "
            + $"No x can be relied on to meet a tolerance much below {fit.Worst:0.0e+0} on this system, so loosen it.");

    public static string For(SolveStatus status) => status switch
    {
        SolveStatus.Converged => "The residual recomputed from x meets the tolerance.",
        SolveStatus.MaxIterations => "The iteration limit was reached. Raise it, or try a stronger preconditioner.",
        SolveStatus.Stagnated =>
            "The residual stopped falling. The method may not suit this matrix, or the matrix may be singular with b outside its range.",
        SolveStatus.Breakdown => "The method broke down on a division by zero. The matrix may be singular; otherwise try GMRES.",
        SolveStatus.Diverged => "The iteration diverged or overflowed. Try the automatic method, or rescale the system.",
        SolveStatus.NotPositiveDefinite =>
            $"The iteration found that the matrix, symmetric part or weight it relies on is not positive definite. {IndefiniteAdvice}",
        SolveStatus.Cancelled => "The solve was cancelled.",
        SolveStatus.TimeLimit => "The time limit was reached.",
        _ => throw new ArgumentOutOfRangeException(nameof(status), status, "Set-ups give their own messages for this status."),
    };
}
