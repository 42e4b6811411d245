using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Input;

/// <summary>The argument and flags that name a system: a matrix file or a built-in problem, and its right-hand sides.</summary>
internal sealed class SystemFlags
{
    public const string Group = "System";

    private readonly Argument<string?> matrix = new("MATRIX")
    {
        Description = "A Matrix Market, Harwell-Boeing, .npz or .npy file, plain or gzipped.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly VectorFlag? rightHandSide;
    private readonly ProblemFlags problems;

    public SystemFlags(ToolCommand command, bool hasRightHandSide = true)
    {
        command.AddGroup(Group, matrix);
        if (hasRightHandSide)
        {
            rightHandSide =
                new("--rhs", "The right-hand sides, one a column: Matrix Market, .npy, text or CSV. Default: A times ones.");
            command.AddGroup(Group, rightHandSide.File, rightHandSide.Column);
        }

        problems = new ProblemFlags(command);
        Reader = new ReadFlags(command, hasRightHandSide);
    }

    public ReadFlags Reader { get; }

    /// <summary>The files that will be read, which no output may replace.</summary>
    public (string Role, string? Path)[] Inputs(Invocation call) =>
        [("the matrix", call.Get(matrix)), ("the right-hand side", rightHandSide is null ? null : call.Get(rightHandSide.File))];

    /// <summary>How many entries the matrix will at least have, judged by the size of its file.</summary>
    public long LeastEntries(Invocation call)
    {
        const int LongestEntry = 50;
        return call.Get(matrix) is { } path && File.Exists(path) ? new FileInfo(path).Length / LongestEntry : 0;
    }

    public InputSystem Load(Invocation call, ProgressBar progress)
    {
        var system = (call.Get(matrix), problems.Chosen(call)) switch
        {
            (null, null) =>
                throw new UsageException("Name a matrix file, or a built-in system with --problem, such as --problem mild."),
            ({ } path, null) => Read(call, Values.Path(path, Flag.StandardInput), progress),
            (null, { } name) => problems.Build(call, name, progress).System,
            var (path, _) => throw new UsageException($"Both the file {path} and --problem name a system. Drop one of the two."),
        };
        if (rightHandSide is not null && Reader.Columns(call, rightHandSide, system.Size) is { } columns)
        {
            return system with { RightHandSides = columns, Origin = "file", Notes = [] };
        }

        return rightHandSide is null || system.RightHandSides.Count > 0
            ? system
            : system with { RightHandSides = [RowSums(system.Matrix)] };
    }

    private static double[] RowSums(SparseMatrix matrix)
    {
        var ones = new double[matrix.RowCount];
        Array.Fill(ones, 1);
        double[] sums = matrix.Multiply(ones);
        return Array.TrueForAll(sums, double.IsFinite)
            ? sums
            : throw new UsageException("A times ones overflows. Give b with --rhs.");
    }

    private InputSystem Read(Invocation call, string path, ProgressBar progress)
    {
        progress.Begin($"reading {Path.GetFileName(path)}");
        var file = Reader.System(call, path);
        List<string> notes = ["No --rhs was given, so b = A*1 (A times a vector of ones)."];
        if (file.RightHandSides.Count > 0)
        {
            string held = Prose.Count(file.RightHandSides.Count, "right-hand side");
            notes.Add($"The file also holds {held}, which --rhs {path} would take.");
        }

        return new InputSystem(path, file.Matrix, [], "ones") { Notes = notes };
    }
}
