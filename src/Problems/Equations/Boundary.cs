using GpuSelfDual.Problems.Equations;

namespace GpuSelfDual.Problems;

/// <summary>What holds on a side of the domain, or on solids. The normal n points out of the fluid.</summary>
public sealed record Boundary
{
    private Boundary(BoundaryKind kind) => Kind = kind;

    /// <summary>u has no gradient across it, and the wind carries it out.</summary>
    public static Boundary Outflow { get; } = new(BoundaryKind.Flux);

    /// <summary>Nothing crosses it, by diffusion or with the wind.</summary>
    public static Boundary Closed { get; } = new(BoundaryKind.Closed);

    /// <summary>It joins the opposite side, which must be periodic too.</summary>
    public static Boundary Periodic { get; } = new(BoundaryKind.Periodic);

    internal BoundaryKind Kind { get; }

    internal Func<GridPoint, double>? Value { get; private init; }

    internal Func<GridPoint, double>? Exchange { get; private init; }

    /// <summary>u = g.</summary>
    public static Boundary Dirichlet(Func<GridPoint, double> g) =>
        new(BoundaryKind.Value) { Value = g ?? throw new ArgumentNullException(nameof(g)) };

    /// <summary>k ∂u/∂n = g, so a positive g flows in.</summary>
    public static Boundary Neumann(Func<GridPoint, double> g) =>
        new(BoundaryKind.Flux) { Value = g ?? throw new ArgumentNullException(nameof(g)) };

    /// <summary>k ∂u/∂n + α u = g, with α ≥ 0.</summary>
    public static Boundary Robin(Func<GridPoint, double> alpha, Func<GridPoint, double> g) =>
        Neumann(g) with { Exchange = alpha ?? throw new ArgumentNullException(nameof(alpha)) };

    /// <summary>The name of its kind.</summary>
    public override string ToString() => Kind switch
    {
        BoundaryKind.Value => nameof(Dirichlet),
        BoundaryKind.Flux => Exchange is not null ? nameof(Robin) : Value is not null ? nameof(Neumann) : nameof(Outflow),
        _ => Kind.ToString(),
    };
}
