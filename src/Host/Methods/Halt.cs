namespace GpuSelfDual.Methods;

/// <summary>The values of the device's halt flag: why a cycle of iterations ended.</summary>
internal enum Halt
{
    /// <summary>The host ended it, or the method has reached its restart.</summary>
    None,

    /// <summary>The running residual met the target. The true one has yet to be checked.</summary>
    Converged,

    /// <summary>The same for an inner iteration, which lowers the flag again.</summary>
    InnerConverged,

    /// <summary>The recurrence has nothing more to give, and must restart from the true residual.</summary>
    Exhausted,

    /// <summary>The method asks for a routine restart.</summary>
    Restart,
    Breakdown,
    Indefinite,
    Diverged,

    /// <summary>Cancelled, or out of time.</summary>
    Interrupted,
}
