using GpuSelfDual.Cli.Input;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Plots;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Cli.Solving;

namespace GpuSelfDual.Cli.Commands;

internal sealed class SolveCommand : ToolCommand
{
    private readonly SystemFlags system;
    private readonly MethodFlags method;
    private readonly WeightFlags weight;
    private readonly StructureFlags structure;
    private readonly IterationFlags iteration;
    private readonly DeviceFlags device;
    private readonly VectorFlag guess = new("--guess", "The initial guess: one column, or one for each right-hand side.");
    private readonly VectorFlag nullSpace = new("--null-space", "Vectors that a singular A maps to zero, one a column.");

    private readonly Option<double?> reduction = Flag.Number(
        "--reduction",
        "Also go on until the residual is at most X times the guess's, as time steps need.",
        "a number above 0 and at most 1",
        value => value is > 0 and <= 1);

    private readonly Option<bool> errorBound = Flag.Switch("--error-bound", "Bound the error of x in the energy norm of As.");

    private readonly Option<double?> errorBoundTolerance = Flag.Number(
        "--error-bound-tol", "Also go on until that bound is at most X.", "a positive number", value => value > 0);

    private readonly Option<int?> repeat =
        Flag.Count("--repeat", "Set up and solve from scratch N times, and report the last.", 1);
    private readonly Option<string?> solution =
        Flag.MainOutput("Write x: as .npy, .csv, .tsv or .txt, and otherwise as Matrix Market.");
    private readonly Option<string?> history = Flag.Output("--history", "Write the residual of each iteration as CSV.");
    private readonly Option<bool> hierarchy = Flag.Switch("--hierarchy", "List the rows, entries and bytes of each multigrid level.");
    private readonly Option<string?> plot = PlotFile.CreateOption();

    public SolveCommand()
        : base(
            "solve",
            "Solve Ax = b from files or a built-in problem.",
            "solve A.mtx --rhs b.mtx -o x.mtx",
            "solve --problem step --size 1023 --method sd-cgn --inner jacobi --iterated",
            "solve A.mtx --rhs loads.csv --tol 1e-10 --device cuda:1 -o x.csv --json")
    {
        system = new SystemFlags(this);
        structure = new StructureFlags(this);
        method = new MethodFlags(this);
        weight = new WeightFlags(this);
        iteration = new IterationFlags(this);
        device = new DeviceFlags(this);
        AddGroup(SystemFlags.Group, guess.File, guess.Column, nullSpace.File, nullSpace.Column);
        AddGroup("Iteration", reduction, errorBound, errorBoundTolerance, repeat);
        AddGroup(OutputGroup, solution, history, plot, hierarchy);
    }

    public override IReadOnlyList<string> PromisedFields => SolveSummary.ContractFields;

    public override ExitCode Run(Invocation call)
    {
        OutputPaths.Check(
            call,
            [solution, history, plot],
            [
                .. system.Inputs(call),
                .. weight.Inputs(call),
                ("the initial guess", call.Get(guess.File)),
                ("the null space", call.Get(nullSpace.File)),
            ]);
        PlotFile.Check(call.Get(plot));
        var options = method.Apply(call, iteration.Apply(call, structure.Apply(call, device.Read(call)))) with
        {
            ResidualReduction = call.Get(reduction),
            ComputeErrorBound = call.Get(errorBound),
            ErrorBoundTolerance = call.Get(errorBoundTolerance),
        };

        options.Device.Prepare(system.LeastEntries(call));
        InputSystem input;
        SystemSolve solve;
        List<string> notes;
        using (var progress = new ProgressBar(call.Terminal))
        {
            options = weight.Apply(call, options, system.Reader);
            input = system.Load(call, progress);
            options = options with { NullSpace = system.Reader.Columns(call, nullSpace, input.Size) };
            notes = [.. input.Notes];
            solve = Repeat(call, input, options, progress, notes);
            progress.Begin("writing");
            Save(call, input, solve, options.Tolerance);
        }

        var summary = solve.Summary;
        call.Report(() => input.AddTo(summary.ToJson(notes)), output =>
        {
            output.Field("system", input.Description);
            summary.Write(output, notes);
            if (call.Get(hierarchy))
            {
                summary.WriteHierarchy(output);
            }

            output.Wrote(call, solution, history, plot);
        });
        if (summary.ExitCode != ExitCode.Success)
        {
            call.Complain(summary.Worst.Message);
        }

        return summary.ExitCode == ExitCode.Success && call.Cancellation.IsCancellationRequested
            ? ExitCode.Unmet
            : summary.ExitCode;
    }

    private SystemSolve Repeat(Invocation call, InputSystem input, SolverOptions options, ProgressBar progress, List<string> notes)
    {
        double[][]? guesses = system.Reader.Columns(call, guess, input.Size);
        if (guesses is { Length: > 1 } && guesses.Length != input.RightHandSides.Count)
        {
            throw guess.Mismatch(guesses.Length, input.RightHandSides.Count);
        }

        int runs = call.Get(repeat) ?? 1;
        SystemSolve? last = null;
        for (int run = 1; run <= runs && last is not { WasCancelled: true }; run++)
        {
            var solve = SystemSolve.Run(
                input, options, guesses, runs == 1 ? "solving" : Invariant($"run {run} of {runs}"), progress, call.Cancellation);
            if (solve.WasCancelled && last is not null)
            {
                notes.Add(Invariant($"Run {run} of {runs} was interrupted. This is the run before it."));
                break;
            }

            last = solve;
        }

        return last!;
    }

    private void Save(Invocation call, InputSystem input, SystemSolve solve, double tolerance)
    {
        if (call.Get(solution) is { } path)
        {
            VectorFile.WriteColumns(path, solve.Solutions);
        }

        var columns = solve.Summary.Columns;
        if (call.Get(history) is { } csv)
        {
            HistoryFile.Write(
                csv, columns is [var only] ? [new("relativeResidual", only.ResidualHistory)] : History.OfColumns(columns));
        }

        if (call.Get(plot) is { } picture)
        {
            var curves = columns is [var only] ? History.OfAttempts(only) : History.OfColumns(columns);
            PlotFile.Write(picture, input, curves, tolerance, solve.Solutions[0]);
        }
    }
}
