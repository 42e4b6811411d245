using System.ComponentModel;
using GpuSelfDual.Benchmarks;

var benchmarks = new Dictionary<string, (string Summary, Action<string[]> Run)>
{
    ["peers"] = ("[SYSTEM...]  grids and meshes against PETSc and hypre", PeerBenchmark.Run),
    ["assembled"] = ("FOLDER [SYSTEM...]  systems from dolfinx and OPM Flow against the same peers", AssembledBenchmark.Run),
    ["errors"] = ("the estimate of the error against the true one", _ => ErrorsBenchmark.Run()),
    ["small"] = ("a kept solver of a small system against CSparse's kept LU", _ => SmallBenchmark.Run()),
    ["steps"] = ("implicit steps in a turning wind, against PETSc reusing its set-up", _ => StepsBenchmark.Run()),
    ["complex"] = ("[SIDE]  three complex systems against complex PETSc", ComplexBenchmark.Run),
    ["columns"] = ("eight right-hand sides together, against one", _ => ColumnsBenchmark.Run()),
    ["self-dual"] = ("[SYSTEM...]  SD-CGN against the automatic choice", SelfDualBenchmark.Run),
    ["ranks"] = ("[SYSTEM...]  two MPI ranks against two threads, and against the peers", RanksBenchmark.Run),
    [RanksBenchmark.Child] = ("FOLDER  one rank of that", RanksBenchmark.RunChild),
    ["relatives"] = ("other winds, shapes, stencils and numberings", _ => RelativesBenchmark.Run()),
    ["dotnet"] = ("against Math.NET's BiCgStab and CSparse's LU", _ => DotNetBenchmark.Run()),
    ["scaling"] = ("time and memory as the grid grows, and the first solve of a process", _ => ScalingBenchmark.OnGrid()),
    ["mesh-scaling"] = ("the same for a mesh, and the cost of a random numbering", _ => ScalingBenchmark.OnMesh()),
    ["assembled-scaling"] = ("FOLDER  the same for systems from dolfinx and OPM Flow", ScalingBenchmark.OnAssembled),
    [ScalingBenchmark.Child] = ("SIDE or FOLDER  one row of those three, as JSON", ScalingBenchmark.RunChild),
    ["costs"] = ("the planner's counted costs against measured times", _ => CostsBenchmark.Run()),
    ["kernels"] = ("CPU kernels against a STREAM triad", _ => KernelBenchmark.Run()),
    ["reading"] = ("Matrix Market text read a second", _ => ReadingBenchmark.Run()),
};

if (args.Length == 0 || !benchmarks.TryGetValue(args[0], out var chosen))
{
    Console.Error.WriteLine("Usage: dotnet run -c Release --project benchmarks -- BENCHMARK");
    benchmarks.ToList().ForEach(entry => Console.Error.WriteLine($"  {entry.Key,-17} {entry.Value.Summary}"));
    return 2;
}

try
{
    chosen.Run(args[1..]);
    return 0;
}
catch (Exception error) when (error is InvalidOperationException or ArgumentException or Win32Exception)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}
