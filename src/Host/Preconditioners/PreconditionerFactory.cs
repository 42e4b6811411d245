using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Builds the approximations of A⁻¹ that need the entries of A.</summary>
internal static class PreconditionerFactory
{
    public static Operator Create(Workspace workspace, DeviceSystem system, Route route, SolverOptions options)
    {
        var matrix = system.Matrix;
        switch (route.Preconditioner)
        {
            case Preconditioner.Jacobi:
                return Jacobi.Create(workspace, matrix);
            case Preconditioner.Line:
                return LineSolver.Create(workspace, matrix, LineSolver.Pivots.KeepLarge);
            case Preconditioner.Lu:
                return DirectSolvers.Lu(workspace, matrix.Csr, options.FactorizationBytes);
        }

        Operator Build(HostMatrix free) => route.Preconditioner switch
        {
            Preconditioner.Sweep => LineSweep.Create(workspace, free),
            Preconditioner.Multigrid => Multigrid(workspace, free),
            _ => Reordering.Build(workspace, route.Upwinded ? Upwinding.Apply(workspace.Workers, free.Csr) : free.Csr, IncompleteLu.Create),
        };

        Operator BuildWithoutFixed(HostMatrix whole) =>
            FixedUnknowns.Exist(system.Source.Matrix!) ? FixedUnknowns.Eliminate(workspace, whole, Build) : Build(whole);

        return route.Equilibrated
            ? Equilibration.Build(workspace, matrix.Csr, columnsToo: false, scaled => BuildWithoutFixed(new HostMatrix(workspace, scaled)))
            : BuildWithoutFixed(matrix);
    }

    public static Operator Multigrid(Workspace workspace, HostMatrix matrix) =>
        matrix.Grid is not null
            ? GridMultigrid.Create(workspace, matrix)
            : Reordering.Build(workspace, matrix.Csr, AlgebraicMultigrid.Create);
}
