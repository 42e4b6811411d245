namespace GpuSelfDual.Problems;

/// <summary>How a <see cref="TimeStepper"/> weighs the two ends of a step.</summary>
public enum TimeScheme
{
    /// <summary>The end alone. First order, and it damps whatever the step cannot follow.</summary>
    ImplicitEuler,

    /// <summary>Both equally. Second order, but a sharp feature rings under long steps.</summary>
    CrankNicolson,
}
