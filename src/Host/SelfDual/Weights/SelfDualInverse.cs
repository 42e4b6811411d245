using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Operators;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Structure;

namespace GpuSelfDual.SelfDual.Weights;

/// <summary>The inverse of a self-dual method's weight.</summary>
internal enum Middle
{
    SymmetricPart,

    /// <summary>The diagonal of As.</summary>
    Diagonal,

    /// <summary>The inverse of <see cref="RowWeight"/>, which is definite for any A.</summary>
    RowSizes,
}

/// <summary>
/// B·As·Bᵀ for any B ≈ A⁻¹. It approximates (AᵀAs⁻¹A)⁻¹ = A⁻¹AsA⁻ᵀ, wind and all, and is positive definite whenever As is.
/// </summary>
/// <param name="B">What approximates A⁻¹.</param>
/// <param name="Middle">What stands in the place of As.</param>
internal sealed record SelfDualInverse(Recipe B, Middle Middle) : Recipe
{
    public override Recipe Wrapped => B;

    protected override string Label => Middle == Middle.SymmetricPart ? "B·As·Bᵀ" : "B·D·Bᵀ";

    /// <summary>B·middle·Bᵀ, which becomes Bᵀ·middle·B for the transposed system.</summary>
    public static Operator Around(Setup setup, Operator b, Operator middle)
    {
        var between = setup.Workspace.Vector(setup.Size);
        Operator Of(Operator outer) => Operator.Symmetric((x, y) =>
        {
            outer.ApplyTranspose(x, y);
            middle.Apply(y, between);
            outer.Apply(between, y);
        });
        return Of(b).WithMirror(() => Of(b.Transposed()));
    }

    public override Operator Build(Setup setup)
    {
        var b = setup.Repeated(2, () => B.Build(setup));
        var middle = Middle switch
        {
            Middle.SymmetricPart => setup.SymmetricPart.A,
            Middle.Diagonal => Diagonal(setup),
            _ => RowWeight.Of(setup, isInverse: true),
        };
        return Around(setup, b, middle);
    }

    private static Operator Diagonal(Setup setup)
    {
        var site = setup.Matrix.Site.In(setup.Workspace);
        var diagonal = setup.Matrix.BandAtSite(setup.Workspace, 0);
        site.ForEach(setup.Size, new TakeMagnitudes(diagonal.Cells));
        if (ValueRange.Of(site, diagonal) is var range && range.Least == range.Greatest)
        {
            diagonal.Dispose();
            return Operator.Diagonal(setup.Workspace, [range.Least]);
        }

        return Operator.Diagonal(site.Move(diagonal));
    }
}

internal readonly record struct TakeMagnitudes(Cells<double> Values) : ITask
{
    public void Run(int index) => Values[index] = Math.Abs(Values[index]);
}
