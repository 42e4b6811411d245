namespace GpuSelfDual.Vocabulary;

/// <summary>What each status means, and what to try.</summary>
internal static class StatusMessages
{
    public const string IndefiniteAdvice = "Try the automatic method, SD-MINRES, GMRES, or a shifted weight.";

    public const string RoundingLimit =
        "The residual is down to the rounding error of Ax, so doubles can take it no further. "
        + "Loosen the tolerance; if it is already loose, the matrix is singular or nearly so.";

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
