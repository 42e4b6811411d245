namespace GpuSelfDual.Devices.Algebra;

/// <summary>The kinds of product, each of which is a kernel of its own on a GPU.</summary>
internal enum ProductKind
{
    Diagonals,
    Rows,
    SingleRows,
}
