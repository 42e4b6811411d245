using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Input;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Commands;

internal sealed class VerifyCommand : ToolCommand
{
    private readonly SystemFlags system;
    private readonly DeviceFlags device;
    private readonly VectorFlag solution = new("--solution", "The x to check: one column for each right-hand side.");

    private readonly Option<double?> tolerance = Flag.Number(
        "--tol", "Exit with 1 if the relative residual is above X.", "a number of at least 0", value => value >= 0);

    public VerifyCommand()
        : base(
            "verify",
            "Check an x from any solver: its residual, and a bound on its error.",
            "verify A.mtx --rhs b.mtx --solution x.mtx",
            "verify --problem mild --size 127 --solution x.npy --tol 1e-8 --json")
    {
        system = new SystemFlags(this);
        device = new DeviceFlags(this);
        AddGroup(SystemFlags.Group, solution.File, solution.Column, tolerance);
    }

    public override IReadOnlyList<string> PromisedFields => ["relativeResidual", "energyErrorBound"];

    public override ExitCode Run(Invocation call)
    {
        var (input, checks) = Check(call);
        double residual = checks.Max(check => check.RelativeResidual);
        bool isMet = !(residual > call.Get(tolerance));
        call.Report(
            () =>
            {
                var json = input.AddTo(ToJson(checks));
                json["notes"] = input.Notes.ToJson(note => note);
                return json;
            },
            output =>
            {
                output.Field("system", input.Description);
                foreach (var (index, check) in checks.Index())
                {
                    output.Field("column", checks.Length > 1 ? Invariant($"{index + 1}") : null);
                    Write(output, check);
                }

                output.Notes(input.Notes);
            });
        if (!isMet)
        {
            call.Complain(Invariant($"The residual {Prose.Scientific(residual)} is above the tolerance {call.Get(tolerance):g}."));
        }

        return isMet ? ExitCode.Success : ExitCode.Unmet;
    }

    // Of several columns, the worst.
    private static JsonObject ToJson(Verification[] checks)
    {
        var loosest = checks.MaxBy(check => check.EnergyErrorBound ?? double.PositiveInfinity)!;
        var json = new JsonObject
        {
            ["relativeResidual"] = JsonOutput.Number(checks.Max(check => check.RelativeResidual)),
            ["energyErrorBound"] = JsonOutput.Number(loosest.EnergyErrorBound),
            ["functional"] = JsonOutput.Number(loosest.Functional),
            ["reason"] = loosest.WhyNoBound,
        };
        if (checks.Length > 1)
        {
            json["columns"] = checks.ToJson(check => ToJson([check]));
        }

        return json;
    }

    private static void Write(TextWriter output, Verification check)
    {
        output.Field("residual", $"{Prose.Scientific(check.RelativeResidual)} = |b - Ax| / |b|");
        output.Field("error bound", check.EnergyErrorBound is { } bound ? Prose.ErrorBound(bound) : check.WhyNoBound);
        output.Field("functional", check.Functional is { } value ? $"{Prose.Scientific(value)} >= I(x)" : null);
    }

    private (InputSystem Input, Verification[] Checks) Check(Invocation call)
    {
        if (!call.Has(solution.File))
        {
            throw new UsageException("Name the x to check with --solution.");
        }

        using var progress = new ProgressBar(call.Terminal);
        var input = system.Load(call, progress);
        double[][] columns = system.Reader.Columns(call, solution, input.Size)!;
        if (columns.Length != input.RightHandSides.Count)
        {
            throw solution.Mismatch(columns.Length, input.RightHandSides.Count);
        }

        progress.Begin("verifying");
        var options = device.Read(call);
        Verification[] checks =
            [.. input.RightHandSides.Zip(columns, (b, x) => Verification.Of(input.Matrix, b, x, options, call.Cancellation))];
        call.Cancellation.ThrowIfCancellationRequested();
        return (input, checks);
    }
}
