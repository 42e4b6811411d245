// Solves an integral equation whose matrix is dense and never stored: u(t) + k ∫₀ᵗ u(s) ds = 1, so u = exp(−kt).
using GpuSelfDual;

const int Size = 100_000;
const double Rate = 5, Step = 1.0 / Size;

// Unknown i is u in the middle of cell i. A running sum applies the five billion entries in one pass.
var a = LinearOperator.FromFunction(Size, (u, result) =>
{
    double integral = 0;
    for (int i = 0; i < Size; i++)
    {
        result[i] = u[i] + (Rate * (integral + (Step * u[i] / 2)));
        integral += Step * u[i];
    }
});
double[] b = [.. Enumerable.Repeat(1.0, Size)];

// The operator runs on the host, so a GPU would only add copies.
SolveResult solved = SparseSolver.Solve(a, b, new SolverOptions { Device = SolverDevice.Cpu });

double error = solved.X.Select((u, i) => Math.Abs(u - Math.Exp(-Rate * (i + 0.5) * Step))).Max();
Console.WriteLine(solved);
Console.WriteLine($"The largest error is {error:0.0e+0}.");
return solved.Converged && error < 1e-6 ? 0 : 1;
