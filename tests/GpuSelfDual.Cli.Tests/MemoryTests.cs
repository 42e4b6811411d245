namespace GpuSelfDual.Tests;

public sealed class MemoryTests : ToolTest
{
    // The runtime takes this setting as it takes a container's limit.
    [Fact]
    public void ASolveBeyondTheContainersMemoryIsRefusedWithItsBytes()
    {
        string[] arguments = [ToolAssembly, .. "solve --problem mild --size 1023 --device cpu --json".Split(' ')];
        var run = Start("dotnet", arguments, "DOTNET_GCTotalPhysicalMemory=0xC000000").Exits(3);
        Assert.Equal("out-of-memory", run.Text("status"));
        Assert.Matches("needs at least [0-9,]+ bytes of memory, but the process may use only 201,", run.Text("message"));
    }
}
