namespace GpuSelfDual;

/// <summary>Turns measurements of a matrix into routes: the likely fastest first, the most robust last.</summary>
internal sealed class AutomaticChoice(DeviceSystem system, Measurements measured, bool isAccelerator)
{
    /// <summary>The routes when nothing is given.</summary>
    public IEnumerable<Route> Routes()
    {
        if (!measured.IsLines && !measured.IsSymmetric && measured.SuitsJacobiWeight)
        {
            const string Reason = "The symmetric part is diagonally dominant, so its diagonal is a good weight and needs no set-up.";
            yield return new Route(SolverMethod.SelfDualCg, Preconditioner.None, Reason) { Inner = InnerSolver.Jacobi, Iterated = true, Patience = 200 };
        }

        if (!measured.IsLines && measured.IsSymmetric && measured.HasPositiveDiagonal)
        {
            yield return new Route(SolverMethod.Cg, measured.SuitsJacobiWeight ? Preconditioner.Jacobi : Preconditioner.Multigrid, "The matrix is symmetric, with a diagonal of one sign.")
            {
                Patience = 100,
            };
        }

        // GMRES is the more robust, but keeps 61 vectors.
        Route[] iterative = [.. Preconditioned(SolverMethod.BiCgStab, MethodFamily.General).SkipLast(1)];
        foreach (var route in iterative)
        {
            yield return route.Preconditioner == Preconditioner.Ilu && system.Size <= 10 * Planner.SmallSize ? route with { Method = SolverMethod.Gmres } : route;
        }

        yield return new Route(SolverMethod.Gmres, Preconditioner.Lu, "The iterative choices stalled, which leaves a sparse LU factorization.") { Patience = 10 };
        yield return iterative[^1] with { Patience = 1000, Reason = "The factorization did not solve it, so an iteration gets more time." };
        yield return new Route(SolverMethod.SelfDualCg, Preconditioner.None, "CG on the row-scaled normal equations converges for any nonsingular matrix, if slowly.")
        {
            Equilibrated = true,
            Patience = 2000,
        };
    }

    /// <summary>The preconditioners worth trying for a method. The last is the fallback that can always be built.</summary>
    public IEnumerable<Route> Preconditioned(SolverMethod method, MethodFamily family)
    {
        if (family == MethodFamily.Symmetric)
        {
            if (measured.HasPositiveDiagonal && !measured.SuitsJacobiWeight)
            {
                yield return new Route(method, Preconditioner.Multigrid, "The diagonal has one sign.") { Patience = 100 };
            }

            yield return new Route(method, measured.HasPositiveDiagonal ? Preconditioner.Jacobi : Preconditioner.None, "It is positive definite for this matrix.");
            yield break;
        }

        if (measured.IsLines)
        {
            yield return new Route(method, Preconditioner.Line, "The matrix is tridiagonal, or made of independent lines.") { Patience = 10 };
        }

        // A sweep takes one line after another, which suits a few cores but would leave a GPU idle.
        if (!isAccelerator && family == MethodFamily.General && measured.IsDiffusive && measured.SweepDefect <= 2)
        {
            yield return new Route(method, Preconditioner.Sweep, "Convection in one direction dominates on a grid, so a downwind sweep nearly solves it.")
            {
                Patience = measured.NeedsUpwinding ? 200 : 6,
            };
        }

        // With a small matrix, the factorization that follows is cheaper than waiting.
        int patience = system.Size <= Planner.SmallSize ? 60 : 150;
        if (measured.IsDiffusive)
        {
            yield return new Route(method, Preconditioner.Multigrid, system.Matrix.Grid is { } grid
                ? $"The matrix is a convection-diffusion stencil on a {grid.Nx} x {grid.Ny}{(grid.Nz > 1 ? $" x {grid.Nz}" : "")} grid."
                : "The symmetric part resembles diffusion, and there is no grid, so the hierarchy is algebraic.")
            {
                Patience = patience,
            };
        }

        if (!measured.HasZeroDiagonal && (measured.IsDiffusive ? system.Size > Planner.SmallSize && !measured.IsSymmetric : measured.MeanRow <= 2))
        {
            yield return new Route(method, Preconditioner.Multigrid, "The matrix may resemble diffusion once its rows are scaled.")
            {
                Equilibrated = true,
                Patience = patience,
            };
        }

        yield return new Route(method, Preconditioner.Ilu, "Multigrid does not suit the matrix, so incomplete factors are tried.")
        {
            Upwinded = measured.NeedsUpwinding,
            Patience = patience,
        };
        yield return new Route(method, Preconditioner.None, "No preconditioner helped.");
    }
}
