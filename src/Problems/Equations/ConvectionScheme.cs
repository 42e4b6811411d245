namespace GpuSelfDual.Problems;

/// <summary>The finite difference that stands for a first derivative.</summary>
public enum ConvectionScheme
{
    /// <summary>The one-sided difference on the side that the wind comes from. First order.</summary>
    Upwind,

    /// <summary>(u[i] − u[i−1]) / h whatever the wind, as in the paper. First order, and unstable in a strong negative wind.</summary>
    Backward,

    /// <summary>(u[i+1] − u[i−1]) / 2h. Second order.</summary>
    Centred,
}
