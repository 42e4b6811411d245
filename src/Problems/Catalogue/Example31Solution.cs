namespace GpuSelfDual.Problems;

/// <summary>The solutions that the paper prescribes in Example 3.1.</summary>
public enum Example31Solution
{
    /// <summary>x sin(πx), used in Table 2 with 64 unknowns.</summary>
    Sine,

    /// <summary>x (1 − x) / cos x, used in Table 3 with 128 unknowns.</summary>
    Secant,
}
