using GpuSelfDual.Devices.Gpu;

namespace GpuSelfDual.Tests;

public class MemoryTests
{
    // Whole and partial chunks of the page-locked halves.
    [Theory]
    [InlineData(PinnedTransfers.ChunkBytes / sizeof(double))]
    [InlineData((3 * PinnedTransfers.ChunkBytes / sizeof(double)) + 5)]
    public void ALargeVectorComesBackAsItWent(int length)
    {
        using var device = TestDevices.Open("cuda");
        double[] values = Dense.RandomVector(length, 1);
        Assert.True(values.AsSpan().SequenceEqual(device.Root.Vector(values).ToArray()));
    }

    [Theory]
    [InlineData("emulator")]
    [InlineData("cuda")]
    public void AFreedBufferServesTheNextRequestOfItsSizeAndOnlyOne(string name)
    {
        using var device = TestDevices.Open(name);
        var first = device.Root.Array<double>(100);
        first.Dispose();
        first.Dispose();
        Assert.Equal(first.Cells.Address, device.Root.Array<float>(200).Cells.Address);
        Assert.NotEqual(first.Cells.Address, device.Root.Array<double>(100).Cells.Address);
    }
}
