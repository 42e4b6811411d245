using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Processes;
using GpuSelfDual.Formats.Input;
using GpuSelfDual.Matrices;
using GpuSelfDual.Methods;
using GpuSelfDual.Operators;
using GpuSelfDual.SelfDual.Weights;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Options;

/// <summary>Refuses options that are out of range or contradict each other, before any work is done.</summary>
internal static class OptionChecks
{
    public static void Validate(SolverOptions options, SystemSource source)
    {
        Check(
            options.Tolerance >= 0 && double.IsFinite(options.Tolerance),
            $"The tolerance is {options.Tolerance}. It must be a finite number, at least 0.");
        Check(options.ErrorTolerance is null or > 0, $"The error tolerance is {options.ErrorTolerance}. It must be positive.");
        Check(
            options.ResidualReduction is null or (> 0 and <= 1),
            $"The residual reduction is {options.ResidualReduction}. It must be above 0 and at most 1.");
        Check(options.MaxIterations >= 0, $"The iteration limit is {options.MaxIterations}. It must be at least 0.");
        Check(
            options.TimeLimit is not { Ticks: < 0 } || options.TimeLimit == Timeout.InfiniteTimeSpan,
            $"The time limit is {options.TimeLimit}. It must not be negative. For no limit, use null or Timeout.InfiniteTimeSpan.");
        Check(options.Threads is null or (>= 1 and <= 1024), $"The thread count is {options.Threads}. It must be from 1 to 1024.");
        Check(options.Restart is >= 1 and <= 1000, $"The restart length is {options.Restart}. It must be from 1 to 1000.");
        Check(
            options.InnerTolerance is null or (> 0 and < 1),
            $"The inner tolerance is {options.InnerTolerance}. It must be between 0 and 1.");
        Check(
            options.ErrorBoundTolerance is null or > 0,
            $"The error bound's tolerance is {options.ErrorBoundTolerance}. It must be positive.");
        Check(options.FactorizationBytes >= 0, $"The factorization budget is {options.FactorizationBytes}. It must be at least 0.");
        Check(options.Device is not null, $"The device is null. Use SolverDevice.Auto to have one chosen.");
        Check(
            Enum.IsDefined(options.Method) && Enum.IsDefined(options.Inner) && Enum.IsDefined(options.Preconditioner),
            $"The method {options.Method}, inner solver {options.Inner} or preconditioner {options.Preconditioner} does not exist.");
        Check(
            options.InnerPreconditioner is Preconditioner.Auto or Preconditioner.None or Preconditioner.Jacobi
                or Preconditioner.Line or Preconditioner.Multigrid,
            $"An inner iteration cannot be preconditioned by {options.InnerPreconditioner}. Use none, Jacobi, line or multigrid.");
        Check(
            options.CustomPreconditioner is null
                ? options.Preconditioner != Preconditioner.Custom
                : options.Preconditioner is Preconditioner.Auto or Preconditioner.Custom,
            $"The preconditioner is {options.Preconditioner}. A CustomPreconditioner needs Custom or Auto, and Custom needs one.");
        Check(
            source.HasEntries || (!options.ComputeErrorBound && options.ErrorBoundTolerance is null),
            $"The error bound needs the entries of A, which a matrix-free operator does not give.");
        CheckMatrices(options, source.Size);
        CheckVectors(options.NullSpace ?? [], "null space", source.Size);
        CheckNearNullSpace(options.NearNullSpace ?? [], source);
        CheckStructure(options, source);
        CheckFields(options, source);
        CheckConstraints(options.Constraints, source);
        CheckCombination(options);
        CheckOperator(options.Weight?.Operator, "weight", options, source.Size);
        CheckOperator(source.Operator, "matrix-free operator", options, source.Size);
        CheckOperator(options.CustomPreconditioner, "custom preconditioner", options, source.Size);
    }

    /// <summary>For a solve with Aᵀ. A self-dual method's own preconditioner is symmetric, as is that of CG and its like.</summary>
    public static void RequireTransposes(SolverOptions options, SystemSource source)
    {
        const string Cure = "Pass applyTranspose when you create it.";
        bool isSymmetric = options.NeedsSymmetry
            || (options.Method != SolverMethod.Auto && MethodCatalog.FamilyOf(options.Method) == MethodFamily.SelfDual);
        Check(source.Operator?.HasTranspose != false, $"A transposed solve needs the transpose of the matrix-free operator. {Cure}");
        Check(
            isSymmetric || options.CustomPreconditioner?.HasTranspose != false,
            $"A transposed solve needs the transpose of the custom preconditioner. {Cure}");
    }

