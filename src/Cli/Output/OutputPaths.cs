using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Formats.Output;

namespace GpuSelfDual.Cli.Output;

/// <summary>Checks before any work that each output can be written, and would replace neither an input nor another output.</summary>
internal static class OutputPaths
{
    public static void Check(
        Invocation call, IEnumerable<Option<string?>> outputs, params IEnumerable<(string Role, string? Path)> inputs)
    {
        var taken = inputs.Where(input => File.Exists(input.Path)).Select(input => (input.Role, Path: input.Path!)).ToList();
        foreach (var output in outputs)
        {
            if (call.Get(output) is not { } path)
            {
                continue;
            }

            OutputFile.CheckWritable(path);
            if (new OutputTarget(path).IsReplaceable && taken.Find(other => AreSame(other.Path, path)).Role is { } role)
            {
                throw new UsageException($"{output.Name} would replace {path}, which is also {role}. Name another file.");
            }

            if (!OperatingSystem.IsWindows() && AreSame(path, Flag.StandardOutput))
            {
                call.IsOutputTaken = !call.WantsJson && !call.IsOutputTaken
                    ? true
                    : throw new UsageException(
                        $"{output.Name} cannot share standard output with --json or another output. Name a file.");
            }

            taken.Add(($"the file of {output.Name}", path));
        }
    }

    public static bool AreSame(string first, string second) => string.Equals(
        new OutputTarget(first).Path,
        new OutputTarget(second).Path,
        OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);
}
