using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Problems;

namespace GpuSelfDual.Cli.Input;

/// <summary>A system that was read or assembled, and where its parts came from.</summary>
/// <param name="Name">The file or problem.</param>
/// <param name="Matrix">A.</param>
/// <param name="RightHandSides">One b for each column.</param>
/// <param name="Origin">Where b came from: "file", "problem", or "ones" for A times ones.</param>
internal sealed record InputSystem(string Name, SparseMatrix Matrix, IReadOnlyList<double[]> RightHandSides, string Origin)
{
    public Grid? Grid { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    public int Size => Matrix.RowCount;

    public string Description => $"{Name}: {Prose.Count(Size, "unknown")}, {Prose.Count(Matrix.NonZeroCount, "nonzero")}";

    public static InputSystem Of(string problem, LinearSystem system)
    {
        var sides = Enumerable.Range(0, system.Grid.Dimensions).Select(axis => Invariant($"{system.Grid.PointsAlong(axis)}"));
        string name = $"{problem} ({string.Join(" x ", sides)})";
        return new(name, system.Matrix, [system.RightHandSide], "problem") { Grid = system.Grid };
    }

    public JsonObject AddTo(JsonObject json)
    {
        json["unknowns"] = Size;
        json["nonzeros"] = Matrix.NonZeroCount;
        json["rightHandSide"] = Origin;
        return json;
    }
}
