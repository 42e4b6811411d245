using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Input;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Cli.Solving;
using GpuSelfDual.Formats.Output;

namespace GpuSelfDual.Cli.Commands;

internal sealed class GenerateCommand : ToolCommand
{
    private readonly ProblemFlags problems;
    private readonly Option<string?> matrix =
        Flag.MainOutput("Write A as Matrix Market. A final .gz compresses any of the files.");
    private readonly Option<string?> rightHandSide =
        Flag.Output("--rhs", "Write b: as .npy, .csv, .tsv or .txt, and otherwise as Matrix Market.");
    private readonly Option<string?> solution = Flag.Output("--solution", "Write the exact x, in the same formats.");

    public GenerateCommand()
        : base(
            "generate",
            "Write a built-in problem as Matrix Market.",
            "generate --problem vortex --size 127 -o A.mtx --rhs b.mtx",
            "generate --problem example-3.2 --wind 1000 --scheme centred -o A.mtx.gz --solution x.npy")
    {
        problems = new ProblemFlags(this);
        AddGroup(OutputGroup, matrix, rightHandSide, solution);
    }

    public override ExitCode Run(Invocation call)
    {
        string name = problems.Chosen(call)
            ?? throw new UsageException($"Choose one with --problem: {string.Join(", ", ProblemFlags.All)}.");
        if (!call.Has(matrix) && !call.Has(rightHandSide) && !call.Has(solution))
        {
            throw new UsageException("Name what to write, such as -o A.mtx --rhs b.mtx.");
        }

        if (call.Get(matrix) is { } named && OutputFile.ContentExtension(named) is ".npy" or ".npz" or ".csv" or ".tsv")
        {
            throw new UsageException(
                $"A matrix is written only as Matrix Market, which the name {named} would hide. End it in .mtx.");
        }

        OutputPaths.Check(call, [matrix, rightHandSide, solution]);
        Array.ForEach([matrix, rightHandSide, solution], output => SolutionFile.WarnOfName(call, call.Get(output)));
        BuiltProblem problem;
        using (var progress = new ProgressBar(call.Terminal))
        {
            problem = problems.Build(call, name, progress);
            progress.Begin("writing");
            Save(call, problem);
        }

        var system = problem.System;
        var json = new JsonObject { ["problem"] = name, ["unknowns"] = system.Size, ["nonzeros"] = system.Matrix.NonZeroCount };
        call.Report(() => json, output =>
        {
            output.Field("system", system.Description);
            output.Wrote(call, matrix, rightHandSide, solution);
        });
        return ExitCode.Success;
    }

    private void Save(Invocation call, BuiltProblem problem)
    {
        if (call.Get(matrix) is { } path)
        {
            OutputFile.Write(path, stream =>
                TextFormats.WriteMatrixMarket(new CancellableStream(stream, call.Cancellation), problem.System.Matrix));
        }

        foreach (var (option, vector) in new[] { (rightHandSide, problem.System.RightHandSides[0]), (solution, problem.Solution) })
        {
            if (call.Get(option) is { } file)
            {
                call.Cancellation.ThrowIfCancellationRequested();
                VectorFile.WriteColumns(file, [vector]);
            }
        }
    }
}
