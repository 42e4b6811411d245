using GpuSelfDual.Problems;
using MathNet.Numerics.LinearAlgebra;

namespace GpuSelfDual.Tests;

public class ConvectionDiffusionTests
{
    private static readonly Grid Box = new Grid(5, 3, 4).WithDomain((-0.3, 1.1), (0.1, 0.8), (-2, 0.7));

    private static readonly ConvectionDiffusion RoughWind = new()
    {
        Diffusion = _ => 0,
        WindX = p => 1e3 * Math.Sin(40 * p.X * p.Y + p.Z),
        WindY = p => Math.Exp(3 * p.Y) * Math.Cos(17 * p.X * p.Y),
        WindZ = p => 300 * Math.Sin(9 * p.Z - p.X),
        Form = ConvectionForm.Skew,
    };

    [Theory]
    [InlineData(ConvectionScheme.Backward, 6, -7, 8, -1)]
    [InlineData(ConvectionScheme.Backward, -6, 5, -4, -1)]
    [InlineData(ConvectionScheme.Upwind, 6, -7, 8, -1)]
    [InlineData(ConvectionScheme.Upwind, -6, -1, 8, -7)]
    [InlineData(ConvectionScheme.Centred, 6, -4, 2, 2)]
    public void AConstantWindGivesTheTextbookStencil(ConvectionScheme scheme, double wind, double before, double centre, double after)
    {
        foreach (var form in Enum.GetValues<ConvectionForm>())
        {
            var equation = new ConvectionDiffusion
            {
                WindX = _ => wind,
                Source = _ => 0.5,
                BoundaryValue = p => p.X switch { 0 => 10, 3 => 100, _ => double.NaN },
                Scheme = scheme,
                Form = form,
            };

            var system = equation.Assemble(new Grid(2).WithDomain((0, 3)));

            Assert.Equal([centre, after, before, centre], system.Matrix.Values.ToArray());
            Assert.Equal([0.5 - 10 * before, 0.5 - 100 * after], system.RightHandSide);
            Assert.Null(system.Solution);
        }
    }

    [Fact]
    public void CentredSkewConvectionIsSkewToTheBit()
    {
        var a = Dense.Of((RoughWind with { Scheme = ConvectionScheme.Centred }).Assemble(Box).Matrix);

        Assert.True(a.FrobeniusNorm() > 1);
        Assert.Equal(0, (a + a.Transpose()).L1Norm());
    }

    [Fact]
    public void VariableDiffusionIsSymmetricToTheBit()
    {
        var a = Dense.Of(new ConvectionDiffusion { Diffusion = p => Math.Exp(p.X * p.Y - p.Z) }.Assemble(Box).Matrix);

        Assert.Equal(0, (a - a.Transpose()).L1Norm());
    }

    [Fact]
    public void UpwindSkewConvectionHasADefiniteSymmetricPart()
    {
        var a = Dense.Of(RoughWind.Assemble(Box).Matrix);

        Assert.True((a + a.Transpose()).Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real) > 0);
    }

    [Theory]
    [InlineData(5, 3, 4)]
    [InlineData(1, 4, 3)]
    [InlineData(4, 1, 3)]
    [InlineData(1, 1, 1)]
    public void RowsAreSortedAndHoldNoZeros(int nx, int ny, int nz)
    {
        var a = (RoughWind with { Form = ConvectionForm.Advective }).Assemble(new Grid(nx, ny, nz)).Matrix;

        var normal = SparseMatrix.FromCsr(a.RowCount, a.ColumnCount, a.RowPointers, a.ColumnIndices, a.Values);

        Assert.Equal(normal.RowPointers, a.RowPointers);
        Assert.Equal(normal.ColumnIndices, a.ColumnIndices);
    }

    [Fact]
    public void BadCoefficientsAreNamedWithTheirPosition()
    {
        AssertRejected("Diffusion is NaN at (0.25, 0.5, 0.5)", new() { Diffusion = _ => double.NaN });
        AssertRejected("DiffusionZ is -1 at (0.5, 0.5, 0.25)", new() { DiffusionZ = _ => -1 });
        AssertRejected("WindY is Infinity at (0.5, 0, 0.5)", new() { WindY = p => 1 / p.Y, Form = ConvectionForm.Skew });
        AssertRejected("Reaction is NaN", new() { Reaction = _ => double.NaN });
        AssertRejected("Source is -Infinity", new() { Source = _ => double.NegativeInfinity });
        AssertRejected("BoundaryValue is Infinity at (1, 0.5, 0.5)", new() { BoundaryValue = p => 1 / (1 - p.X) });
        AssertRejected("Row 0 of the system overflows", new() { WindX = _ => double.MaxValue });
        AssertRejected("Row 0 of the system overflows", new() { BoundaryValue = _ => double.MaxValue });
        AssertRejected("Scheme is 7", new() { Scheme = (ConvectionScheme)7 });
        AssertRejected("Form is 7", new() { Form = (ConvectionForm)7 });

        static void AssertRejected(string message, ConvectionDiffusion equation) =>
            Assert.Contains(message, Assert.Throws<ArgumentException>(() => equation.Assemble(new Grid(1, 1, 1))).Message);
    }
}
