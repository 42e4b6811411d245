using static GpuSelfDual.Benchmarks.Measure;

namespace GpuSelfDual.Benchmarks;

/// <summary>
/// Systems as dolfinx and OPM Flow assemble them, against the fastest peer. The scripts that make them, and the peers' configurations
/// for them, are in ../shared/reference beside the checkout.
/// </summary>
internal static class AssembledBenchmark
{
    private const string Reference = "../shared/reference";
    private const int Scale = 2;

    // A peer that takes longer is timed once.
    private const double LongRun = 2.5;

    private static readonly string[] Systems =
    [
        "supg-3d", "momentum-step", "quadratic-3d", "stabilized-flow-3d", "dg-3d", "layer-2d", "anisotropic", "elasticity-3d",
        "darcy-mixed", "blackoil", "navier-stokes-3d", "navier-stokes-2d", "nernst-planck",
    ];

    // These are scalar transport problems, for which the self-dual method is meant.
    private static readonly string[] ForSelfDual = ["supg-3d", "quadratic-3d", "dg-3d", "layer-2d", "anisotropic"];

    /// <summary>The first argument is a folder that keeps the systems, since making them takes minutes.</summary>
    public static void Run(string[] arguments)
    {
        string folder = FolderIn(arguments);
        Header("System", "Unknowns", "Fastest peer", "Peer, s", "`auto` chose", "Iterations", "`auto`, s", "Faster by", "SD-CGN / `auto`");
        foreach (string name in arguments.Length > 1 ? arguments[1..] : Systems)
        {
            string path = Make(name, folder, Scale);
            var (fastest, peer) = Fastest(name, path);
            var (a, b) = Read(path);
            var (seconds, result) = Solve(a, b, Defaults);
            var selfDual = Defaults with { Method = SolverMethod.SelfDualCg };
            double slower = ForSelfDual.Contains(name) ? Solve(a, b, selfDual, repeats: 1).Seconds / seconds : 0;
            Row(
                name, $"{a.RowCount:N0}", fastest, Time(peer), result.Outcome, result.Iterations, Time(seconds), Ratio(peer / seconds),
                Ratio(slower));
        }
    }

    public static string FolderIn(string[] arguments) => arguments.Length > 0 && Directory.Exists(Reference)
        ? arguments[0]
        : throw new ArgumentException($"Name a folder for the systems, and run this from the checkout, with {Reference} beside it.");

    public static (SparseMatrix A, double[] B) Read(string path) => (MatrixFile.Read($"{path}.npz"), VectorFile.Read($"{path}_b.npy"));

    /// <summary>Returns the path of a system's files, without their endings.</summary>
    public static string Make(string name, string parent, int scale)
    {
        string folder = Path.Combine(parent, $"scale-{scale}"), path = Path.Combine(folder, name);
        if (!File.Exists($"{path}.npz"))
        {
            string[] script = name == "blackoil" ? [$"{Reference}/blackoil.py"] : [$"{Reference}/assembled.py", name];
            Output("/usr/bin/python3", ["-B", .. script, $"{scale}", folder]);
        }

        return path;
    }

    private static (string Label, double Seconds) Fastest(string name, string path)
    {
        IEnumerable<(string Label, double Seconds)> Peers(params string[] labels) =>
            PeerBenchmark.Parse(Output("bash", [$"{Reference}/peers", $"{path}.npz", .. labels]));

        var best = Peers().MinBy(run => run.Seconds);
        if (double.IsInfinity(best.Seconds))
        {
            // BiCGSTAB can break down on one machine and not on another.
            best = Peers("gmres+ilu", "gmres+lean-amg", "mumps").MinBy(run => run.Seconds);
        }

        return best.Seconds > LongRun
            ? best
            : (best.Label, Median([best.Seconds, .. Peers(best.Label, best.Label).Select(run => run.Seconds)]));
    }
}
