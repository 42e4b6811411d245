namespace GpuSelfDual.Tests;

/// <summary>Finite volumes on grids with periodic sides, solid cells or several species.</summary>
internal static class Boxes
{
    /// <summary>Diffusion with random conductances, an upwinded wind and a little decay. Bit k of wraps makes axis k periodic.</summary>
    public static SparseMatrix Volumes(
        (int X, int Y, int Z) sides, int wraps = 0, double wind = 0, Func<int, int, int, bool>? isSolid = null)
    {
        var random = new Random(1);
        int[] lengths = [sides.X, sides.Y, sides.Z];
        var cells = (from z in Enumerable.Range(0, sides.Z)
                     from y in Enumerable.Range(0, sides.Y)
                     from x in Enumerable.Range(0, sides.X)
                     where isSolid?.Invoke(x, y, z) != true
                     select (x, y, z)).Index().ToDictionary(cell => cell.Item, cell => cell.Index);
        List<(int, int, double)> entries = [];
        foreach (var ((x, y, z), i) in cells)
        {
            entries.Add((i, i, 1e-3));
            for (int axis = 0; axis < 3; axis++)
            {
                int[] at = [x, y, z];
                at[axis] = ((wraps >> axis) & 1) != 0 ? (at[axis] + 1) % lengths[axis] : at[axis] + 1;
                if (cells.TryGetValue((at[0], at[1], at[2]), out int j))
                {
                    double k = 1 + random.NextDouble();
                    double flow = wind * Math.Sin(2 * Math.PI * (axis == 0 ? (double)y / sides.Y : (double)x / sides.X));
                    var (forth, back) = (k + Math.Max(flow, 0), k + Math.Max(-flow, 0));
                    entries.AddRange([(i, i, back), (i, j, -back), (j, i, -forth), (j, j, forth)]);
                }
            }
        }

        return GridMatrices.FromEntries(cells.Count, entries);
    }

    /// <summary>Three species that spread at different rates and react quickly.</summary>
    public static SparseMatrix Species(int side, bool isInterleaved)
    {
        double[,] reactions = { { 1, -0.2, 0 }, { -1, 0.21, -0.001 }, { 0, -0.01, 0.002 } };
        int points = side * side;
        int At(int point, int field) => isInterleaved ? (3 * point) + field : (field * points) + point;
        var transport = Volumes((side, side, 1), wind: 0.3).Triplets().ToArray();
        return GridMatrices.FromEntries(3 * points,
        [
            .. from field in Enumerable.Range(0, 3)
               from entry in transport
               select (At(entry.Row, field), At(entry.Column, field), Math.Pow(3, 1 - field) * entry.Value),
            .. from point in Enumerable.Range(0, points)
               from k in Enumerable.Range(0, 9)
               select (At(point, k / 3), At(point, k % 3), 5 * reactions[k / 3, k % 3]),
        ]);
    }

    /// <summary>Solves for a known x, and checks x itself.</summary>
    public static SolveResult AssertFinds(this SparseMatrix a, SolverOptions options, double error = 1e-4)
    {
        var x = a.RandomB();
        var result = SparseSolver.Solve(a, a.Multiply(x), options);
        Assert.True(result.Converged, result.ToString());
        Dense.AssertClose(x, result.X, error);
        return result;
    }
}
