namespace GpuSelfDual;

/// <summary>How a solve ended. Whatever the status, x is finite and is the best one found.</summary>
public enum SolveStatus
{
    /// <summary>Recomputed from the returned x, ‖b − Ax‖ ≤ tolerance·‖b‖ held, and the row-scaled residual was small too.</summary>
    Converged = 1,

    /// <summary>The iteration limit was reached.</summary>
    MaxIterations,

    /// <summary>The residual stopped falling: the tolerance is out of reach in doubles, or the method has stalled.</summary>
    Stagnated,

    /// <summary>The method met a division by zero that restarting did not cure.</summary>
    Breakdown,

    /// <summary>The residual grew without bound, or a number overflowed.</summary>
    Diverged,

    /// <summary>The method needs a definite matrix, symmetric part or weight, and this one is not.</summary>
    NotPositiveDefinite,

    /// <summary>A, or a part of it that the method must invert, is singular, or b is outside the range of a singular A.</summary>
    Singular,

    /// <summary>The preconditioner cannot be built for this matrix, or not within its memory budget.</summary>
    PreconditionerFailed,

    /// <summary>The cancellation token was signalled.</summary>
    Cancelled,

    /// <summary>The time limit was reached.</summary>
    TimeLimit,
}
