using GpuSelfDual.Problems;

namespace GpuSelfDual.Tests;

/// <summary>Oseen's equations on a staggered square grid: the velocities along x, those along y, and then the pressures.</summary>
internal static class Flows
{
    /// <summary>With one pressure fixed, as an open side would fix it.</summary>
    public static SparseMatrix Channel(int side, double wind) => Make(side, wind, skipped: 1);

    public static SparseMatrix Enclosed(int side, double wind) => Make(side, wind, skipped: 0);

    private static SparseMatrix Make(int side, double wind, int skipped)
    {
        int faces = side * (side - 1), size = (2 * faces) + (side * side) - skipped;
        var builder = new SparseMatrixBuilder(size, size);
        var equation = new ConvectionDiffusion
        {
            WindX = p => wind * (p.Y - 0.5),
            WindY = p => wind * (0.5 - p.X),
            Scheme = ConvectionScheme.Centred,
        };
        for (int axis = 0; axis < 2; axis++)
        {
            int width = side - 1 + axis;
            var momentum = equation.Assemble(new Grid(width, side - axis)).Matrix;
            for (int i = 0; i < faces; i++)
            {
                int row = (axis * faces) + i, before = (i / width * side) + (i % width), after = before + (axis == 0 ? 1 : side);
                builder.AddBlock([row], [.. momentum.ColumnsOf(i).ToArray().Select(j => (axis * faces) + j)], momentum.ValuesOf(i));
                int[] pressures = [before < skipped ? -1 : (2 * faces) + before - skipped, (2 * faces) + after - skipped];
                builder.AddBlock([row], pressures, [-side, side]);
                builder.AddBlock(pressures, [row], [-side, side]);
            }
        }

        return builder.ToMatrix();
    }
}
