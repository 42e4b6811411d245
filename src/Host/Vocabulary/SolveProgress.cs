namespace GpuSelfDual;

/// <summary>The state of a running solve.</summary>
/// <param name="Iteration">The outer iterations done so far.</param>
/// <param name="RelativeResidual">The method's running value of ‖b − Ax‖ / ‖b‖.</param>
public readonly record struct SolveProgress(int Iteration, double RelativeResidual);
