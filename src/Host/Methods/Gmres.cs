using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Operators;

namespace GpuSelfDual.Methods;

/// <summary>
/// One cycle of flexible GMRES (Saad, 1993). Classical Gram-Schmidt takes two passes over the basis, and one wait a step brings the
/// new Hessenberg column to the host. It is repeated where the product with a sum of the basis shows that it has left too much.
/// </summary>
internal sealed class Gmres(Workspace workspace, int size, Operator a, Operator preconditioner, int restart) : IterativeMethod(workspace)
{
    // A basis that is this far from orthogonal changes the residual that GMRES minimizes by about as much.
    private const double LargestOverlap = 1e-6;

    private readonly DeviceVector[] v = [.. Enumerable.Range(0, restart + 1).Select(_ => workspace.Vector(size))];
    private readonly DeviceVector[] z = [.. Enumerable.Range(0, restart).Select(_ => workspace.Vector(size))];
    private readonly Scalars column = workspace.Scalars(restart + 2), projections = workspace.Scalars(restart);
    private readonly DeviceVector sum = workspace.Vector(size);
    private readonly double[][] h = [.. Enumerable.Range(0, restart).Select(j => new double[j + 3])];
    private readonly double[] cos = new double[restart], sin = new double[restart], g = new double[restart + 1];
    private readonly double[] y = new double[restart];

    public override void Iterate(DeviceVector r, ConvergenceMonitor monitor)
    {
        column[0] = Normalize(r, v[0], monitor);
        column[1] = monitor.Target;
        bool goOn = column.Read(g.AsSpan(0, 2)) == (int)Halt.None;
        double target = g[1];
        int steps = 0;
        (int Steps, double Norm) beforeMark = default;
        while (goOn && steps < restart && Math.Abs(g[steps]) > target)
        {
            beforeMark = Math.Abs(g[steps]) > monitor.Mark ? (steps, Math.Abs(g[steps])) : beforeMark;
            preconditioner.Apply(v[steps], z[steps]);
            a.Apply(z[steps], v[steps + 1]);
            if (!Orthogonalize(steps + 1, monitor) || !Rotate(steps))
            {
                break;
            }

            goOn = monitor.HostStep(Math.Abs(g[++steps]));
        }

        // A failed inner solve has halted the device, but the steps before it still count.
        var halt = (Halt)column.Read([]);
        Scalars.Queue.Resume();
        if (beforeMark.Norm > 0 && Math.Abs(g[steps]) < monitor.Mark)
        {
            var earlier = monitor.PassMark(beforeMark.Norm);
            earlier.Set(monitor.X);
            AddSolution(beforeMark.Steps, earlier);
        }

        AddSolution(steps, monitor.X);
        monitor.EndHostSteps(Math.Abs(g[steps]));
        halt = halt != Halt.None ? halt
            : Math.Abs(g[steps]) <= target ? Halt.Converged
            : goOn && steps < restart ? Halt.Breakdown
            : Halt.None;
        Scalars.Queue.Flush();
        monitor.HaltUnless(Scalars.Constant(halt == Halt.None ? 1 : 0), halt);
    }

    private Scalar Normalize(DeviceVector source, DeviceVector target, ConvergenceMonitor monitor)
    {
        var norm = Norm(source, monitor);
        target.Set(Scalar.DivideOrZero(Scalars.Constant(1), norm) * source);
        return norm;
    }

    // Fills the column of the new vector, and one place more with its overlap. False if the device has halted.
    private bool Orthogonalize(int count, ConvergenceMonitor monitor)
    {
        var w = v[count];
        sum.Set(count == 1 ? v[0] : sum + v[count - 1]);
        for (int round = 0; round < 2; round++)
        {
            var weighted = monitor.Weighted(w);
            for (int i = 0; i < count; i++)
            {
                projections[i] = Dot(v[i], weighted);
                column[i] = round == 0 ? projections[i] : column[i] + projections[i];
            }

            for (int i = 0; i < count; i += 2)
            {
                w.Subtract(i + 1 < count ? (projections[i] * v[i]) + (projections[i + 1] * v[i + 1]) : projections[i] * v[i]);
            }

            column[count] = Norm(w, monitor);
            column[count + 1] = Dot(sum, monitor.Weighted(w));
            if (column.Read(h[count - 1]) != (int)Halt.None)
            {
                return false;
            }

            if (Math.Abs(h[count - 1][count + 1]) <= LargestOverlap * h[count - 1][count])
            {
                break;
            }
        }

        w.Set(Scalar.DivideOrZero(Scalars.Constant(1), column[count]) * w);
        return true;
    }

    // Makes column j triangular by Givens rotations. False if it adds nothing to the space, or is not finite.
    private bool Rotate(int j)
    {
        var c = h[j];
        for (int i = 0; i < j; i++)
        {
            (c[i], c[i + 1]) = ((cos[i] * c[i]) + (sin[i] * c[i + 1]), (cos[i] * c[i + 1]) - (sin[i] * c[i]));
        }

        double length = double.Hypot(c[j], c[j + 1]);
        if (!double.IsNormal(length))
        {
            return false;
        }

        (cos[j], sin[j], c[j]) = (c[j] / length, c[j + 1] / length, length);
        (g[j], g[j + 1]) = (cos[j] * g[j], -sin[j] * g[j]);
        return true;
    }

    // x += Zy, where Ry = g by back substitution.
    private void AddSolution(int steps, DeviceVector x)
    {
        g.AsSpan(0, steps).CopyTo(y);
        for (int j = steps - 1; j >= 0; j--)
        {
            y[j] /= h[j][j];
            for (int i = 0; i < j; i++)
            {
                y[i] -= h[j][i] * y[j];
            }

            x.Add(y[j] * z[j]);
        }
    }
}
