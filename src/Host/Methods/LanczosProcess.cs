using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// The preconditioned Lanczos process for K = A, or for K = AᵀMA. With vₖ = Puₖ and uᵢᵀvⱼ = δᵢⱼ it builds
/// Kvₖ = ±βₖuₖ₋₁ + αₖuₖ + βₖ₊₁uₖ₊₁. It keeps Avₖ, from which methods update b − Ax at no extra product.
/// </summary>
/// <param name="workspace">Owns the vectors.</param>
/// <param name="size">The number of unknowns.</param>
/// <param name="a">A.</param>
/// <param name="preconditioner">P, which must be symmetric and positive definite.</param>
/// <param name="symmetrizer">AᵀM, or null for K = A.</param>
internal sealed class LanczosProcess(Workspace workspace, int size, Operator a, Operator preconditioner, Operator? symmetrizer = null)
{
    private readonly Scalars scalars = workspace.Scalars();
    private readonly DeviceVector z = workspace.Vector(size);
    private DeviceVector u = workspace.Vector(size), previous = workspace.Vector(size);

    /// <summary>Whether K is P⁻¹ plus a skew matrix, which takes the minus sign, instead of being symmetric.</summary>
    public bool IsSkew { get; init; }

    public DeviceVector V { get; } = workspace.Vector(size);

    public DeviceVector AV { get; } = workspace.Vector(size);

    /// <summary>αₖ after step k.</summary>
    public Scalar Alpha { get; private set; }

    /// <summary>βₖ₊₁ after step k. It is 0 once the Krylov space is invariant.</summary>
    public Scalar Beta { get; private set; }

    /// <summary>The entry that mirrors <see cref="Beta"/> above the diagonal.</summary>
    public Scalar Upper => IsSkew ? -Beta : Beta;

    /// <summary>Starts from the right-hand side that belongs to the residual r of Ax = b.</summary>
    public void Start(DeviceVector r)
    {
        (symmetrizer ?? Operator.Identity).Apply(r, u);
        previous.Clear();
        Measure();
    }

    public void Step()
    {
        var (inverse, upper) = (Scalar.DivideOrZero(scalars.Constant(1), Beta), Upper);
        u.Set(inverse * u);
        V.Set(inverse * z);
        a.Apply(V, AV);
        symmetrizer?.Apply(AV, z);
        previous.Set((symmetrizer is null ? AV : z) - (upper * previous));
        Alpha = scalars.Dot(V, previous);
        previous.Subtract(Alpha * u);
        (u, previous) = (previous, u);
        Measure();
    }

    private void Measure()
    {
        preconditioner.Apply(u, z);
        var (square, zero) = (scalars.Dot(u, z), scalars.Constant(0));
        scalars.Queue.HaltUnless(Scalar.Select(square < zero, zero, scalars.Constant(1)), (int)Halt.Indefinite);
        Beta = Scalar.Sqrt(square);
    }
}
