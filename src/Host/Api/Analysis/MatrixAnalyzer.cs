using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Devices.Failures;
using GpuSelfDual.Devices.Gpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Options;
using GpuSelfDual.Preconditioners.Direct;
using GpuSelfDual.SelfDual.Spectra;
using GpuSelfDual.Solving.Planning;
using GpuSelfDual.Structure;
using GpuSelfDual.Systems;
using GpuSelfDual.Vocabulary;
using static System.FormattableString;

namespace GpuSelfDual.Api.Analysis;

/// <summary>Computes a <see cref="MatrixAnalysis"/>. It works on the driver's scaled matrix, and scales what it reports back.</summary>
internal sealed class MatrixAnalyzer
{
    private readonly Workspace workspace;
    private readonly DeviceSystem system;
    private readonly SolverOptions options;
    private readonly StopSignal stop;
    private readonly HostMatrix s, skew;
    private readonly SymmetricSpectrum spectrum;
    private readonly List<string> notes = [];

    private MatrixAnalyzer(Workspace workspace, SystemSource source, SolverOptions options, StopSignal stop)
    {
        this.workspace = workspace;
        this.options = options;
        this.stop = stop;
        system = workspace.Own(new DeviceSystem(workspace, source, options));
        s = system.Matrix.SymmetricPart(workspace);
        skew = new HostMatrix(workspace, system.Matrix.Csr.SkewPart());
        spectrum = new SymmetricSpectrum(workspace, s, options.FactorizationBytes, stop);
    }

    private int Size => system.Size;

    private bool IsSmall => Size <= SystemSizes.Small;

    private double Tolerance => IsSmall ? 1e-10 : 1e-2;

    // On a large matrix each step with an inverse costs several multigrid cycles.
    private int InverseSteps => IsSmall ? 400 : 18;

    public static MatrixAnalysis Run(SparseMatrix matrix, SolverOptions given, CancellationToken cancellationToken)
    {
        if (matrix.RowCount == 0)
        {
            throw new ArgumentException("The matrix is 0 by 0, so there is nothing to analyze.", nameof(matrix));
        }

        var (device, note) = given.Device.For(matrix.NonZeroCount);
        try
        {
            return RunOnDevice(matrix, given with { Device = device }, note is null ? [] : [note], cancellationToken);
        }
        catch (DeviceException failure) when (device.CanMoveToCpu)
        {
            string[] notes = [$"The analysis moved to the cpu device. {failure.Message}"];
            return RunOnDevice(matrix, given with { Device = SolverDevice.Cpu }, notes, cancellationToken);
        }
    }

