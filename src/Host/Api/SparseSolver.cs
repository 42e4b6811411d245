using GpuSelfDual.Api;
using GpuSelfDual.Devices.Algebra;
using GpuSelfDual.Matrices;
using GpuSelfDual.Operators;
using GpuSelfDual.Solving.Running;
using GpuSelfDual.Systems;
using ILGPU;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>
/// Solves Ax = b. Call the static <c>Solve</c> for one system, or keep an instance for many right-hand sides: its
/// first solve does the set-up and the others reuse it. An instance serves one thread at a time.
/// </summary>
public sealed class SparseSolver : IDisposable
{
    private const string InUse = "This solver is in use by another call. Give each thread its own SparseSolver.";
    private const string DisposedTooSoon = "This solver cannot be disposed while a solve is running, and the solve goes on. "
        + "Cancel it with its CancellationToken, wait for it to return, and then call Dispose.";

    private readonly object gate = new();
    private readonly SolverSession session;
    private bool isDisposed;

    /// <summary>Makes a solver for a square matrix.</summary>
    /// <exception cref="ArgumentException">The matrix is not square, or the options are invalid or contradict each other.</exception>
    public SparseSolver(SparseMatrix matrix, SolverOptions? options = null) =>
        session = new SolverSession(new SystemSource(Require.Square(matrix), null), options ?? new SolverOptions());

    /// <summary>Makes a solver for a matrix-free operator.</summary>
    /// <exception cref="ArgumentException">The options are invalid or contradict each other.</exception>
    public SparseSolver(LinearOperator matrix, SolverOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        session = new SolverSession(new SystemSource(null, matrix), options ?? new SolverOptions());
    }

    private SparseSolver(SolverSession session) => this.session = session;

    /// <summary>The number of unknowns.</summary>
    public int Size => session.Size;

    internal ComputeDevice? Device => session.Device;

    /// <summary>
    /// Makes a solver for a square matrix whose 0-based CSR arrays are on your ILGPU accelerator. They are checked and copied there,
    /// so you may free or reuse them. Rows may be unsorted, and duplicates are summed.
    /// </summary>
    /// <param name="rowPointers">Where each row starts in the other two, and then their length.</param>
    /// <param name="columnIndices">The column of each entry.</param>
    /// <param name="values">The value of each entry. They may be zero.</param>
    /// <param name="options">Their device must be that accelerator, or <see cref="SolverDevice.Auto"/>, which then stands for it.</param>
    /// <exception cref="ArgumentException">
    /// The arrays disagree or are another accelerator's, an index is out of range, a value is not finite, or the options are invalid.
    /// </exception>
    /// <exception cref="DeviceException">The device is out of memory or has failed.</exception>
    public static SparseSolver FromCsrOnDevice(
        ArrayView<int> rowPointers, ArrayView<int> columnIndices, ArrayView<double> values, SolverOptions? options = null)
    {
        options ??= new SolverOptions();
        if (options.Device is { IsAuto: true } && UserBuffers.AcceleratorOf(rowPointers) is { } accelerator)
        {
            options = options with { Device = SolverDevice.FromAccelerator(accelerator) };
        }

        var (pattern, entries) = UserBuffers.Csr(options.Device, rowPointers, columnIndices, values);
        return new SparseSolver(new SolverSession(pattern, entries, options));
    }

    /// <summary>Solves one system from x = 0. Check <see cref="SolveReport.Converged"/> before you use the result.</summary>
    /// <exception cref="ArgumentException">Sizes disagree, b is not finite, or the options are invalid.</exception>
    /// <exception cref="DeviceException">The device is missing, out of memory or has failed.</exception>
    public static SolveResult Solve(
        SparseMatrix matrix, ReadOnlySpan<double> b, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new SparseSolver(matrix, options);
        return solver.Solve(b, cancellationToken);
    }

    /// <inheritdoc cref="Solve(SparseMatrix, ReadOnlySpan{double}, SolverOptions?, CancellationToken)"/>
    public static SolveResult Solve(
        LinearOperator matrix, ReadOnlySpan<double> b, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        using var solver = new SparseSolver(matrix, options);
        return solver.Solve(b, cancellationToken);
    }

    /// <summary>Solves one Math.NET system from x = 0. Check <see cref="SolveReport.Converged"/> before you use the result.</summary>
    /// <inheritdoc cref="Solve(SparseMatrix, ReadOnlySpan{double}, SolverOptions?, CancellationToken)"/>
    public static SolveResult Solve(
        Matrix<double> matrix, Vector<double> b, SolverOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(b);
        return Solve(matrix.ToGpuSelfDual(), b.AsArray() ?? b.ToArray(), options, cancellationToken);
    }

    /// <summary>Solves from x = 0 into a new array. Check <see cref="SolveReport.Converged"/> before you use it.</summary>
    /// <exception cref="ArgumentException">b has the wrong length or is not finite, or the options do not suit the matrix.</exception>
    /// <exception cref="DeviceException">The device is missing, out of memory or has failed.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public SolveResult Solve(ReadOnlySpan<double> b, CancellationToken cancellationToken = default)
    {
        var x = GC.AllocateUninitializedArray<double>(Size);
        return new SolveResult(Solve(b, x, [], cancellationToken), x);
    }

