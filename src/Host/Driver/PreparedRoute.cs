using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Methods;
using GpuSelfDual.Operators;
using GpuSelfDual.Planning;
using GpuSelfDual.Recipes;

namespace GpuSelfDual.Driver;

/// <summary>A route that is set up. This is the one place where a description becomes operators and a method.</summary>
internal sealed record PreparedRoute(Route Route, Workspace Workspace, IterativeMethod Method, IReadOnlyList<string> Notes)
{
    public IReadOnlyList<HierarchyLevel> Hierarchy { get; private init; } = [];

    /// <summary>Builds in the set-up's workspace, which it frees if it fails.</summary>
    public static PreparedRoute Build(Route route, Setup setup)
    {
        try
        {
            var weight = route.Weight?.Build(setup);
            var preconditioner = route.Preconditioner.Build(setup with { M = weight });
            var parts = new MethodParts(setup.Workspace, setup.Size, setup.A, preconditioner)
            {
                M = weight ?? Operator.Identity,
                Restart = route.Restart,
                Guard = route.Inverse is { IsIteration: true } inner ? new DriftGuard(inner.Tolerance) : null,
            };
            var method = MethodCatalog.Create(route.Method, parts);
            return new PreparedRoute(route, setup.Workspace, method, setup.Notes) { Hierarchy = setup.Hierarchy.AsReadOnly() };
        }
        catch
        {
            setup.Workspace.Dispose();
            throw;
        }
    }
}