    private static MatrixAnalysis RunOnDevice(SparseMatrix matrix, SolverOptions given, string[] notes, CancellationToken cancellationToken)
    {
        var options =
            new SolverOptions { Device = given.Device, Threads = given.Threads, FactorizationBytes = given.FactorizationBytes };
        var (source, stop) = (new SystemSource(matrix, null), new StopSignal());
        OptionChecks.Validate(options with { TimeLimit = given.TimeLimit }, source);
        stop.Arm(given.TimeLimit, cancellationToken);
        using var scope = options.Device.KeepContext();
        try
        {
            using var device = options.Device.Open(options.Threads ?? Environment.ProcessorCount);
            device.Workers.Checkpoint = stop.ThrowIfStopped;
            var analyzer = new MatrixAnalyzer(device.Root, source, options, stop);
            analyzer.notes.AddRange(notes);
            return analyzer.Analyze();
        }
        catch (SetupException stopped) when (stopped.IsInterruption)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new TimeoutException("The time limit was reached before the analysis was done. Raise it, or leave it unset.");
        }
        catch (Exception error) when (GpuFailure.Is(error))
        {
            Accelerators.ForgetDead();
            throw GpuFailure.Explain(error);
        }
    }

    private MatrixAnalysis Analyze()
    {
        var (high, low) = (spectrum.Highest(Tolerance / 10), spectrum.Lowest(Tolerance));
        var definiteness = spectrum.Classify(Tolerance);
        bool isDefinite = definiteness == Definiteness.PositiveDefinite, isNegated = system.Scaling.Factor < 0;
        var aa = skew.ToOperator();
        double skewNorm = Math.Sqrt(
            Highest("the norm of Aa", scratch => aa.Then(aa.Transposed(), scratch, Size), IsSmall ? 600 : 100) ?? double.NaN);
        double bottom = Report($"the {(isNegated ? "largest" : "smallest")} eigenvalue of As", low) / system.Scaling.Factor;
        double top = Report($"the {(isNegated ? "smallest" : "largest")} eigenvalue of As", high) / system.Scaling.Factor;
        var analysis = Describe() with
        {
            Definiteness = isDefinite && isNegated ? Definiteness.NegativeDefinite : definiteness,
            SmallestEigenvalue = Math.Min(bottom, top),
            LargestEigenvalue = Math.Max(bottom, top),
            SkewNorm = skewNorm / Math.Abs(system.Scaling.Factor),
        };
        if (!isDefinite)
        {
            notes.Add("As is not definite, so the spectral radius, the condition number and its bounds do not apply.");
            return analysis;
        }

        var inverse = new Lazy<Operator>(() => spectrum.Inverse(workspace, s, Tolerance / 100));
        Operator Weighted(Operator b, Workspace scratch) => b.Then(inverse.Value, scratch, Size).Then(b.Transposed(), scratch, Size);
        double? radiusSquared = Highest("the spectral radius", scratch => Weighted(aa, scratch), InverseSteps, inverse);
        double? largest = Highest("the top of the self-dual spectrum", scratch => Weighted(system.A, scratch), InverseSteps);
        double? inverseOfLeast = largest is null
            ? null
            : Highest("the bottom of the self-dual spectrum", SelfDualInverse, IsSmall ? InverseSteps : 9);
        return analysis with
        {
            SpectralRadius = radiusSquared is { } square ? Math.Sqrt(square) : null,
            SelfDualCondition = largest * inverseOfLeast,
            Kappa1 = (high.Value / low.Value) + Math.Pow(skewNorm / low.Value, 2),
            Kappa2 = SkewInverseNormSquared() * ((high.Value / low.Value * skewNorm * skewNorm) + (high.Value * high.Value)),
        };
    }

    private MatrixAnalysis Describe()
    {
        var a = system.Source.Stored!;
        var route = Planner.Plan(system, options)[0];
        var scales = RowScaleReport.Of(workspace, a);
        notes.AddRange(((string?[])[scales.Note, system.Solved.NullSpace?.Note, StructureNote()]).OfType<string>());
        return new MatrixAnalysis
        {
            RowSizeRatio = scales.Spread,
            BadlyScaledRows = scales.Outliers,
            FixedUnknownCount = scales.FixedCount,
            Size = Size,
            NonZeroCount = a.NonZeroCount,
            Bandwidth =
                Enumerable.Range(0, Size).Max(i => a.ColumnsOf(i) is [var first, ..] row ? Math.Max(i - first, row[^1] - i) : 0),
            DiagonalCount = system.Matrix.Offsets?.Length,
            GridSides = system.Matrix.Grid is not { } grid ? [] : grid.Nz > 1 ? [grid.Nx, grid.Ny, grid.Nz] : [grid.Nx, grid.Ny],
            IsSymmetric = skew.Csr.IsNegligibleIn(system.Matrix.Csr),
            IsSymmetricPartDominant = s.IsWeaklyDominant(),
            RecommendedOptions = new SolverOptions
            {
                Method = route.Method,
                Inner = route.Inverse?.Solver ?? InnerSolver.Auto,
                Iterated = route.Inverse is null ? null : route.IsIterated,
                Preconditioner = route.Inverse is null ? route.Preconditioner.Kind : Preconditioner.Auto,
            },
            Recommendation = route.ToString(),
            RecommendationReason = route.Reason,
            Notes = notes,
            Device = workspace.Device.Name,
        };
    }

    private string? StructureNote() => system.Solved switch
    {
        { Fields: { } fields } => $"The unknowns are {fields}.",
        { Matrix.Box: { } box } => $"The matrix fits a {box}.",
        _ => null,
    };

    // (AᵀAs⁻¹A)⁻¹ = A⁻¹As A⁻ᵀ.
    private Operator SelfDualInverse(Workspace scratch)
    {
        var a = system.Matrix.Csr;
        var inverse = IsSmall
            ? DirectSolvers.Lu(scratch, a, options.FactorizationBytes)
            : Operator.From(Solver(scratch, a), Solver(scratch, a.Transpose()));
        return inverse.Transposed().Then(s.ToOperator(), scratch, Size).Then(inverse, scratch, Size);
    }

    private Action<DeviceVector, DeviceVector> Solver(Workspace scratch, SparseMatrix a)
    {
        const int IterationsPerSolve = 60;
        var solver = scratch.Own(new SparseSolver(
            a, options with { Tolerance = Tolerance / 100, MaxIterations = IterationsPerSolve, Progress = new Checkpoint(stop) }));
        return (b, x) => scratch.Device.RunOnHost(b, x, (input, output) =>
        {
            if (!solver.Solve(input, output).Converged)
            {
                stop.ThrowIfStopped();
                throw new SetupException(SolveStatus.Stagnated, "It needs solves with A, which did not converge quickly.");
            }
        });
    }

    // 1 / λmin(−Aa²).
    private double? SkewInverseNormSquared()
    {
        if (Size % 2 == 1 || skew.Csr.NonZeroCount == 0)
        {
            return double.PositiveInfinity;
        }

        if (!IsSmall)
        {
            notes.Add(Invariant($"There is no estimate of kappa2. It needs factors of Aa, tried up to {SystemSizes.Small:N0} unknowns."));
            return null;
        }

        using var owner = workspace.Child();
        try
        {
            var inverse = DirectSolvers.Lu(owner, skew.Csr, options.FactorizationBytes);
            double? square = Highest("kappa2", scratch => inverse.Transposed().Then(inverse, scratch, Size), InverseSteps);
            bool isSingular = square * Math.Pow(RitzValues.Rounding * MatrixAlgebra.LargestMagnitude(skew.Csr.Values), 2) > 1;
            return isSingular ? double.PositiveInfinity : square;
        }
        catch (SetupException failure) when (failure.Status is SolveStatus.Singular or SolveStatus.PreconditionerFailed)
        {
            return failure.Status == SolveStatus.Singular ? double.PositiveInfinity : Missing("kappa2", failure);
        }
    }

    // The largest eigenvalue of a semidefinite operator, or null with a note.
    private double? Highest(string name, Func<Workspace, Operator> build, int maxSteps, Lazy<Operator>? preconditioner = null)
    {
        using var scratch = workspace.Child();
        try
        {
            var values = new RitzValues(scratch, Size, build(scratch), stop, preconditioner?.Value);
            return Math.Max(0, Report(name, values.Highest(Tolerance, maxSteps)));
        }
        catch (SetupException failure) when (!failure.IsInterruption)
        {
            return Missing(name, failure);
        }
    }

    private double? Missing(string name, SetupException failure)
    {
        string reason = failure.Status == SolveStatus.NotPositiveDefinite ? "The solves that it needs failed." : failure.Message;
        notes.Add($"There is no estimate of {name}. {reason}");
        return null;
    }

    private double Report(string name, Ritz estimate)
    {
        if (!estimate.IsSettled && estimate.Error > 0.01 * Math.Abs(estimate.Value))
        {
            notes.Add(Invariant(
                $"The estimate of {name} had not settled, and may be off by {100 * estimate.Error / Math.Abs(estimate.Value):0}%."));
        }

        return estimate.Value;
    }

    // Lets the analysis's token and time limit end a solve that it started.
    private sealed class Checkpoint(StopSignal stop) : IProgress<SolveProgress>
    {
        public void Report(SolveProgress value) => stop.ThrowIfStopped();
    }
}
