namespace GpuSelfDual;

/// <summary>One complete choice of how to solve, with nothing left automatic.</summary>
internal sealed record Route(SolverMethod Method, Preconditioner Preconditioner, string Reason)
{
    public const int Unlimited = int.MaxValue;

    /// <summary>How As⁻¹ is applied, or null if it is not.</summary>
    public InnerSolver? Inner { get; init; }

    public bool Iterated { get; init; }

    /// <summary>Whether the preconditioner comes from <see cref="SolverOptions.Splitting"/>.</summary>
    public bool Splits { get; init; }

    /// <summary>Whether inner iterations set aside the options' fixed tolerance.</summary>
    public bool AdaptsInnerTolerance { get; init; }

    /// <summary>Whether the preconditioner or weight is built for scaled rows.</summary>
    public bool Equilibrated { get; init; }

    /// <summary>Whether incomplete factors are those of the upwinded matrix. Multigrid and the sweep always use it.</summary>
    public bool Upwinded { get; init; }

    /// <summary>The iterations it may take to gain a digit before the next route is tried.</summary>
    public int Patience { get; init; } = Unlimited;

    public bool NeedsOnlySymmetricPart => Inner is not null;

    public override string ToString() => Method
        + (Inner is not null ? $" ({(Iterated ? "iterated, " : "")}inner {Inner})" : Iterated ? " (iterated)" : "")
        + (Splits ? " on the splitting" : "")
        + (Preconditioner == Preconditioner.None ? "" : $" with {Preconditioner}");
}
