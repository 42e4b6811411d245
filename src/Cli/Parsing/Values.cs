using System.Globalization;
using GpuSelfDual.Cli.Running;

namespace GpuSelfDual.Cli.Parsing;

/// <summary>Reads the words of a command line, the same in every locale. A bad one throws a <see cref="UsageException"/>.</summary>
internal static class Values
{
    public static double Number(string text, string expected, Func<double, bool> isAllowed) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) && isAllowed(value)
            ? value
            : throw new UsageException(
                $"'{text}' is not {expected}.{(text.Contains(',') ? " The decimal separator is a point." : "")}");

    /// <summary>A whole number, which may be written as 1e6.</summary>
    public static int Count(string text, int least, int most = int.MaxValue) => (int)Number(
        text,
        Invariant($"a whole number from {least} to {most}"),
        value => double.IsInteger(value) && value >= least && value <= most);

    /// <summary>A number of bytes with an optional K, M, G or T, each a power of 1024.</summary>
    public static long Bytes(string text, long least)
    {
        string digits = text.ToUpperInvariant().TrimEnd('B').TrimEnd('I');
        int power = digits is [.., var last] ? "KMGT".IndexOf(last, StringComparison.Ordinal) + 1 : 0;
        bool isNumber = double.TryParse(
            digits.AsSpan(..^Math.Sign(power)), NumberStyles.Float, CultureInfo.InvariantCulture, out double count);
        double bytes = count * Math.Pow(1024, power);
        return isNumber && bytes >= least && bytes < long.MaxValue
            ? (long)bytes
            : throw new UsageException($"'{text}' is not a size such as 1000000, 500M or 4G.");
    }

    public static string Choice(string text, IReadOnlyList<string> names) => Choice(text, [.. names.Zip(names)]);

    public static T Choice<T>(string text, IReadOnlyList<(T Value, string Name)> choices)
    {
        foreach (var (value, name) in choices)
        {
            if (name.Equals(text, StringComparison.OrdinalIgnoreCase))
            {
                return value;
            }
        }

        throw Unknown(text, [.. choices.Select(choice => choice.Name)]);
    }

    public static SolverDevice Device(string text) => text.ToLowerInvariant() switch
    {
        "auto" => SolverDevice.Auto,
        "cpu" => SolverDevice.Cpu,
        "emulator" => SolverDevice.Emulator,
        "cuda" => SolverDevice.Cuda(),
        ['c', 'u', 'd', 'a', ':', .. var index] => SolverDevice.Cuda(Count(index, 0)),
        _ => throw Unknown(text, ["auto", "cuda", "cuda:N", "cpu", "emulator"]),
    };

    /// <summary>A path. On Unix, a lone dash is the given standard stream.</summary>
    public static string Path(string text, string standardStream) => text switch
    {
        "" => throw new UsageException("The file name is empty."),
        "-" => OperatingSystem.IsWindows() ? throw new UsageException("Name a file: '-' works only on Unix.") : standardStream,
        ['-', '-', ..] => throw new UsageException($"A file name must come before {text}."),
        _ => text,
    };

    private static UsageException Unknown(string text, string[] names) =>
        new($"'{text}' is not known.{Suggestions.For(text, names)} The choices are {string.Join(", ", names)}.");
}
