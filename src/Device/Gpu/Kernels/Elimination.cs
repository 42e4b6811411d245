namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>
/// The map p → Pivot − Coupling / (p + Shift), from the pivot before some rows of a tridiagonal matrix to that of their last.
/// Composing two eliminates the row between them, so it is as stable as cyclic reduction. A line's first row has no coupling.
/// </summary>
internal readonly record struct Elimination(double Pivot, double Coupling, double Shift) : IStep<Elimination>
{
    public Elimination Then(Elimination next)
    {
        // An empty row, as of a missing cell, has no pivot and ties nothing.
        double between = Pivot + next.Shift, inverse = between != 0 ? 1 / between : 0;
        double left = Coupling * inverse, right = next.Coupling * inverse;
        return new(next.Pivot - right, left * right, Shift - left);
    }
}