    private static void CheckMatrices(SolverOptions options, int size)
    {
        (SparseMatrix? Matrix, string Role, bool IsSymmetric)[] given =
        [
            (options.Splitting, "splitting's B", false),
            (options.SymmetricApproximation, "approximation of As", true),
            (options.Weight?.Matrix, "weight", true),
        ];
        foreach (var (matrix, role, isSymmetric) in given.Where(entry => entry.Matrix is not null))
        {
            Check(
                matrix!.RowCount == size && matrix.ColumnCount == size,
                $"The {role} is {matrix.RowCount} by {matrix.ColumnCount}, but the matrix is {size} by {size}.");
            Check(
                !isSymmetric || matrix.SkewPart().IsNegligibleIn(matrix),
                $"The {role} is not symmetric. Pass its symmetric part.");
        }
    }

    private static void CheckStructure(SolverOptions options, SystemSource source)
    {
        var (block, sides) = (options.BlockSize ?? 1, options.GridSides);
        Check(
            source.HasEntries || (options.BlockSize is null && sides is null),
            $"A block size or a grid describes the entries of A, which a matrix-free operator does not give.");
        Check(block is >= 1 and <= FieldLayout.MostFields, $"The block size is {block}. It must be from 1 to {FieldLayout.MostFields}.");
        Check(source.Size % block == 0, $"The block size {block} does not divide the {source.Size} unknowns.");
        if (sides is not null)
        {
            string grid = string.Join(" x ", sides);
            Check(sides.Count is 2 or 3 && sides.All(side => side >= 1), $"The grid is {grid}. It needs two or three sides of at least 1.");
            double points = sides.Aggregate(1.0, (product, side) => product * side);
            Check(
                points * block == source.Size,
                $"The grid {grid} with a block size of {block} has {points * block} unknowns, but the matrix has {source.Size}.");
        }
    }

    private static void CheckFields(SolverOptions options, SystemSource source)
    {
        if (options.Fields is { } labels)
        {
            Check(source.HasEntries, $"Fields split the entries of A, which a matrix-free operator does not give.");
            Check(options.BlockSize is null, $"The fields and the block size both say what each unknown is. Give only one of them.");
            Check(labels.Count == source.Size, $"The fields have {labels.Count} labels, but the matrix has {source.Size} unknowns.");
            int count = labels.Distinct().Count();
            Check(count <= FieldLayout.MostFields, $"The labels name {count} fields. There may be at most {FieldLayout.MostFields}.");
        }
    }

    private static void CheckConstraints(IReadOnlyList<int>? constraints, SystemSource source)
    {
        if (constraints is not null)
        {
            Check(source.HasEntries, $"Constraints split the entries of A, which a matrix-free operator does not give.");
            int outside = constraints.FirstOrDefault(unknown => unknown < 0 || unknown >= source.Size);
            Check(outside == 0, $"The constraint {outside} is outside 0 to {source.Size - 1}. Unknowns are 0-based.");
            int count = constraints.Distinct().Count();
            Check(
                count > 0 && count < source.Size, $"{count} of the {source.Size} unknowns are constraints. A saddle point has both kinds.");
        }
    }

    private static void CheckNearNullSpace(IReadOnlyList<double[]> vectors, SystemSource source)
    {
        // Each adds an unknown to every aggregate, so the set-up grows with the square of their number.
        const int Most = 32;
        Check(
            vectors.Count == 0 || source.HasEntries,
            $"A near-null space shapes multigrid, which needs the entries of A. A matrix-free operator does not give them.");
        Check(vectors.Count <= Most, $"The near-null space has {vectors.Count} vectors. It may have at most {Most}.");
        CheckVectors(vectors, "near-null space", source.Size);
    }

