namespace GpuSelfDual.Tests;

/// <summary>Finds the optional folder of public test material that may stand beside the checkout.</summary>
internal static class SharedFiles
{
    public static string Repository { get; } = FindRepository();

    /// <summary>The full path of a file or folder in it. Skips the test when it is absent.</summary>
    public static string Find(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(Repository, "..", "shared", relativePath));
        Assert.SkipUnless(Path.Exists(path), $"../shared/{relativePath} is absent.");
        return path;
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder.Parent is not null && !File.Exists(Path.Combine(folder.FullName, "GpuSelfDual.sln")))
        {
            folder = folder.Parent;
        }

        return folder.FullName;
    }
}
