using System.Runtime.InteropServices;
using GpuSelfDual.Cli;
using GpuSelfDual.Cli.Running;

using var interruption = new CancellationTokenSource();
long firstSignal = 0;
using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
return Tool.Run(args, Terminal.OfProcess(), interruption.Token);

// The first signal lets the command save its work, and a later one ends the process. Wrappers such as timeout deliver
// one signal twice, so those of the first second count as one.
void Stop(PosixSignalContext signal)
{
    Interlocked.CompareExchange(ref firstSignal, Environment.TickCount64, 0);
    signal.Cancel = Environment.TickCount64 - firstSignal < 1000;
    interruption.Cancel();
}
