namespace GpuSelfDual.Cli.Running;

internal enum ExitCode
{
    Success = 0,

    /// <summary>A solve did not converge, a check failed, or the command was interrupted.</summary>
    Unmet = 1,

    BadInput = 2,

    DeviceFailure = 3,
}
