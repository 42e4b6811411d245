using GpuSelfDual.Devices;

namespace GpuSelfDual;

/// <summary>Owns a solver's device: opens it for the first solve, and gives it up when it fails.</summary>
internal sealed class SolverSession : IDisposable
{
    private readonly SolveState state;
    private SystemSource source;
    private SolverDevice choice;
    private (ComputeDevice Device, SolveEngine Engine)? open;
    private string? moveNote;

    public SolverSession(SystemSource source, SolverOptions options)
    {
        OptionChecks.Validate(options, source);
        (this.source, Options, choice, state) = (source, options, options.Device, new SolveState(options.Progress));
    }

    public SolverOptions Options { get; }

    public int Size => source.Size;

    public void Replace(SystemSource next) => source = next;

    public SolveReport Solve<TVectors>(TVectors vectors, CancellationToken cancellationToken) where TVectors : IUserVectors, allows ref struct
    {
        state.Begin(Options.TimeLimit, cancellationToken);
        try
        {
            return SolveOnDevice(vectors);
        }
        catch (DeviceException failure) when (failure.IsOutOfMemory && choice == SolverDevice.Auto)
        {
            (choice, moveNote) = (SolverDevice.Cpu, $"The solve moved to the cpu device. {failure.Message}");
            return SolveOnDevice(vectors);
        }
    }

    public void Dispose()
    {
        open?.Device.Dispose();
        open = null;
    }

    private SolveReport SolveOnDevice<TVectors>(TVectors vectors) where TVectors : IUserVectors, allows ref struct
    {
        if (moveNote is not null)
        {
            state.Notes.Add(moveNote);
        }

        try
        {
            open ??= state.SetUp(() =>
            {
                var device = choice.Open(Options.Threads ?? Environment.ProcessorCount);
                return (device, new SolveEngine(device, Options, state, Size));
            });
            return open.Value.Engine.Solve(source, vectors);
        }
        catch (Exception error) when (error is DeviceException or OutOfMemoryException)
        {
            Dispose();
            throw;
        }
        catch (Exception error) when (GpuDevice.IsFailure(error))
        {
            Dispose();
            throw GpuDevice.Explain(error);
        }
    }
}
