using System.Reflection;
using GpuSelfDual.Tests;
using Xunit.v3;

[assembly: SkipWithoutCuda]

namespace GpuSelfDual.Tests;

/// <summary>
/// Skips each case that names CUDA where there is none, before it starts. Within <c>Assert.All</c>, <c>Assert.Throws</c> or a task,
/// a skip would count as a failure.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class SkipWithoutCudaAttribute : BeforeAfterTestAttribute
{
    public override void Before(MethodInfo methodUnderTest, IXunitTest test)
    {
        if (test.TestMethodArguments.Contains("cuda"))
        {
            TestDevices.Get("cuda");
        }
    }
}
