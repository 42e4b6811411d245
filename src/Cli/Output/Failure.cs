using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Devices.Failures;

namespace GpuSelfDual.Cli.Output;

/// <summary>An exception as the user sees it.</summary>
internal sealed record Failure(ExitCode ExitCode, string Status, string Message)
{
    public static Failure Of(Exception error) => error switch
    {
        AggregateException { InnerException: { } inner } => Of(inner),
        OperationCanceledException => new(ExitCode.Unmet, Names.Statuses[SolveStatus.Cancelled], "Interrupted."),
        TimeoutException => new(ExitCode.Unmet, Names.Statuses[SolveStatus.TimeLimit], error.Message),
        DeviceException => new(ExitCode.DeviceFailure, "device-failure", error.Message),
        _ when GpuFailure.Is(error) => Of(GpuFailure.Explain(error)),
        InsufficientMemoryException => new(ExitCode.DeviceFailure, "out-of-memory", error.Message),
        OutOfMemoryException => new(
            ExitCode.DeviceFailure,
            "out-of-memory",
            "The machine ran out of memory. Try a smaller system, or a method that stores less, such as "
            + "--method bicgstab --preconditioner jacobi."),
        ArgumentException argument => BadInput(WithoutParameter(argument)),
        UsageException or IOException or UnauthorizedAccessException => BadInput(error.Message),
        _ => new(
            ExitCode.DeviceFailure, "internal-error", $"This is a fault in the tool. {error.GetType().Name}: {error.Message}"),
    };

    /// <summary>The failure as JSON. The fields that the command always has are null.</summary>
    public JsonObject ToJson(IEnumerable<string> promisedFields)
    {
        var json = new JsonObject { ["status"] = Status, ["message"] = Message };
        foreach (string field in promisedFields)
        {
            json[field] = null;
        }

        return json;
    }

    private static Failure BadInput(string message) => new(ExitCode.BadInput, "bad-input", message);

    // The name of a C# parameter means nothing in a shell.
    private static string WithoutParameter(ArgumentException error) => error.Message.Split(" (Parameter '")[0];
}
