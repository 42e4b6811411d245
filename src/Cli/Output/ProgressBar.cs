using System.Runtime.CompilerServices;
using GpuSelfDual.Cli.Running;
using Spectre.Console;

namespace GpuSelfDual.Cli.Output;

/// <summary>Shows on a terminal what the tool is doing, and how many of the digits asked for the residual has gained.</summary>
internal sealed class ProgressBar : IProgress<SolveProgress>, IDisposable
{
    // A quick command never pays for loading the drawing library.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.5), Interval = TimeSpan.FromSeconds(0.1);

    private readonly ManualResetEventSlim finished = new();
    private readonly Thread? painter;
    private readonly Lock gate = new();
    private (string Activity, double Tolerance, SolveProgress? Latest) state = ("starting", 0, null);

    public ProgressBar(Terminal terminal)
    {
        if (terminal.IsInteractive)
        {
            painter = new Thread(() =>
            {
                if (!finished.Wait(Delay))
                {
                    Paint(terminal.Error);
                }
            });
            painter.Start();
        }
    }

    public void Begin(string activity, double tolerance = 0)
    {
        lock (gate)
        {
            state = (activity, tolerance, null);
        }
    }

    public void Report(SolveProgress value)
    {
        lock (gate)
        {
            state.Latest = value;
        }
    }

    /// <summary>Erases the bar.</summary>
    public void Dispose()
    {
        finished.Set();
        painter?.Join();
        finished.Dispose();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Paint(TextWriter error)
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(error), Interactive = InteractionSupport.Yes });
        if (!console.Profile.Capabilities.Ansi)
        {
            return;
        }

        var display = console.Progress().AutoClear(true).AutoRefresh(false)
            .Columns(new ProgressBarColumn { Width = 20 }, new TaskDescriptionColumn { Alignment = Justify.Left });
        display.Start(context =>
        {
            var task = context.AddTask("starting", maxValue: 1);
            do
            {
                Update(task);
                context.Refresh();
            }
            while (!finished.Wait(Interval));
        });
    }

    private void Update(ProgressTask task)
    {
        const double Roundoff = 1e-16, AlmostDone = 0.999;
        lock (gate)
        {
            task.IsIndeterminate = state.Latest is null;
            task.Description = Markup.Escape(state.Activity);
            if (state.Latest is var (iteration, residual))
            {
                double share = Math.Log(residual) / Math.Log(Math.Max(state.Tolerance, Roundoff));
                task.Value = share > 0 ? Math.Min(share, AlmostDone) : 0;
                task.Description += Invariant($": iteration {iteration}, residual {Prose.Scientific(residual)}");
            }
        }
    }
}
