using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>What a method is made from.</summary>
/// <param name="Workspace">Owns its vectors.</param>
/// <param name="Size">The number of unknowns.</param>
/// <param name="A">The matrix.</param>
/// <param name="Preconditioner">An approximation of A⁻¹, or for a self-dual method of (AᵀMA)⁻¹.</param>
internal sealed record MethodParts(Workspace Workspace, int Size, Operator A, Operator Preconditioner)
{
    /// <summary>The weight in AᵀMAx = AᵀMb.</summary>
    public Operator M { get; init; } = Operator.Identity;

    /// <summary>The steps of GMRES between restarts.</summary>
    public int Restart { get; init; } = 1;

    /// <summary>Null unless the weight is applied by an inner iteration.</summary>
    public DriftGuard? Guard { get; init; }

    /// <summary>Null in place of the identity, for a method that can then save a copy.</summary>
    public Operator? PreconditionerOrNull => Preconditioner == Operator.Identity ? null : Preconditioner;
}
