using System.Runtime.InteropServices;
using GpuSelfDual.Cli;

using var interruption = new CancellationTokenSource();
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return Tool.Run(args, new Terminal(Console.Out, Console.Error, IsInteractive: !Console.IsErrorRedirected), interruption.Token);

// The first signal lets the command save its work. A second Ctrl-C ends the process.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !interruption.IsCancellationRequested;
    interruption.Cancel();
}
