using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Operators;
using GpuSelfDual.Options;
using GpuSelfDual.Planning;
using GpuSelfDual.Recipes;
using GpuSelfDual.Systems;

namespace GpuSelfDual.Driver;

/// <summary>Owns a solver's device: opens it for the first solve, and gives it up when it fails.</summary>
internal sealed class SolverSession : IDisposable
{
    private readonly SolveState state;
    private SystemSource source;
    private SolverDevice choice;
    private ComputeDevice? device;
    private SolveEngine? engine;
    private string? moveNote;

    public SolverSession(SystemSource source, SolverOptions options)
    {
        OptionChecks.Validate(options, source);
        this.source = source;
        Options = options;
        choice = options.Device;
        state = new SolveState(options.Progress);
    }

    public SolverOptions Options { get; }

    public int Size => source.Size;

    public void Replace(SystemSource next) => source = next;

    public SolveReport Solve<TVectors>(TVectors vectors, CancellationToken cancellationToken)
        where TVectors : IUserVectors, allows ref struct
    {
        ObjectDisposedException.ThrowIf(choice.Accelerator is { IsDisposed: true }, typeof(ILGPU.Runtime.Accelerator));
        state.Begin(Options.TimeLimit, cancellationToken);
        return Size == 0 ? NothingToSolve() : Continue(vectors, Options.Tolerance);
    }

    /// <summary>Takes the last solve on to another tolerance. Its limits, its token and its report span both calls.</summary>
    public SolveReport Continue<TVectors>(TVectors vectors, double tolerance) where TVectors : IUserVectors, allows ref struct
    {
        using var scope = choice.KeepContext();
        try
        {
            return SolveOnDevice(vectors, tolerance);
        }
        catch (DeviceException failure) when (choice.CanMoveToCpu)
        {
            choice = SolverDevice.Cpu;
            moveNote = $"The solve moved to the cpu device. {failure.Message}";
            return SolveOnDevice(vectors, tolerance);
        }
    }

    public void Dispose()
    {
        device?.Dispose();
        device = null;
        engine = null;
    }

    private SolveReport NothingToSolve()
    {
        state.History.Add(0);
        var outcome = state.Record(new Route(Options.Method, new NoPreconditioner(), "There are no unknowns."), SolveStatus.Converged);
        double? bound = Options.ComputeErrorBound || Options.ErrorBoundTolerance is not null ? 0 : null;
        return new SolveReport(state.Conclude(outcome, SolverDevice.Cpu.ToString()) with { EnergyErrorBound = bound });
    }

    private SolveReport SolveOnDevice<TVectors>(TVectors vectors, double tolerance) where TVectors : IUserVectors, allows ref struct
    {
        if (moveNote is not null)
        {
            state.Note(moveNote);
        }

        try
        {
            device ??= state.SetUp(() => choice.Open(Options.Threads ?? Environment.ProcessorCount));
            device.Enter();
            if (choice.UnusedGpu is { } problem)
            {
                state.Note($"The GPU is not used: {problem}.");
            }

            engine ??= state.SetUp(() => new SolveEngine(device, Options, state, Size));
            return engine.Solve(source, vectors, tolerance);
        }
        catch (Exception error) when (error is DeviceException or OutOfMemoryException)
        {
            Dispose();
            throw;
        }
        catch (Exception error) when (GpuFailure.Is(error))
        {
            Dispose();
            Accelerators.ForgetDead();
            throw GpuFailure.Explain(error);
        }
    }
}
