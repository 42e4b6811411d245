namespace GpuSelfDual;

/// <summary>The signs of the eigenvalues of a symmetric part As.</summary>
public enum Definiteness
{
    /// <summary>All are positive.</summary>
    PositiveDefinite = 1,

    /// <summary>All are negative. The solvers then work with −A.</summary>
    NegativeDefinite,

    /// <summary>One is zero to working precision, and the others do not differ in sign.</summary>
    Semidefinite,

    /// <summary>Both signs occur.</summary>
    Indefinite,
}
