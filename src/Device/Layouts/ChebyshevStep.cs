namespace GpuSelfDual.Devices.Layouts;

/// <summary>z ← z + Momentum·(z − the z before) + Gain·(s − Kz), a step towards the solution of Kz = s.</summary>
internal readonly record struct ChebyshevStep(double Momentum, double Gain);