    /// <summary>Solves into a buffer of yours. Cancellation is a status, not an exception, and keeps the best x.</summary>
    /// <param name="b">The right-hand side.</param>
    /// <param name="x">Receives the solution. What it holds is ignored, and it may be the memory of either input.</param>
    /// <param name="initialGuess">Where to start, or empty for zero. Zero is also used if its residual is the smaller.</param>
    /// <param name="cancellationToken">Stops the solve, or its set-up, promptly.</param>
    /// <exception cref="ArgumentException">A length is wrong, an input is not finite, or the options do not suit the matrix.</exception>
    /// <exception cref="DeviceException">The device is missing, out of memory or has failed.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public SolveReport Solve(
        ReadOnlySpan<double> b, Span<double> x, ReadOnlySpan<double> initialGuess = default,
        CancellationToken cancellationToken = default) =>
        SolveSpans(b, x, initialGuess, isTransposed: false, cancellationToken);

#pragma warning disable RS0026 // The overloads mirror those of Solve, and differ in their required parameters.
    /// <summary>
    /// Solves Aᵀx = b from x = 0 into a new array, as an adjoint needs. It shares the set-up of Ax = b, whichever comes first.
    /// </summary>
    /// <inheritdoc cref="Solve(ReadOnlySpan{double}, CancellationToken)"/>
    public SolveResult SolveTransposed(ReadOnlySpan<double> b, CancellationToken cancellationToken = default)
    {
        var x = GC.AllocateUninitializedArray<double>(Size);
        return new SolveResult(SolveTransposed(b, x, [], cancellationToken), x);
    }

    /// <summary>Solves Aᵀx = b into a buffer of yours. The report is that of the transposed system.</summary>
    /// <inheritdoc cref="Solve(ReadOnlySpan{double}, Span{double}, ReadOnlySpan{double}, CancellationToken)"/>
    public SolveReport SolveTransposed(
        ReadOnlySpan<double> b, Span<double> x, ReadOnlySpan<double> initialGuess = default,
        CancellationToken cancellationToken = default) =>
        SolveSpans(b, x, initialGuess, isTransposed: true, cancellationToken);
