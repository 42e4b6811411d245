using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Devices.Layouts;
using GpuSelfDual.Devices.Memory;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Operators;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners;
using GpuSelfDual.Solving.Planning;
using GpuSelfDual.Systems;
using ILGPU.Runtime;

namespace GpuSelfDual.Solving.Running;

/// <summary>Owns a solver's device: opens it for the first solve, and gives it up when it fails.</summary>
internal sealed class SolverSession : IDisposable
{
    // Columns that take longer together than this many times the first alone are finished one by one.
    private const int SharedIterationsPerSingle = 3;

    private readonly SolveState state;
    private readonly Ranks ranks;
    private readonly DeviceInput input = new();
    private SystemSource source;
    private SolverDevice choice;
    private ComputeDevice? device;
    private SolveEngine? engine;
    private string? moveNote;
    private HeadStart? headStart;

    public SolverSession(SystemSource source, SolverOptions options)
    {
        OptionChecks.Validate(options, source);
        this.source = source;
        Options = options;
        ranks = source.Stored?.Border.Ranks ?? Ranks.Alone;
        (choice, moveNote) = options.Device.For(ranks.Total(source.HasEntries ? source.EntryCount : source.Size));
        state = new SolveState(options.Progress, ranks);
    }

    /// <summary>For CSR arrays on the accelerator that the options name.</summary>
    public SolverSession(DeviceRows pattern, DeviceArray<double> values, SolverOptions options)
    {
        Options = options;
        ranks = Ranks.Alone;
        choice = options.Device;
        state = new SolveState(options.Progress, ranks);
        try
        {
            Replace(pattern, values);
            OptionChecks.Validate(options, source);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public SolverOptions Options { get; }

    public int Size => source.Size;

    /// <summary>Null until it is first needed, and after it has failed.</summary>
    public ComputeDevice? Device => device;

    public void Replace(SystemSource next)
    {
        source = next;
        FreeInput();
    }

    /// <summary>Copies a matrix from the user's accelerator.</summary>
    [MemberNotNull(nameof(source))]
    public void Replace(DeviceRows pattern, DeviceArray<double> values) => source = FromUser(gpu => input.Take(gpu, pattern, values));

    /// <summary>Copies values for the last matrix's entries from there.</summary>
    public void ReplaceValues(DeviceArray<double> values) =>
        source = source.HasEntries ? FromUser(gpu => input.TakeValues(gpu, source, values)) : throw SystemSource.NeedsEntries();

    public SolveReport Solve(UserVectors vectors, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(choice.Accelerator is { IsDisposed: true }, typeof(Accelerator));
        if (vectors.IsTransposed)
        {
            OptionChecks.RequireTransposes(Options, source);
        }

        state.Begin(Options.TimeLimit, cancellationToken);
        return Size == 0 ? NothingToSolve() : Continue(vectors, Options.Tolerance);
    }

    /// <summary>The first column finds the route. The others then share its iterations in bundles, where that pays.</summary>
    public List<SolveReport> Solve(ColumnSolve[] columns, CancellationToken cancellationToken)
    {
        List<SolveReport> reports = [.. columns.Take(1).Select(first => Solve(first.Vectors, cancellationToken))];
        using var bundle = columns.Length > 2 && reports[0] is { Converged: true, Iterations: > 0 } ? engine!.OpenBundle() : null;
        bool mayShare = bundle is not null;
        try
        {
            foreach (var group in columns.Skip(1).Chunk(Bundle.Width))
            {
                long before = Stopwatch.GetTimestamp();
                mayShare &= group.Length > 1;
                if (mayShare)
                {
                    state.Begin(Options.TimeLimit, cancellationToken);
                    engine!.Share(bundle!, group, SharedIterationsPerSingle * reports[0].Outcome.Iterations);
                }

                var time = Stopwatch.GetElapsedTime(before) / group.Length;
                foreach (var (lane, column) in group.Index())
                {
                    headStart = mayShare ? new HeadStart(bundle!, lane, group.Length, time) : null;
                    reports.Add(Solve(column.Vectors, cancellationToken));
                }

                // A column that needed a new set-up has freed the one that the bundle uses.
                mayShare = mayShare && engine!.CanShare(bundle!);
            }
        }
        finally
        {
            headStart = null;
        }

        return reports;
    }

    /// <summary>Takes the last solve on to another tolerance. Its limits, its token and its report span both calls.</summary>
    public SolveReport Continue(UserVectors vectors, double tolerance)
    {
        using var scope = choice.KeepContext();
        try
        {
            return SolveInWorld(vectors, tolerance);
        }
        catch (DeviceException failure) when (choice.CanMoveToCpu)
        {
            choice = SolverDevice.Cpu;
            moveNote = $"The solve moved to the cpu device. {failure.Message}";
            return SolveInWorld(vectors, tolerance);
        }
    }

    public void Dispose()
    {
        Close();
        FreeInput();
    }

    private ComputeDevice Open() => choice.Open(Options.Threads ?? Environment.ProcessorCount);

    private void Close()
    {
        device?.Dispose();
        device = null;
        engine = null;
    }

    private void FreeInput()
    {
        using var scope = choice.Accelerator is null ? default : choice.KeepContext();
        input.Dispose();
    }

    private SystemSource FromUser(Func<GpuDevice, SystemSource> take)
    {
        ObjectDisposedException.ThrowIf(choice.Accelerator!.IsDisposed, typeof(Accelerator));
        using var scope = choice.KeepContext();
        try
        {
            device ??= Open();
            device.Enter();
            return take((GpuDevice)device);
        }
        catch (Exception error) when (GpuFailure.Is(error))
        {
            Close();
            throw GpuFailure.Explain(error);
        }
    }

    private SolveReport NothingToSolve()
    {
        state.History.Add(0);
        var outcome = state.Record(new Route(Options.Method, new NoPreconditioner(), "There are no unknowns."), SolveStatus.Converged);
        double? bound = Options.WantsErrorBound ? 0 : null;
        return new SolveReport(state.Conclude(outcome, SolverDevice.Cpu.ToString()) with { ErrorEstimate = 0, EnergyErrorBound = bound });
    }

    private SolveReport SolveInWorld(UserVectors vectors, double tolerance) =>
        ranks.IsShared ? SolveTogether(vectors, tolerance) : SolveOnDevice(vectors, tolerance);

    // A failure or an interruption leaves the ranks with different parts of a set-up, so then they all drop it.
    private SolveReport SolveTogether(UserVectors vectors, double tolerance)
    {
        try
        {
            var report = SolveOnDevice(vectors, tolerance);
            ranks.Confirm();
            if (report.Status is not (SolveStatus.Converged or SolveStatus.MaxIterations))
            {
                Close();
            }

            return report;
        }
        catch (Exception failure)
        {
            Close();
            ExceptionDispatchInfo.Throw(ranks.Spread(failure));
            throw;
        }
    }

    private SolveReport SolveOnDevice(UserVectors vectors, double tolerance)
    {
        if (moveNote is not null)
        {
            state.Note(moveNote);
        }

        try
        {
            _ = device ?? state.SetUp(() => device = Open());
            device!.Enter();
            device.Join(ranks);
            if (choice.UnusedGpu is { } problem)
            {
                state.Note($"The GPU is not used: {problem}.");
            }

            engine ??= state.SetUp(() => new SolveEngine(device, Options, state, Size));
            return engine.Solve(source, vectors, tolerance, headStart);
        }
        catch (Exception error) when (error is DeviceException or OutOfMemoryException)
        {
            Close();
            throw;
        }
        catch (Exception error) when (GpuFailure.Is(error))
        {
            Close();
            Accelerators.ForgetDead();
            throw GpuFailure.Explain(error);
        }
    }
}
