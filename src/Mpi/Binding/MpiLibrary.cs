using System.Diagnostics;
using System.Globalization;
using System.Runtime.InteropServices;

namespace GpuSelfDual.Mpi.Binding;

/// <summary>Finds the system's MPI, and the constants in which Open MPI's and MPICH's binary interfaces differ.</summary>
internal sealed class MpiLibrary
{
    public const string PathVariable = "GPUSELFDUAL_MPI_LIBRARY";

    private static readonly string[] OpenMpiNames = ["libmpi.so.40", "libmpi.40.dylib"];
    private static readonly string[] MpichNames = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

    private readonly nint handle;

    private MpiLibrary(nint handle)
    {
        this.handle = handle;
        IsOpenMpi = NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out _);
    }

    public bool IsOpenMpi { get; }

    public nint World => Constant("ompi_mpi_comm_world", 0x44000000);

    public nint Bytes => Constant("ompi_mpi_byte", 0x4c00010d);

    public nint Doubles => Constant("ompi_mpi_double", 0x4c00080b);

    public nint Addition => Constant("ompi_mpi_op_sum", 0x58000003);

    public nint NoInfo => Constant("ompi_mpi_info_null", 0x1c000000);

    public int SharedMemorySplit => IsOpenMpi ? 0 : 1;

    /// <summary>Where the tag lies among the integers of a status.</summary>
    public int TagPlace => IsOpenMpi ? 1 : 3;

    /// <summary>How many processes a launcher has started together with this one. It loads nothing.</summary>
    public static int LaunchedRanks =>
        int.TryParse(Variable("OMPI_COMM_WORLD_SIZE") ?? Variable("PMI_SIZE"), CultureInfo.InvariantCulture, out int count) ? count : 0;

    public static MpiLibrary Load()
    {
        string[] names = Candidates();
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint handle) && NativeLibrary.TryGetExport(handle, "MPI_Init_thread", out _))
            {
                return new MpiLibrary(handle);
            }
        }

        throw new DeviceException(
            $"No MPI library was found: tried {string.Join(", ", names)}. Install Open MPI or MPICH (on Debian or Ubuntu: apt-get install "
            + $"openmpi-bin, or mpich), or set {PathVariable} to the path of the library.");
    }

    public nint Export(string name) => NativeLibrary.GetExport(handle, name);

    // The library must be the one that the program has loaded already, or else that of its launcher.
    private static string[] Candidates()
    {
        if (Variable(PathVariable) is { Length: > 0 } path)
        {
            return [path];
        }

        using var process = Process.GetCurrentProcess();
        var loaded = process.Modules.Cast<ProcessModule>().Where(module => module.ModuleName.Split('.')[0] is "libmpi" or "libmpich");
        string[] byLauncher = Variable("OMPI_COMM_WORLD_SIZE") is not null ? OpenMpiNames
            : Variable("PMI_SIZE") is not null ? MpichNames
            : [.. OpenMpiNames, .. MpichNames];
        return [.. loaded.Select(module => module.FileName), .. byLauncher, "libmpi.so"];
    }

    private static string? Variable(string name) => Environment.GetEnvironmentVariable(name);

    private nint Constant(string openMpiSymbol, int mpichValue) => IsOpenMpi ? Export(openMpiSymbol) : mpichValue;
}
