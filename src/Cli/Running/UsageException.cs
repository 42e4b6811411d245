namespace GpuSelfDual.Cli.Running;

/// <summary>The command line or an input is wrong. The message says how, and what to try.</summary>
internal sealed class UsageException(string message) : Exception(message);