#pragma warning restore RS0026

    /// <summary>
    /// Solves for several right-hand sides, and gives a result for each. On a large mesh on the CPU they share each trip through
    /// the matrix, which is faster than one solve after another. The limits in the options hold for each column.
    /// </summary>
    /// <param name="b">The right-hand sides.</param>
    /// <param name="initialGuesses">One for each, or null to start from zero.</param>
    /// <param name="cancellationToken">Stops the running solve and those that remain.</param>
    /// <exception cref="ArgumentException">A length is wrong, an input is not finite, or the options do not suit the matrix.</exception>
    /// <exception cref="DeviceException">The device is missing, out of memory or has failed.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public IReadOnlyList<SolveResult> SolveColumns(
        IReadOnlyList<double[]> b, IReadOnlyList<double[]>? initialGuesses = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(b);
        using var use = Use();
        Require.Length(initialGuesses?.Count ?? b.Count, b.Count, nameof(initialGuesses));
        var columns = new ColumnSolve[b.Count];
        for (int k = 0; k < columns.Length; k++)
        {
            columns[k] = new ColumnSolve(b[k], GC.AllocateUninitializedArray<double>(Size), initialGuesses?[k]);
            CheckVectors(Size, b[k], Size, columns[k].Guess);
        }

        return [.. session.Solve(columns, cancellationToken).Zip(columns, (report, column) => new SolveResult(report, column.X))];
    }

    /// <summary>
    /// Solves with buffers on the accelerator given to <see cref="SolverDevice.FromAccelerator"/>, with no copy through
    /// the host. x is complete when the call returns.
    /// </summary>
    /// <inheritdoc cref="Solve(ReadOnlySpan{double}, Span{double}, ReadOnlySpan{double}, CancellationToken)"/>
    public SolveReport SolveOnDevice(
        ArrayView<double> b, ArrayView<double> x, ArrayView<double> initialGuess = default,
        CancellationToken cancellationToken = default) =>
        SolveViews(b, x, initialGuess, isTransposed: false, cancellationToken);

    /// <summary>Solves Aᵀx = b with buffers on that accelerator.</summary>
    /// <inheritdoc cref="SolveOnDevice"/>
    public SolveReport SolveTransposedOnDevice(
        ArrayView<double> b, ArrayView<double> x, ArrayView<double> initialGuess = default,
        CancellationToken cancellationToken = default) =>
        SolveViews(b, x, initialGuess, isTransposed: true, cancellationToken);

    /// <summary>
    /// Changes A for the solves that follow. If its symmetric part is the same up to rounding, whatever was set up for
    /// that part is kept. If it differs little, so are a hierarchy or factors, for as long as they pay.
    /// </summary>
    /// <exception cref="ArgumentException">The new matrix has another size.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public void ReplaceMatrix(SparseMatrix matrix)
    {
        using var use = Use();
        CheckSize(Require.Square(matrix).RowCount, nameof(matrix));
        session.Replace(new SystemSource(matrix, null));
    }

    /// <summary>
    /// Does what <see cref="ReplaceMatrix"/> does, with arrays as <see cref="FromCsrOnDevice"/> takes them, on the solver's
    /// accelerator. Where only the values change, <see cref="ReplaceValuesOnDevice"/> is cheaper.
    /// </summary>
    /// <exception cref="ArgumentException">The arrays are refused, or the matrix has another size. The last matrix then stays.</exception>
    /// <exception cref="DeviceException">The device is out of memory or has failed.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public void ReplaceMatrixOnDevice(ArrayView<int> rowPointers, ArrayView<int> columnIndices, ArrayView<double> values)
    {
        using var use = Use();
        var (pattern, entries) = UserBuffers.Csr(session.Options.Device, rowPointers, columnIndices, values);
        CheckSize(pattern.Count, nameof(rowPointers));
        session.Replace(pattern, entries);
    }

    /// <summary>
    /// Changes the values of A for the solves that follow, from a buffer on the accelerator given to
    /// <see cref="SolverDevice.FromAccelerator"/>. They are copied there, and the set-up is refreshed there.
    /// The next solve refuses one that is not finite.
    /// </summary>
    /// <param name="values">
    /// One for each value of the last matrix that was given, in the order of its <see cref="SparseMatrix.Values"/> or of its
    /// arrays on the accelerator. They may be zero.
    /// </param>
    /// <exception cref="ArgumentException">The length is wrong, the buffer is another accelerator's, or A is matrix-free.</exception>
    /// <exception cref="DeviceException">The device is out of memory or has failed.</exception>
    /// <exception cref="InvalidOperationException">The solver is disposed, or in use by another call.</exception>
    public void ReplaceValuesOnDevice(ArrayView<double> values)
    {
        using var use = Use();
        if (Size > 0)
        {
            session.ReplaceValues(UserBuffers.Array(session.Options.Device, values, nameof(values)));
        }
    }

    /// <summary>Frees the solver's host and device memory.</summary>
    /// <exception cref="InvalidOperationException">A solve is running. Cancel it first.</exception>
    public void Dispose()
    {
        if (!isDisposed)
        {
            using var use = Use(DisposedTooSoon);
            isDisposed = true;
            session.Dispose();
        }
    }

    /// <summary>A summary in one line.</summary>
    public override string ToString() => Invariant($"a solver of size {Size:N0} on {session.Options.Device}");

    internal static void CheckVectors(int size, ReadOnlySpan<double> b, int xLength, ReadOnlySpan<double> initialGuess)
    {
        CheckLengths(size, b.Length, xLength, initialGuess.Length);
        Require.Finite(b, nameof(b));
        Require.Finite(initialGuess, nameof(initialGuess));
    }

    internal static void CheckLengths(int size, long b, long x, long initialGuess)
    {
        Require.Length(b, size, nameof(b));
        Require.Length(x, size, nameof(x));
        Require.Length(initialGuess == 0 ? size : initialGuess, size, nameof(initialGuess));
    }

    private SolveReport SolveSpans(
        ReadOnlySpan<double> b, Span<double> x, ReadOnlySpan<double> initialGuess, bool isTransposed, CancellationToken cancellationToken)
    {
        using var use = Use();
        CheckVectors(Size, b, x.Length, initialGuess);
        return session.Solve(new UserVectors(b, x, initialGuess) { IsTransposed = isTransposed }, cancellationToken);
    }

    private SolveReport SolveViews(
        ArrayView<double> b, ArrayView<double> x, ArrayView<double> initialGuess, bool isTransposed, CancellationToken cancellationToken)
    {
        using var use = Use();
        CheckLengths(Size, b.Length, x.Length, initialGuess.Length);
        CheckBuffer(b, nameof(b));
        CheckBuffer(x, nameof(x));
        CheckBuffer(initialGuess.Length > 0 ? initialGuess : x, nameof(initialGuess));
        return session.Solve(new UserVectors(b, x, initialGuess) { IsTransposed = isTransposed }, cancellationToken);
    }

    private void CheckBuffer(IArrayView view, string name)
    {
        if (Size > 0)
        {
            UserBuffers.Check(session.Options.Device, view, name);
        }
    }

    private void CheckSize(int rows, string name)
    {
        if (rows != Size)
        {
            throw new ArgumentException($"The new matrix has {rows} rows, but the solver was made for {Size}.", name);
        }
    }

    private ExclusiveUse Use(string refusal = InUse)
    {
        if (Monitor.IsEntered(gate) || !Monitor.TryEnter(gate))
        {
            throw new InvalidOperationException(refusal);
        }

        if (isDisposed)
        {
            Monitor.Exit(gate);
            throw new ObjectDisposedException(nameof(SparseSolver));
        }

        return new ExclusiveUse(this);
    }

    // It also keeps the solver, and so its native memory, alive until the call ends.
    private readonly struct ExclusiveUse(SparseSolver solver) : IDisposable
    {
        public void Dispose() => Monitor.Exit(solver.gate);
    }
}
