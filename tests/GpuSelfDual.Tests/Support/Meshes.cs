namespace GpuSelfDual.Tests;

/// <summary>Linear elements on jittered triangles whose diagonals are cut at random, numbered so that no grid shows.</summary>
internal static class Meshes
{
    /// <summary>mass·M + diffusion·K + a recirculating wind with streamline diffusion. The walls are identity rows.</summary>
    public static SparseMatrix Transport(int side, double diffusion, double mass = 0, double speed = 1)
    {
        List<(int, int, double)> entries = [];
        foreach (var cell in Triangles(side))
        {
            double x = (2 * cell.X) - 1, y = (2 * cell.Y) - 1;
            double windX = 2 * speed * y * (1 - (x * x)), windY = -2 * speed * x * (1 - (y * y));
            double[] along = Array.ConvertAll(cell.Slopes, slope => (windX * slope.X) + (windY * slope.Y));
            double tau = Math.Min(1 / (along.Sum(Math.Abs) + 1e-9), 1 / (12 * diffusion * side * side));
            foreach (var (p, q) in Pairs.Where(pair => !cell.IsWall[pair.P]))
            {
                double stiffness = (cell.Slopes[p].X * cell.Slopes[q].X) + (cell.Slopes[p].Y * cell.Slopes[q].Y);
                double value = (mass * (p == q ? 2 : 1) / 12) + (diffusion * stiffness) + (along[q] / 3) + (tau * along[p] * along[q]);
                entries.Add((cell.Nodes[p], cell.Nodes[q], cell.Area * value / diffusion));
            }
        }

        var inner = GridMatrices.FromEntries(side * side, entries);
        return inner.Plus(i => inner[i, i] == 0 ? 1 : 0);
    }

    /// <summary>Plane elasticity of a beam held by stiff springs at one end, with the two displacements of a node interleaved.</summary>
    public static SparseMatrix Cantilever(int side, double aspect)
    {
        List<(int, int, double)> entries = [];
        foreach (var cell in Triangles(side))
        {
            foreach (var (p, q) in Pairs)
            {
                double[] u = [cell.Slopes[p].X / aspect, cell.Slopes[p].Y], v = [cell.Slopes[q].X / aspect, cell.Slopes[q].Y];
                for (int k = 0; k < 4; k++)
                {
                    var (row, column) = Math.DivRem(k, 2);
                    double value = (1.5 * u[row] * v[column]) + (u[column] * v[row]) + (row == column ? (u[0] * v[0]) + (u[1] * v[1]) : 0);
                    entries.Add(((2 * cell.Nodes[p]) + row, (2 * cell.Nodes[q]) + column, cell.Area * value));
                }
            }
        }

        return GridMatrices.FromEntries(2 * side * side, entries).SymmetricPart().Plus(i => i / 2 < side ? 10 : 0);
    }

    private static IEnumerable<(int P, int Q)> Pairs => Enumerable.Range(0, 9).Select(k => (k / 3, k % 3));

    // Nodes are numbered by columns, and every other column runs backwards.
    private static IEnumerable<Triangle> Triangles(int side)
    {
        var random = new Random(side);
        bool IsWall(int k) => k == 0 || k == side - 1;
        double Jitter(int k) => (k + (IsWall(k) ? 0 : 0.5 * (random.NextDouble() - 0.5))) / (side - 1);
        var nodes = Enumerable.Range(0, side * side).Select(k => (Column: k / side, Row: k % side)).Select(at => (
            X: Jitter(at.Column), Y: Jitter(at.Row), IsWall: IsWall(at.Column) || IsWall(at.Row),
            Number: (at.Column * side) + (at.Column % 2 == 0 ? at.Row : side - 1 - at.Row))).ToArray();
        foreach (int k in Enumerable.Range(0, side * (side - 1)).Where(k => k % side < side - 1))
        {
            int[] ring = [k, k + side, k + side + 1, k + 1];
            int turn = random.Next(2);
            foreach (int first in (int[])[turn, turn + 2])
            {
                var corners = Array.ConvertAll([0, 1, 2], step => nodes[ring[(first + step) % 4]]);
                var (a, b, c) = (corners[0], corners[1], corners[2]);
                double twice = ((b.X - a.X) * (c.Y - a.Y)) - ((c.X - a.X) * (b.Y - a.Y));
                (double, double)[] slopes = [(b.Y - c.Y, c.X - b.X), (c.Y - a.Y, a.X - c.X), (a.Y - b.Y, b.X - a.X)];
                yield return new Triangle(
                    [a.Number, b.Number, c.Number], [a.IsWall, b.IsWall, c.IsWall], (a.X + b.X + c.X) / 3, (a.Y + b.Y + c.Y) / 3, twice / 2,
                    Array.ConvertAll(slopes, slope => (slope.Item1 / twice, slope.Item2 / twice)));
            }
        }
    }

    private sealed record Triangle(int[] Nodes, bool[] IsWall, double X, double Y, double Area, (double X, double Y)[] Slopes);
}
