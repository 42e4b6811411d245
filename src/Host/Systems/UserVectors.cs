using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Gpu;
using ILGPU;

namespace GpuSelfDual.Systems;

/// <summary>The caller's b, x and initial guess. Inputs are read before x is written, so they may share memory.</summary>
internal interface IUserVectors
{
    bool HasGuess { get; }

    void ReadB(DeviceVector target);

    void ReadGuess(DeviceVector target);

    void WriteX(DeviceVector source);
}

internal readonly ref struct HostVectors(ReadOnlySpan<double> b, Span<double> x, ReadOnlySpan<double> guess) : IUserVectors
{
    private readonly ReadOnlySpan<double> b = b, guess = guess;
    private readonly Span<double> x = x;

    public bool HasGuess => !guess.IsEmpty;

    public void ReadB(DeviceVector target) => target.Upload(b);

    public void ReadGuess(DeviceVector target) => target.Upload(guess);

    public void WriteX(DeviceVector source) => source.Download(x);
}

internal readonly struct AcceleratorVectors(ArrayView<double> b, ArrayView<double> x, ArrayView<double> guess) : IUserVectors
{
    public bool HasGuess => guess.Length > 0;

    public void ReadB(DeviceVector target) => target.Set(((GpuDevice)target.Device).Wrap(b));

    public void ReadGuess(DeviceVector target) => target.Set(((GpuDevice)target.Device).Wrap(guess));

    public void WriteX(DeviceVector source)
    {
        ((GpuDevice)source.Device).Wrap(x).Set(source);
        source.Device.Queue.Read(0, []);
    }
}
