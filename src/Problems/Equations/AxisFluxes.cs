using GpuSelfDual.Problems.Grids;

namespace GpuSelfDual.Problems.Equations;

/// <summary>
/// An equation along one axis as a balance of the fluxes through a node's two faces. It takes any spacing and any boundary.
/// Where a side is not Dirichlet's, the node beside it stands for all that lies up to that side.
/// </summary>
internal sealed class AxisFluxes(ConvectionDiffusion equation, Grid grid, int axis, Coefficient? diffusion, Coefficient? wind)
{
    private readonly GridAxis line = grid.Axes[axis];
    private readonly Wall solid = new(equation.OnSolids ?? Boundary.Closed, nameof(equation.OnSolids), equation);

    /// <summary>The side before the first node, and that after the last.</summary>
    public Wall[] Ends { get; } = [.. equation.SidesOf(axis).Select(side => new Wall(side.Boundary, side.Name, equation))];

    public double Width(int node) => Face(node + 1) - Face(node);

    /// <summary>Adds one face's share of a row: to the centre, to the neighbour's weight, and to the right-hand side.</summary>
    /// <param name="point">The node's position.</param>
    /// <param name="node">Its number along the axis.</param>
    /// <param name="side">0 for the face before it, and 1 for that after.</param>
    /// <param name="neighbour">What <see cref="Neighbourhood"/> finds there.</param>
    /// <param name="row">The sums.</param>
    /// <returns>The neighbour's weight.</returns>
    public double AddFace(GridPoint point, int node, int side, int neighbour, ref RowSums row)
    {
        int sign = (2 * side) - 1;
        bool isAtEnd = (uint)(node + sign) >= (uint)line.Count;
        var wall = neighbour >= 0 ? null : neighbour == Neighbourhood.Solid ? solid : Ends[side];
        if (wall?.Kind == BoundaryKind.Closed)
        {
            return 0;
        }

        // What lies beyond the face is a node, the node at the other end, or the wall itself.
        double here = line.Node(node), face = Face(node + side), beyond = neighbour == Neighbourhood.Solid ? face : line.Node(node + sign);
        double around = wall is null && isAtEnd ? (side == 0 ? line.End - line.Node(line.Count - 1) : line.Node(0) - line.Start) : 0;
        double distance = Math.Abs(beyond - here) + around, width = Width(node);

        // The rows on both sides of a face read it at the same point, so that what one loses the other gains.
        var atFace = point.MovedTo(axis, around > 0 ? line.Start : face);
        double conductance = (diffusion?.At(atFace) ?? 1) / distance;
        double outflow = sign * (wind?.At(equation.Form == ConvectionForm.Advective ? point : atFace) ?? 0);
        double share = equation.Scheme switch
        {
            ConvectionScheme.Centred => Math.Abs(face - here) / distance,
            ConvectionScheme.Backward => 1 - side,
            _ => outflow > 0 ? 0 : 1,
        };
        double kept = equation.Form switch
        {
            ConvectionForm.Advective => 1,
            ConvectionForm.Skew => 0.5,
            _ => 0,
        };
        double own = outflow * (1 - share - kept), other = outflow * share;
        if (wall is null)
        {
            row.Centre += (own + conductance) / width;
            return (other - conductance) / width;
        }

        var atWall = point.MovedTo(axis, beyond);
        double g = wall.ValueAt(atWall), alpha = wall.ExchangeAt(atWall);
        if (wall.Kind == BoundaryKind.Value)
        {
            row.Centre += (own + conductance) / width;
            row.Load -= (other - conductance) * g / width;
            return 0;
        }

        // The wall's value is fromNode·u + offset, and the diffusive outflow is α times that, less g.
        double fromNode = conductance + alpha > 0 ? conductance / (conductance + alpha) : 1;
        double offset = conductance + alpha > 0 ? g / (conductance + alpha) : 0;
        row.Centre += (own + ((other + alpha) * fromNode)) / width;
        row.Load += (g - ((other + alpha) * offset)) / width;
        return 0;
    }

    private double Face(int before) => before == 0 && Ends[0].Kind != BoundaryKind.Value ? line.Start
        : before == line.Count && Ends[1].Kind != BoundaryKind.Value ? line.End
        : line.FaceBefore(before);
}

/// <summary>A row's diagonal entry and its right-hand side, while they are summed.</summary>
internal record struct RowSums(double Centre, double Load);
