using GpuSelfDual.Problems.Grids;

namespace GpuSelfDual.Problems.Equations;

/// <summary>The three-point differences of an equation along an evenly spaced axis of points between two Dirichlet sides.</summary>
/// <remarks>
/// Regrouping the arithmetic changes last bits. That can break exact skewness, and moves the iteration counts of the
/// paper's ill-conditioned examples.
/// </remarks>
internal sealed class AxisStencil
{
    private readonly int axis;
    private readonly GridAxis line;
    private readonly Coefficient? diffusion;
    private readonly Coefficient? wind;
    private readonly ConvectionScheme scheme;
    private readonly ConvectionForm form;
    private readonly double overH;
    private readonly double overHSquared;

    public AxisStencil(ConvectionDiffusion equation, Grid grid, int axis)
    {
        (this.axis, line, scheme, form) = (axis, grid.Axes[axis], equation.Scheme, equation.Form);
        (overH, overHSquared) = (1 / line.Spacing, 1 / (line.Spacing * line.Spacing));
        var (ownDiffusion, diffusionName, ownWind, windName) = axis switch
        {
            0 => (equation.DiffusionX, nameof(equation.DiffusionX), equation.WindX, nameof(equation.WindX)),
            1 => (equation.DiffusionY, nameof(equation.DiffusionY), equation.WindY, nameof(equation.WindY)),
            _ => (equation.DiffusionZ, nameof(equation.DiffusionZ), equation.WindZ, nameof(equation.WindZ)),
        };
        diffusion = Coefficient.Of(ownDiffusion, diffusionName, mayBeNegative: false)
            ?? Coefficient.Of(equation.Diffusion, nameof(equation.Diffusion), mayBeNegative: false);
        wind = Coefficient.Of(ownWind, windName);
        Fluxes = new AxisFluxes(equation, grid, axis, diffusion, wind);
        Applies = line.IsEvenPoints && form != ConvectionForm.Conservative && grid.UnknownCount == grid.PointCount
            && Array.TrueForAll(Fluxes.Ends, wall => wall.Kind == BoundaryKind.Value);
    }

    /// <summary>The form for every other axis.</summary>
    public AxisFluxes Fluxes { get; }

    public bool Applies { get; }

    /// <summary>The point moved along this axis to another node.</summary>
    public GridPoint AtNode(GridPoint point, int node) => point.MovedTo(axis, line.Node(node));

    /// <summary>Sets the weights of the two neighbours to those of −(k u′)′, and adds to the centre's.</summary>
    public void SetDiffusion(GridPoint point, int node, out double before, ref double centre, out double after)
    {
        before = -(diffusion?.At(point.MovedTo(axis, line.FaceBefore(node))) ?? 1) * overHSquared;
        after = -(diffusion?.At(point.MovedTo(axis, line.FaceBefore(node + 1))) ?? 1) * overHSquared;
        centre -= before + after;
    }

    public void AddConvection(GridPoint point, int node, ref double before, ref double centre, ref double after)
    {
        if (wind is null)
        {
            return;
        }

        double rate = wind.At(point) * overH;
        if (form == ConvectionForm.Advective)
        {
            AddAdvective(rate, ref before, ref centre, ref after);
        }
        else
        {
            double rateBefore = wind.At(AtNode(point, node - 1)) * overH;
            double rateAfter = wind.At(AtNode(point, node + 1)) * overH;
            AddSkew(rateBefore, rate, rateAfter, ref before, ref centre, ref after);
        }
    }

    /// <summary>w u′, where a rate is w / h.</summary>
    private void AddAdvective(double rate, ref double before, ref double centre, ref double after)
    {
        if (scheme == ConvectionScheme.Centred)
        {
            before -= rate / 2;
            after += rate / 2;
        }
        else if (scheme == ConvectionScheme.Backward || rate > 0)
        {
            before -= rate;
            centre += rate;
        }
        else
        {
            centre -= rate;
            after += rate;
        }
    }

    /// <summary>((w u)′ + w u′) / 2.</summary>
    private void AddSkew(double rateBefore, double rate, double rateAfter, ref double before, ref double centre, ref double after)
    {
        // The rows on both sides of a face compute the same bits for it.
        (double faceBefore, double faceAfter) = ((rateBefore + rate) / 2, (rate + rateAfter) / 2);
        switch (scheme)
        {
            case ConvectionScheme.Centred:
                before -= faceBefore / 2;
                after += faceAfter / 2;
                break;
            case ConvectionScheme.Backward:
                before = before - rateBefore / 2 - rate / 2;
                centre = centre + rate / 2 + rate / 2;
                break;
            default:
                // The centred form plus a diffusion of |w| h / 2 on each face, so the symmetric part is semidefinite.
                before -= Math.Max(faceBefore, 0);
                centre += (Math.Abs(faceBefore) + Math.Abs(faceAfter)) / 2;
                after += Math.Min(faceAfter, 0);
                break;
        }
    }
}
