using GpuSelfDual.Operators;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Weights;

/// <summary>
/// B·As·Bᵀ for any B ≈ A⁻¹. It approximates (AᵀAs⁻¹A)⁻¹ = A⁻¹AsA⁻ᵀ, wind and all, and is positive definite whenever As is.
/// </summary>
/// <param name="B">What approximates A⁻¹.</param>
/// <param name="HasDiagonalWeight">If the weight is the inverse of As's diagonal, that diagonal stands in the middle.</param>
internal sealed record SelfDualInverse(Recipe B, bool HasDiagonalWeight) : Recipe
{
    public override Recipe Wrapped => B;

    protected override string Label => HasDiagonalWeight ? "B·D·Bᵀ" : "B·As·Bᵀ";

    public override Operator Build(Setup setup)
    {
        var b = B.Build(setup);
        var middle = HasDiagonalWeight ? Diagonal(setup) : setup.SymmetricPart.A;
        var between = setup.Workspace.Vector(setup.Size);
        return Operator.Symmetric((x, y) =>
        {
            b.ApplyTranspose(x, y);
            middle.Apply(y, between);
            b.Apply(between, y);
        });
    }

    private static Operator Diagonal(Setup setup)
    {
        using var diagonal = setup.Matrix.Band(setup.Workspace, 0);
        foreach (ref double entry in diagonal.Span)
        {
            entry = Math.Abs(entry);
        }

        return Operator.Diagonal(setup.Workspace, diagonal.Span);
    }
}
