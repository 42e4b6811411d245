namespace GpuSelfDual.Problems.Equations;

internal enum BoundaryKind
{
    Value,
    Flux,
    Closed,
    Periodic,
}
