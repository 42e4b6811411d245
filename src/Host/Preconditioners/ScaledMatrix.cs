using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners;

/// <summary>A matrix from the user, with the factor that fits it to the scaled system.</summary>
internal sealed record ScaledMatrix(IRowReader Rows, double Factor)
{
    /// <summary>All of it on the host, which may take a download.</summary>
    public SparseMatrix Given => Rows.Whole;

    public HostMatrix In(Workspace workspace) => new(workspace, Rows, Factor);
}