    private static void CheckVectors(IReadOnlyList<double[]> vectors, string space, int size)
    {
        foreach (var (index, vector) in vectors.Index())
        {
            Check(
                vector?.Length == size,
                $"Vector {index + 1} of the {space} has {vector?.Length ?? 0} entries, but the matrix needs {size}.");
            Check(
                Array.TrueForAll(vector!, double.IsFinite) && vector.ContainsAnyExcept(0),
                $"Vector {index + 1} of the {space} is zero, or has an entry that is not finite.");
        }
    }

    private static void CheckCombination(SolverOptions options)
    {
        var method = options.Method;
        MethodFamily? family = method == SolverMethod.Auto ? null : MethodCatalog.FamilyOf(method);
        bool isOther = options.CustomPreconditioner is not null || options.Preconditioner switch
        {
            Preconditioner.Auto or Preconditioner.SymmetricPart => false,
            Preconditioner.None => !MethodCatalog.IsBuiltOnSymmetricPart(family),
            _ => true,
        };
        if (options.Splitting is not null)
        {
            CheckSplitting(options, family);
        }
        else if (family == MethodFamily.SelfDual)
        {
            Check(
                options.Preconditioner != Preconditioner.SymmetricPart,
                $"A self-dual method takes no {options.Preconditioner} preconditioner. Choose its inner solver, and make it iterated.");
            Check(
                options.Iterated != true || (options.CustomPreconditioner is null && !options.NamesApproximateInverse),
                $"A self-dual method is either iterated or has a preconditioner, not both.");
            Check(
                !options.NamesApproximateInverse || !options.ShapesTheWeight,
                $"A self-dual method's preconditioner B·As·Bᵀ fits only the weight As⁻¹. Drop it, or the other weight.");
        }
        else
        {
            Check(
                options.Weight is null || (family is null && options.Preconditioner == Preconditioner.Auto && !isOther),
                $"Only SD-CGN, SD-MINRESN and SD-SYMMLQN take a weight. Choose one of them as the method, or drop the weight.");
            Check(
                !(isOther && options.AsksForSymmetricPart),
                $"An inner solver makes the symmetric part the preconditioner, but another one is chosen too. Drop one of the two.");
        }

        Check(
            options.Weight is not { Kind: WeightKind.Custom }
            || (options.Inner == InnerSolver.Auto && options.SymmetricApproximation is null),
            $"Your own weight is applied as it is, so it takes no inner solver and no approximation of As. Drop them.");
        Check(
            family != MethodFamily.Symmetric || options.Preconditioner is not (Preconditioner.Sweep or Preconditioner.Saddle),
            $"{method} needs a symmetric preconditioner, and a sweep or a block triangle is not one. Use Jacobi, line or multigrid.");
        bool isApproximate = options.Inner is InnerSolver.Jacobi or InnerSolver.Line or InnerSolver.Multigrid
            || options.SymmetricApproximation is not null;
        Check(
            family != MethodFamily.SymmetricSplitting || !(isOther || isApproximate),
            $"{method}'s recurrence holds only with As itself, not an approximation. Use the exact inner solver, an inner CG, or SD-CGN.");
    }

    private static void CheckSplitting(SolverOptions options, MethodFamily? family)
    {
        Check(
            family is not (MethodFamily.SelfDual or MethodFamily.Symmetric or MethodFamily.SymmetricSplitting),
            $"A splitting gives the system B − CB⁻¹C, which is not symmetric, so {options.Method} cannot solve it. Use GMRES or BiCGSTAB.");
        Check(
            options is { Preconditioner: Preconditioner.Auto, CustomPreconditioner: null, Weight: null, SymmetricApproximation: null }
            && options.Inner is InnerSolver.Auto or InnerSolver.Exact,
            $"A splitting is the preconditioner, and B is solved exactly. Drop the other preconditioner, weight or inner solver.");
    }

    private static void CheckOperator(LinearOperator? given, string role, SolverOptions options, int size)
    {
        Check(given is null || given.Size == size, $"The {role} has size {given?.Size}, but the matrix has {size}.");
        Check(
            given is not { NeedsAccelerator: true } || options.Device.Accelerator is not null,
            $"The {role} launches kernels, so the device must come from SolverDevice.FromAccelerator.");
    }

    private static void Check(bool holds, [InterpolatedStringHandlerArgument(nameof(holds))] InvariantText message)
    {
        if (!holds)
        {
            throw new ArgumentException(message.Finish());
        }
    }
}
