namespace GpuSelfDual.Solving.Planning;

/// <summary>What a route is expected to cost on the device at hand, in the unit of <see cref="Preconditioners.Work"/>.</summary>
/// <param name="Build">Its set-up.</param>
/// <param name="PerDigit">Its iterations for each digit of the residual.</param>
/// <param name="PerSolve">Those that it takes however few digits are needed.</param>
internal sealed record Price(double Build, double PerDigit, double PerSolve = 0)
{
    /// <summary>Routes are compared by their price for this many digits, before any has run.</summary>
    public const double UsualDigits = 8;

    /// <summary>If set, this price is only a lower bound. That one is dear to find, so is asked for only where it decides.</summary>
    public Lazy<Price>? Closer { get; init; }

    /// <summary>False for factors that would exceed their budget.</summary>
    public bool IsFinite => double.IsFinite((Closer?.Value ?? this).Build);

    public double Usual => Of(UsualDigits);

    public double Of(double digits) => Build + PerSolve + (PerDigit * digits);

    /// <summary>The same, or any figure above the limit if it is above.</summary>
    public double Of(double digits, double limit) => Closer is not null && Of(digits) <= limit ? Closer.Value.Of(digits) : Of(digits);
}
