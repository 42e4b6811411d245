// A Math.NET program, switched over by changing the line that makes its solver.
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Solvers;

const int Size = 2000;

// A ring in which each cell feels its neighbours, the one behind it most.
var a = Matrix<double>.Build.SparseOfIndexed(Size, Size, Enumerable.Range(0, Size).SelectMany(i => new[]
{
    (i, (i + Size - 1) % Size, -1.5),
    (i, i, 2.01),
    (i, (i + 1) % Size, -0.5),
}));
var exact = Vector<double>.Build.Dense(Size, i => Math.Sin(i * i));
var b = a * exact;
var iterator = new Iterator<double>(new IterationCountStopCriterion<double>(1000), new ResidualStopCriterion<double>(1e-10));

// This was: var solver = new BiCgStab();
var solver = new GpuSelfDual.MathNetSolver();

var x = a.SolveIterative(b, solver, iterator);

double error = (x - exact).InfinityNorm();
Console.WriteLine(solver.LastReport);
Console.WriteLine($"Math.NET's iterator says {iterator.Status}, and the largest error is {error:0.0e+0}.");
return iterator.Status == IterationStatus.Converged && error < 1e-7 ? 0 : 1;
