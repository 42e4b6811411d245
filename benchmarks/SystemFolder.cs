namespace GpuSelfDual.Benchmarks;

/// <summary>A temporary folder in which the scripts of peers/ leave one system.</summary>
internal sealed class SystemFolder : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("gpuselfdual").FullName;

    public static string Script(string name) => System.IO.Path.Combine(AppContext.BaseDirectory, "peers", name);

    public static (SparseMatrix A, double[] B) Read(string path) => (MatrixFile.Read($"{path}/A.npz"), VectorFile.Read($"{path}/b.npy"));

    /// <summary>Assembles a system with SciPy, at so many points a side or else at its benchmark size.</summary>
    public SystemFolder Make(string name, int? side = null)
    {
        Measure.Output("/usr/bin/python3", ["-B", Script("systems.py"), name, Path, $"{side}"]);
        return this;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
