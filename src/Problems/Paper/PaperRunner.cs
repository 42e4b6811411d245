using static System.FormattableString;

namespace GpuSelfDual.Problems.Paper;

/// <summary>Runs the paper's solves from x = 0, to a relative residual of 1e-6 unless a table says otherwise.</summary>
internal sealed class PaperRunner(SolverOptions given, CancellationToken cancellationToken)
{
    private readonly SolverOptions common = new() { Tolerance = 1e-6, Device = given.Device, Threads = given.Threads };

    /// <summary>ESD-CGN.</summary>
    public SolverOptions Exact => common with { Method = SolverMethod.SelfDualCg, Inner = InnerSolver.Exact, MaxIterations = 5000 };

    /// <summary>ISD-CGN with the paper's plain inner CG and fixed tolerance.</summary>
    public SolverOptions Inexact =>
        Exact with { Inner = InnerSolver.Cg, InnerPreconditioner = Preconditioner.None, InnerTolerance = 1e-7 };

    /// <summary>A method by the paper's name for it, where a leading P means preconditioned by As.</summary>
    public SolverOptions Named(string name, int maxIterations) => name switch
    {
        "ESD-CGN" => Exact,
        "ISD-CGN" => Inexact,
        ['P', .. var method] =>
            Named(method, maxIterations) with { Preconditioner = Preconditioner.SymmetricPart, Inner = InnerSolver.Exact },
        _ => common with
        {
            Method = Enum.Parse<SolverMethod>(name, ignoreCase: true),
            Preconditioner = Preconditioner.None,
            MaxIterations = maxIterations,
        },
    };

    public SolveResult Solve(SparseMatrix a, double[] b, SolverOptions options)
    {
        var result = SparseSolver.Solve(a, b, options, cancellationToken);
        cancellationToken.ThrowIfCancellationRequested();
        return result;
    }

    public PaperCount Count(string printed, LinearSystem system, SolverOptions options) =>
        Count(printed, system.Matrix, system.RightHandSide, options);

    public PaperCount Count(string printed, SparseMatrix a, double[] b, SolverOptions options)
    {
        var result = Solve(a, b, options);
        string recomputed = result.Status switch
        {
            SolveStatus.Converged => Invariant($"{result.Iterations}"),
            SolveStatus.MaxIterations => Invariant($">{options.MaxIterations}"),
            SolveStatus.Stagnated => "stagnates",
            SolveStatus.Breakdown => "breaks down",
            SolveStatus.Diverged => "diverges",
            _ => result.Status.ToString(),
        };
        return new PaperCount(printed, recomputed, result.Converged ? result.Iterations : null);
    }

    /// <summary>λmin and λmax of As.</summary>
    public (double Least, double Largest) Eigenvalues(LinearSystem system)
    {
        var analysis = MatrixAnalysis.Of(system.Matrix.SymmetricPart(), common, cancellationToken);
        return (analysis.SmallestEigenvalue, analysis.LargestEigenvalue);
    }
}
