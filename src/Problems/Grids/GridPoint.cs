namespace GpuSelfDual.Problems;

/// <summary>A position in the domain of a <see cref="Grid"/>. Coordinates along axes that the grid lacks are 0.</summary>
/// <param name="X">The coordinate along axis 0.</param>
/// <param name="Y">The coordinate along axis 1.</param>
/// <param name="Z">The coordinate along axis 2.</param>
public readonly record struct GridPoint(double X, double Y = 0, double Z = 0)
{
    internal GridPoint MovedTo(int axis, double coordinate) =>
        new(axis == 0 ? coordinate : X, axis == 1 ? coordinate : Y, axis == 2 ? coordinate : Z);
}
