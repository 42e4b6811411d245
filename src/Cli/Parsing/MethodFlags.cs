using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>The flags that choose one method and what it is built from.</summary>
internal sealed class MethodFlags
{
    private readonly Option<SolverMethod?> method = Flag.Choice("--method", "The outer iteration", Names.Methods);

    private readonly Option<InnerSolver?> inner = Flag.Choice("--inner", "How the inverse of As is applied", Names.InnerSolvers);

    private readonly Option<bool?> iterated = new("--iterated")
    {
        Description = "Precondition a self-dual method by its inner operator. '--iterated false' forbids it.",
    };

    private readonly Option<Preconditioner?> preconditioner = Flag.Choice(
        "--preconditioner", "B, near the inverse of A. Self-dual methods use B As B^T",
        Names.Preconditioners.Without(Preconditioner.Custom));

    public MethodFlags(ToolCommand command) => command.AddGroup("Method", method, inner, iterated, preconditioner);

    /// <summary>The flags that would give these options' method.</summary>
    public static string Spell(SolverOptions options) => $"--method {Names.Methods[options.Method]}"
        + (options.Inner == InnerSolver.Auto ? "" : $" --inner {Names.InnerSolvers[options.Inner]}")
        + (options.Iterated == true ? " --iterated" : "")
        + (options.Preconditioner == Preconditioner.Auto
            ? ""
            : $" --preconditioner {Names.Preconditioners[options.Preconditioner]}");

    public SolverOptions Apply(Invocation call, SolverOptions options) => options with
    {
        Method = call.Get(method) ?? options.Method,
        Inner = call.Get(inner) ?? options.Inner,
        Iterated = call.Get(iterated),
        Preconditioner = call.Get(preconditioner) ?? options.Preconditioner,
    };
}
