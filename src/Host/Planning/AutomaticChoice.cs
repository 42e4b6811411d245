namespace GpuSelfDual;

/// <summary>Turns measurements of a matrix into routes: the likely fastest first, the most robust last.</summary>
internal sealed class AutomaticChoice(DeviceSystem system, Measurements measured, bool isAccelerator)
{
    private bool IsSmall => system.Size <= Planner.SmallSize;

    /// <summary>The routes when nothing is given.</summary>
    public IEnumerable<Route> Routes()
    {
        if (!measured.IsLines && !measured.IsSymmetric && measured.SuitsJacobiWeight)
        {
            const string Reason = "The symmetric part is diagonally dominant, so its diagonal is a good weight and needs no set-up.";
            yield return new Route(SolverMethod.SelfDualCg, Preconditioner.None, Reason)
            {
                Inner = InnerSolver.Jacobi,
                Iterated = true,
                Patience = 200,
            };
        }

        if (!measured.IsLines && measured.IsSymmetric && measured.HasPositiveDiagonal)
        {
            var preconditioner = measured.SuitsJacobiWeight ? Preconditioner.Jacobi : Preconditioner.Multigrid;
            yield return new Route(SolverMethod.Cg, preconditioner, "The matrix is symmetric, with a diagonal of one sign.")
            {
                Patience = 100,
            };
        }

        // With incomplete factors GMRES is the more robust, where its 61 vectors are affordable.
        Route[] iterative = [.. Approximations(SolverMethod.BiCgStab, MethodFamily.General)];
        foreach (var route in iterative)
        {
            yield return route.Preconditioner == Preconditioner.Ilu && system.Size <= 10 * Planner.SmallSize
                ? route with { Method = SolverMethod.Gmres }
                : route;
        }

        yield return Factorization(SolverMethod.Gmres);
        yield return iterative[^1] with { Patience = 1000, Reason = "The factorization did not solve it, so an iteration gets more time." };

        const string LastReason = "CG on the row-scaled normal equations converges for any nonsingular matrix, if slowly.";
        yield return new Route(SolverMethod.SelfDualCg, Preconditioner.None, LastReason) { Equilibrated = true, Patience = 2000 };
    }

    /// <summary>The preconditioners worth trying for a method that the user named. The last can always be built.</summary>
    public IEnumerable<Route> Preconditioned(SolverMethod method, MethodFamily family)
    {
        if (family != MethodFamily.Symmetric)
        {
            return [.. Approximations(method, family),
                .. IsSmall ? [Factorization(method)] : (Route[])[],
                new(method, Preconditioner.None, "No preconditioner helped.")];
        }

        var simple = new Route(
            method, measured.HasPositiveDiagonal ? Preconditioner.Jacobi : Preconditioner.None, "It is positive definite for this matrix.");
        return measured.HasPositiveDiagonal && !measured.SuitsJacobiWeight
            ? [new(method, Preconditioner.Multigrid, "The diagonal has one sign.") { Patience = 100 }, simple]
            : [simple];
    }

    private static Route Factorization(SolverMethod method) =>
        new(method, Preconditioner.Lu, "The iterative choices stalled, which leaves a sparse LU factorization.") { Patience = 10 };

    private IEnumerable<Route> Approximations(SolverMethod method, MethodFamily family)
    {
        if (measured.IsLines)
        {
            yield return new Route(method, Preconditioner.Line, "The matrix is tridiagonal, or made of independent lines.")
            {
                Patience = 10,
            };
        }

        // A sweep across the wind takes one line after another, which suits a few cores but would leave a GPU idle.
        if (family == MethodFamily.General && measured.IsDiffusive && measured.SuitsSweep && (!isAccelerator || measured.IsCalmAcrossLines))
        {
            const string Reason = "Convection in one direction dominates on a grid, so one sweep of line solves nearly solves it.";
            yield return new Route(method, Preconditioner.Sweep, Reason) { Patience = measured.NeedsUpwinding ? 200 : 6 };
        }

        // With a small matrix, the factorization that follows is cheaper than waiting.
        int patience = IsSmall ? 60 : 150;
        if (measured.IsDiffusive)
        {
            string reason = system.Matrix.Grid is { } grid
                ? $"The matrix is a convection-diffusion stencil on a {grid.Nx} x {grid.Ny}{(grid.Nz > 1 ? $" x {grid.Nz}" : "")} grid."
                : "The symmetric part resembles diffusion, and there is no grid, so the hierarchy is algebraic.";
            yield return new Route(method, Preconditioner.Multigrid, reason) { Patience = patience };
        }

        if (!measured.HasZeroDiagonal && (measured.IsDiffusive ? !IsSmall && !measured.IsSymmetric : measured.MeanRow <= 2))
        {
            const string Reason = "The matrix may resemble diffusion once its rows are scaled.";
            yield return new Route(method, Preconditioner.Multigrid, Reason) { Equilibrated = true, Patience = patience };
        }

        const string IluReason = "Multigrid does not suit the matrix, so incomplete factors are tried.";
        yield return new Route(method, Preconditioner.Ilu, IluReason) { Upwinded = measured.NeedsUpwinding, Patience = patience };
    }
}
