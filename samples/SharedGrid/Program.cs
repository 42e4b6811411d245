// Each rank assembles and solves for its own rows. Build it, and start it with: mpirun -n 4 dotnet SharedGrid.dll
using GpuSelfDual.Mpi;
using GpuSelfDual.Problems;

var world = MpiCommunicator.World;
var grid = new Grid(511, 511);
var (first, count) = world.ShareOf(grid.UnknownCount);

// With these walls and this wind, u = y solves the equation exactly.
var equation = new ConvectionDiffusion { WindX = _ => 40, WindY = _ => 10, Source = _ => 10, BoundaryValue = p => p.Y };
LinearSystemRows own = world.Together(() => equation.AssembleRows(grid, first, count));

using var solver = new DistributedSolver(world, own.Rows);
var result = solver.Solve(own.RightHandSide);
double error = result.X.Select((u, i) => Math.Abs(u - grid.Coordinates((int)first + i).Y)).DefaultIfEmpty().Max();
Console.WriteLine($"{world}: {result}; largest error {error:0.0e+0}");
return result.Converged && error < 1e-5 ? 0 : 1;
