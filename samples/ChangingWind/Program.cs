// A puff of pollutant drifts in a wind that turns. Each implicit Euler step has a new matrix, but the wind enters
// only its skew part, so the factorization of the symmetric part As is made once.
using GpuSelfDual;
using GpuSelfDual.Problems;

const int Steps = 30;
const double TimeStep = 0.01;

var grid = new Grid(127, 127);
double[] concentration = grid.Sample(p => Math.Exp(-300 * (Math.Pow(p.X - 0.4, 2) + Math.Pow(p.Y - 0.4, 2))));
double[] b = new double[grid.UnknownCount];
var expected = Centre();
int setUps = 0;

// Each step starts from the last. The reduction makes it solve for the change, however small that is beside the whole.
var options = new SolverOptions { Method = SolverMethod.SelfDualCg, Inner = InnerSolver.Exact, Iterated = true, ResidualReduction = 1e-6 };
using var solver = new SparseSolver(StepMatrix((0, 0)), options);
for (int step = 1; step <= Steps; step++)
{
    var wind = (X: Math.Cos(Math.PI * step / Steps), Y: Math.Sin(Math.PI * step / Steps));
    for (int i = 0; i < b.Length; i++)
    {
        b[i] = concentration[i] / TimeStep;
    }

    solver.ReplaceMatrix(StepMatrix(wind));
    SolveReport report = solver.Solve(b, concentration, initialGuess: concentration);
    if (!report.Converged)
    {
        Console.Error.WriteLine(report.Message);
        return 1;
    }

    setUps += report.Outcome.ReusedSetup ? 0 : 1;
    expected = (expected.X + (TimeStep * wind.X), expected.Y + (TimeStep * wind.Y));
    if (step % 5 == 0)
    {
        Console.WriteLine(
            $"t = {step * TimeStep:0.00}: the puff is at ({Centre().X:0.000}, {Centre().Y:0.000}) after {report.Iterations} iterations");
    }
}

// Away from the walls, the centre of mass moves exactly with the wind.
double miss = double.Hypot(Centre().X - expected.X, Centre().Y - expected.Y);
Console.WriteLine($"{Steps} matrices, {setUps} set-up. The puff ends {miss:0.0e+0} from where the wind should take it.");
return setUps == 1 && miss < 1e-4 ? 0 : 1;

SparseMatrix StepMatrix((double X, double Y) wind) => new ConvectionDiffusion
{
    Diffusion = _ => 0.005,
    WindX = _ => wind.X,
    WindY = _ => wind.Y,
    Reaction = _ => 1 / TimeStep,
    Scheme = ConvectionScheme.Centred,
    Form = ConvectionForm.Skew,
}.Assemble(grid).Matrix;

(double X, double Y) Centre()
{
    double Mean(Func<GridPoint, double> of) =>
        concentration.Select((value, i) => value * of(grid.Coordinates(i))).Sum() / concentration.Sum();
    return (Mean(p => p.X), Mean(p => p.Y));
}
