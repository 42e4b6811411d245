// Solves a small non-symmetric system with one call.
using GpuSelfDual;

//  4x −  y      = 2
// −2x + 4y −  z = 3
//      −2y + 4z = 8
var a = SparseMatrix.FromTriplets(
    rowCount: 3,
    columnCount: 3,
    rowIndices: [0, 0, 1, 1, 1, 2, 2],
    columnIndices: [0, 1, 0, 1, 2, 1, 2],
    values: [4, -1, -2, 4, -1, -2, 4]);

SolveResult result = SparseSolver.Solve(a, [2, 3, 8]);

Console.WriteLine(result);
Console.WriteLine($"x = {result.X[0]:g6}, y = {result.X[1]:g6}, z = {result.X[2]:g6}");

double error = result.X.Zip([1.0, 2.0, 3.0], (found, exact) => Math.Abs(found - exact)).Max();
return result.Converged && error < 1e-6 ? 0 : 1;
