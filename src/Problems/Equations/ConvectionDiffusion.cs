using GpuSelfDual.Problems.Equations;

namespace GpuSelfDual.Problems;

/// <summary>
/// The equation −div(k grad u) + w · grad u + c u = f, with u given on the boundary. Left unset, k is 1 and all else is 0.
/// Coefficients of axes that a grid lacks are not used. A function may be called several times for one point,
/// and must return the same value each time.
/// </summary>
public sealed record ConvectionDiffusion
{
    /// <summary>The diffusion k ≥ 0, along each axis that has none of its own. It is read midway between neighbours.</summary>
    public Func<GridPoint, double>? Diffusion { get; init; }

    /// <summary>The diffusion along x, in place of <see cref="Diffusion"/>.</summary>
    public Func<GridPoint, double>? DiffusionX { get; init; }

    /// <summary>The diffusion along y, in place of <see cref="Diffusion"/>.</summary>
    public Func<GridPoint, double>? DiffusionY { get; init; }

    /// <summary>The diffusion along z, in place of <see cref="Diffusion"/>.</summary>
    public Func<GridPoint, double>? DiffusionZ { get; init; }

    /// <summary>The x component of the wind w. The skew form reads the wind on the boundary too.</summary>
    public Func<GridPoint, double>? WindX { get; init; }

    /// <summary>The y component of the wind w.</summary>
    public Func<GridPoint, double>? WindY { get; init; }

    /// <summary>The z component of the wind w.</summary>
    public Func<GridPoint, double>? WindZ { get; init; }

    /// <summary>The reaction c, of either sign.</summary>
    public Func<GridPoint, double>? Reaction { get; init; }

    /// <summary>The source f.</summary>
    public Func<GridPoint, double>? Source { get; init; }

    /// <summary>The Dirichlet value of u. It is read on the boundary only.</summary>
    public Func<GridPoint, double>? BoundaryValue { get; init; }

    /// <summary>The differences of the convection term; upwind by default.</summary>
    public ConvectionScheme Scheme { get; init; }

    /// <summary>The form of the convection term; advective by default.</summary>
    public ConvectionForm Form { get; init; }

    /// <summary>
    /// Discretizes the equation by finite differences, in time and memory linear in the unknowns.
    /// Rows are not scaled by the spacing, and boundary values move to the right-hand side.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// A coefficient is not finite, the diffusion is negative, an entry overflows, the scheme or form is unknown,
    /// or the matrix would not fit in an array.
    /// </exception>
    public LinearSystem Assemble(Grid grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        return Enum.IsDefined(Scheme) && Enum.IsDefined(Form)
            ? new SystemAssembler(this, grid).Assemble()
            : throw new ArgumentException(
                $"Scheme is {Scheme} and Form is {Form}. Use Upwind, Backward or Centred, and Advective or Skew.");
    }
}
