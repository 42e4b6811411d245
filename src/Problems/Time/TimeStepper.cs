using GpuSelfDual.Matrices;
using static System.FormattableString;

namespace GpuSelfDual.Problems;

/// <summary>Advances ∂u/∂t − div(k grad u) + w · grad u + c u = f by implicit steps, with one solver for all of them.</summary>
public sealed class TimeStepper : IDisposable
{
    // A step's change may be far smaller than u, so the residual must also fall by this much.
    private const double DefaultReduction = 1e-6;

    private readonly Grid grid;
    private readonly double timeStep, endShare;
    private readonly SparseSolver solver;
    private double[] values, next, volumes;

    // The system at the present time.
    private LinearSystem system;
    private ConvectionDiffusion assembled;
    private long steps;

    /// <summary>Starts at time 0.</summary>
    /// <param name="equation">The equation at that time.</param>
    /// <param name="grid">Where the unknowns lie.</param>
    /// <param name="initialValues">One for each unknown.</param>
    /// <param name="timeStep">The length of every step.</param>
    /// <param name="scheme">How to step.</param>
    /// <param name="options">For the solver. Its residual reduction is 1e-6 unless they set it.</param>
    /// <exception cref="ArgumentException">A length is wrong, or a value, the equation or the options are invalid.</exception>
    public TimeStepper(
        ConvectionDiffusion equation, Grid grid, ReadOnlySpan<double> initialValues, double timeStep,
        TimeScheme scheme = TimeScheme.ImplicitEuler, SolverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(equation);
        ArgumentNullException.ThrowIfNull(grid);
        Require.Length(initialValues.Length, grid.UnknownCount, nameof(initialValues));
        Require.Finite(initialValues, nameof(initialValues));
        this.grid = grid;
        this.timeStep = timeStep > 0 && double.IsNormal(timeStep) && double.IsFinite(1 / timeStep)
            ? timeStep
            : throw new ArgumentOutOfRangeException(nameof(timeStep), timeStep, "The time step must be finite and positive.");
        endShare = scheme switch
        {
            TimeScheme.ImplicitEuler => 1,
            TimeScheme.CrankNicolson => 0.5,
            _ => throw new ArgumentOutOfRangeException(nameof(scheme), scheme, "Use ImplicitEuler or CrankNicolson."),
        };
        Equation = assembled = equation;
        system = equation.Assemble(grid);
        volumes = equation.Volumes(grid);
        values = initialValues.ToArray();
        next = new double[values.Length];
        options ??= new SolverOptions();
        solver = new SparseSolver(
            StepMatrix(system.Matrix), options with { ResidualReduction = options.ResidualReduction ?? DefaultReduction });
    }

    /// <summary>
    /// The equation at the end of the next step. Set it when a coefficient changes, even to a copy of itself.
    /// The source and the boundary values are read anew at every step.
    /// </summary>
    public ConvectionDiffusion Equation
    {
        get;
        set => field = value ?? throw new ArgumentNullException(nameof(value));
    }

    /// <summary>The time that <see cref="Values"/> belong to.</summary>
    public double Time => steps * timeStep;

    /// <summary>u at each unknown. The span is valid until the next step.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>The integral of u over the domain, such as a mass.</summary>
    public double Integral => values.Zip(volumes, (value, volume) => value * volume).Sum();

    /// <summary>Takes one step. Unless the report says that it converged, the time and the values stay as they were.</summary>
    /// <exception cref="ArgumentException">A coefficient is invalid.</exception>
    /// <exception cref="DeviceException">The device is missing, out of memory or has failed.</exception>
    public SolveReport Step(CancellationToken cancellationToken = default)
    {
        bool isNew = !ReferenceEquals(Equation, assembled);
        var end = isNew ? Equation.Assemble(grid) : new LinearSystem(grid, system.Matrix, Equation.AssembleRightHandSide(grid));
        if (isNew)
        {
            solver.ReplaceMatrix(StepMatrix(end.Matrix));
        }

        // (I/Δt + θA⁺)u⁺ = u/Δt + (1 − θ)(b − Au) + θb⁺
        system.Matrix.Multiply(values, next);
        for (int i = 0; i < next.Length; i++)
        {
            next[i] = (values[i] / timeStep) + ((1 - endShare) * (system.RightHandSide[i] - next[i])) + (endShare * end.RightHandSide[i]);
        }

        var report = solver.Solve(next, next, values, cancellationToken);
        if (report.Converged)
        {
            (values, next) = (next, values);
            volumes = isNew ? Equation.Volumes(grid) : volumes;
            assembled = Equation;
            system = end;
            steps++;
        }
        else if (isNew)
        {
            // The solver has the new matrix, so whatever equation comes next counts as new.
            assembled = assembled with { };
        }

        return report;
    }

    /// <summary>Takes some steps, each of which must converge.</summary>
    /// <exception cref="InvalidOperationException">One did not. The time and the values are those before it.</exception>
    /// <exception cref="OperationCanceledException">The token was signalled.</exception>
    /// <inheritdoc cref="Step" path="/exception"/>
    public void Advance(int steps, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        for (int step = 0; step < steps; step++)
        {
            if (Step(cancellationToken) is { Converged: false } report)
            {
                cancellationToken.ThrowIfCancellationRequested();
                throw new InvalidOperationException(Invariant($"The step from t = {Time} failed. {report.Message}"));
            }
        }
    }

    /// <summary>Frees the solver.</summary>
    public void Dispose() => solver.Dispose();

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"t = {Time} after {steps} of its steps, on {grid}");

    private SparseMatrix StepMatrix(SparseMatrix a) => a.Shift(endShare, 1 / timeStep);
}
