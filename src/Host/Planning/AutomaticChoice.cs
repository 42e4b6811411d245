using GpuSelfDual.Methods;
using GpuSelfDual.Recipes;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;
using GpuSelfDual.Weights;

namespace GpuSelfDual.Planning;

/// <summary>Turns measurements of a matrix into routes: the likely fastest first, the most robust last.</summary>
internal sealed class AutomaticChoice(DeviceSystem system, RouteMaker make)
{
    // With incomplete factors GMRES is more robust than BiCGSTAB. Up to this size its 61 vectors take 100 MB.
    private const int LargestForGmres = 200_000;

    private readonly Measurements measured = make.Measured;

    private bool IsSmall => system.Size <= SystemSizes.Small;

    /// <summary>The routes when nothing is given.</summary>
    public IEnumerable<Route> Routes()
    {
        if (!measured.IsLines && !measured.IsSymmetric && measured.SuitsJacobiWeight)
        {
            const string Reason = "The symmetric part is diagonally dominant, so its diagonal is a good weight and needs no set-up.";
            var route = make.SelfDual(SolverMethod.SelfDualCg, InnerSolver.Jacobi, isIterated: true, Reason);
            yield return route with { Patience = Patiences.CentredConvection };
        }

        if (!measured.IsLines && measured.IsSymmetric && measured.HasPositiveDiagonal)
        {
            var preconditioner = measured.SuitsJacobiWeight ? Preconditioner.Jacobi : Preconditioner.Multigrid;
            var route = make.With(SolverMethod.Cg, preconditioner, "The matrix is symmetric, with a diagonal of one sign.");
            yield return route with { Patience = Patiences.SymmetricMultigrid };
        }

        Route[] iterative = [.. Approximations(SolverMethod.BiCgStab, MethodFamily.General)];
        foreach (var route in iterative)
        {
            bool prefersGmres = route.Preconditioner.Kind == Preconditioner.Ilu && system.Size <= LargestForGmres;
            yield return prefersGmres ? route with { Method = SolverMethod.Gmres } : route;
        }

        yield return Factorization(SolverMethod.Gmres);
        yield return iterative[^1] with
        {
            Patience = Patiences.Long,
            Reason = "The factorization did not solve it, so an iteration gets more time.",
        };

        const string LastReason = "CG on the row-scaled normal equations converges for any nonsingular matrix, if slowly.";
        var normal = make.With(SolverMethod.SelfDualCg, Preconditioner.None, LastReason);
        yield return normal with { Weight = new RowWeight(), Patience = Patiences.LastResort };
    }

    /// <summary>The preconditioners worth trying for a method that the user named. The last can always be built.</summary>
    public IEnumerable<Route> Preconditioned(SolverMethod method, MethodFamily family) =>
        family == MethodFamily.Symmetric ? ForSymmetricMethod(method) : ForGeneralMethod(method, family);

    private IEnumerable<Route> ForSymmetricMethod(SolverMethod method)
    {
        if (measured.HasPositiveDiagonal && !measured.SuitsJacobiWeight)
        {
            var route = make.With(method, Preconditioner.Multigrid, "The diagonal has one sign.");
            yield return route with { Patience = Patiences.SymmetricMultigrid };
        }

        var simple = measured.HasPositiveDiagonal ? Preconditioner.Jacobi : Preconditioner.None;
        yield return make.With(method, simple, "It is positive definite for this matrix.");
    }

    private IEnumerable<Route> ForGeneralMethod(SolverMethod method, MethodFamily family)
    {
        foreach (var route in Approximations(method, family))
        {
            yield return route;
        }

        if (IsSmall)
        {
            yield return Factorization(method);
        }

        yield return make.With(method, Preconditioner.None, "No preconditioner helped.");
    }

    private Route Factorization(SolverMethod method)
    {
        const string Reason = "The iterative choices stalled, which leaves a sparse LU factorization.";
        return make.With(method, Preconditioner.Lu, Reason) with { Patience = Patiences.Exact };
    }

    private IEnumerable<Route> Approximations(SolverMethod method, MethodFamily family)
    {
        if (measured.IsLines)
        {
            const string Reason = "The matrix is tridiagonal, or made of independent lines.";
            yield return make.With(method, Preconditioner.Line, Reason) with { Patience = Patiences.Exact };
        }

        // A sweep across the wind takes one line after another, which suits a few cores but would leave a GPU idle.
        bool sweepSuitsDevice = !system.IsOnAccelerator || measured.IsCalmAcrossLines;
        if (family == MethodFamily.General && measured.IsDiffusive && measured.SuitsSweep && sweepSuitsDevice)
        {
            const string Reason = "Convection in one direction dominates on a grid, so one sweep of line solves nearly solves it.";
            var route = make.With(method, Preconditioner.Sweep, Reason);
            yield return route with { Patience = measured.NeedsUpwinding ? Patiences.CentredConvection : Patiences.Sweep };
        }

        if (measured.IsDominant && family == MethodFamily.General)
        {
            const string Reason = "The diagonal dominates every row or every column, and needs no set-up.";
            yield return make.With(method, Preconditioner.Jacobi, Reason) with { Patience = Patiences.Dominant };
        }

        int patience = IsSmall ? Patiences.SmallSystem : Patiences.LargeSystem;
        foreach (var route in measured.HasDenseRow ? [] : Hierarchies(method))
        {
            yield return route with { Patience = patience };
        }

        const string IluReason = "Multigrid does not suit the matrix, so incomplete factors are tried.";
        yield return make.With(method, Preconditioner.Ilu, IluReason) with { Patience = patience };
    }

    private IEnumerable<Route> Hierarchies(SolverMethod method)
    {
        if (measured.IsDiffusive)
        {
            yield return make.With(method, Preconditioner.Multigrid, MultigridReason());
        }

        // Where multigrid has failed on a matrix that looks diffusive, scaling is worth a try only before a costly factorization.
        bool isWorthScaling = measured.IsDiffusive ? !IsSmall && !measured.IsSymmetric : measured.IsDiffusiveByRows;
        if (!measured.HasZeroDiagonal && isWorthScaling)
        {
            const string Reason = "The matrix may resemble diffusion once its rows are scaled.";
            var scaled = new Equilibrated(make.RecipeFor(Preconditioner.Multigrid, method));
            yield return make.With(method, scaled, Reason);
        }
    }

    private string MultigridReason() => system.Solved.Matrix.Grid is { } grid
        ? $"The matrix is a convection-diffusion stencil on a {grid.Nx} x {grid.Ny}{(grid.Nz > 1 ? $" x {grid.Nz}" : "")} grid."
        : "The symmetric part resembles diffusion, and there is no grid, so the hierarchy is algebraic.";
}
