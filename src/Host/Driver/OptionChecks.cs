using static System.FormattableString;

namespace GpuSelfDual;

/// <summary>Refuses options that are out of range or contradict each other, before any work is done.</summary>
internal static class OptionChecks
{
    public static void Validate(SolverOptions options, SystemSource source)
    {
        Check(options.Tolerance >= 0 && double.IsFinite(options.Tolerance), $"The tolerance is {options.Tolerance}. It must be a finite number, at least 0.");
        Check(options.MaxIterations >= 0, $"The iteration limit is {options.MaxIterations}. It must be at least 0.");
        Check(options.TimeLimit is not { Ticks: < 0 }, $"The time limit is {options.TimeLimit}. It must not be negative.");
        Check(options.Threads is null or (>= 1 and <= 1024), $"The thread count is {options.Threads}. It must be from 1 to 1024.");
        Check(options.Restart is >= 1 and <= 1000, $"The restart length is {options.Restart}. It must be from 1 to 1000.");
        Check(options.InnerTolerance is null or (> 0 and < 1), $"The inner tolerance is {options.InnerTolerance}. It must be between 0 and 1.");
        Check(options.ErrorBoundTolerance is null or > 0, $"The error bound's tolerance is {options.ErrorBoundTolerance}. It must be positive.");
        Check(options.FactorizationBytes >= 0, $"The factorization budget is {options.FactorizationBytes}. It must be at least 0.");
        Check(options.Device is not null, $"The device is null. Use SolverDevice.Auto to have one chosen.");
        Check(
            Enum.IsDefined(options.Method) && Enum.IsDefined(options.Inner) && Enum.IsDefined(options.Preconditioner),
            $"One of the method {options.Method}, inner solver {options.Inner} and preconditioner {options.Preconditioner} does not exist.");
        Check(
            options.InnerPreconditioner is Preconditioner.Auto or Preconditioner.None or Preconditioner.Jacobi or Preconditioner.Line or Preconditioner.Multigrid,
            $"An inner iteration cannot be preconditioned by {options.InnerPreconditioner}. Use none, Jacobi, line or multigrid.");
        Check(
            options.CustomPreconditioner is null ? options.Preconditioner != Preconditioner.Custom : options.Preconditioner is Preconditioner.Auto or Preconditioner.Custom,
            $"The preconditioner is {options.Preconditioner}. It must be Custom or Auto with a CustomPreconditioner, and not Custom without one.");
        Check(
            source.Matrix is not null || (!options.ComputeErrorBound && options.ErrorBoundTolerance is null),
            $"The error bound needs the entries of A, which a matrix-free operator does not give.");
        CheckCombination(options);
        CheckOperator(source.Operator, "matrix-free operator", options, source.Size);
        CheckOperator(options.CustomPreconditioner, "custom preconditioner", options, source.Size);
    }

    private static void CheckCombination(SolverOptions options)
    {
        bool namesPreconditioner = options.Preconditioner is not (Preconditioner.Auto or Preconditioner.None or Preconditioner.Custom);
        if (options.Method != SolverMethod.Auto && MethodCatalog.FamilyOf(options.Method) == MethodFamily.SelfDual)
        {
            Check(!namesPreconditioner, $"A self-dual method takes no {options.Preconditioner} preconditioner. Choose its inner solver, and make it iterated.");
            Check(options.CustomPreconditioner is null || options.Iterated != true, $"A self-dual method is either iterated or has a custom preconditioner, not both.");
        }
        else
        {
            bool isOther = options.Preconditioner is not (Preconditioner.Auto or Preconditioner.SymmetricPart) || options.CustomPreconditioner is not null;
            Check(
                !(isOther && Planner.AsksForSymmetricPart(options)),
                $"An inner solver makes the symmetric part the preconditioner, but another one is chosen too. Drop one of the two.");
        }
    }

    private static void CheckOperator(LinearOperator? given, string role, SolverOptions options, int size)
    {
        Check(given is null || given.Size == size, $"The {role} has size {given?.Size}, but the matrix has {size}.");
        Check(
            given is not { NeedsAccelerator: true } || options.Device.Accelerator is not null,
            $"The {role} launches kernels, so the device must come from SolverDevice.FromAccelerator.");
    }

    private static void Check(bool holds, FormattableString message)
    {
        if (!holds)
        {
            throw new ArgumentException(Invariant(message));
        }
    }
}
