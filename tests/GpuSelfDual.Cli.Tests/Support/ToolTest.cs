using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using GpuSelfDual.Cli.Running;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace GpuSelfDual.Tests;

/// <summary>What a run of the tool printed and returned.</summary>
public sealed record Outcome(int ExitCode, string Out, string Error)
{
    /// <summary>Standard output, which must be exactly one JSON value.</summary>
    public JsonElement Json => JsonElement.Parse(Out);

    public string? Text(string field) => Json.GetProperty(field).GetString();

    public double Number(string field) => Json.GetProperty(field).GetDouble();

    public JsonElement[] List(string field) => [.. Json.GetProperty(field).EnumerateArray()];

    public Outcome Exits(int code)
    {
        Assert.True(code == ExitCode, $"The exit code is {ExitCode}, not {code}.\n{Out}\n{Error}");
        return this;
    }
}

/// <summary>Runs the tool in process, in a fresh folder that holds a small system as A.mtx and b.mtx.</summary>
public abstract class ToolTest : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("gpuselfdual-");
    private readonly string previousFolder = Environment.CurrentDirectory;

    protected ToolTest()
    {
        Environment.CurrentDirectory = folder.FullName;
        WriteMatrix("A.mtx", Entries);
        WriteColumns("b.mtx", B);
    }

    /// <summary>Not symmetric, with a positive definite symmetric part.</summary>
    protected static double[,] Entries { get; } =
    {
        { 4, -2, 0, 0, 1 },
        { 1, 5, -3, 0, 0 },
        { 0, 1, 6, -2.5, 0 },
        { 0, 0, 0.5, 3, -1 },
        { -2, 0, 0, 2, 7 },
    };

    protected static string ToolAssembly { get; } = Path.Combine(AppContext.BaseDirectory, "GpuSelfDual.Cli.dll");

    protected static SparseMatrix A { get; } = Dense.ToSparse(Entries);

    protected static double[] B { get; } = [1, -2, 3, 0.5, 4];

    public void Dispose()
    {
        Environment.CurrentDirectory = previousFolder;
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs a command line on the default device.</summary>
    protected static Outcome Run(string commandLine, CancellationToken cancellation = default)
    {
        using StringWriter output = new(CultureInfo.CurrentCulture), error = new(CultureInfo.CurrentCulture);
        string[] args = commandLine.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        int code = Tool.Run(args, new Terminal(output, error, IsInteractive: false), cancellation);
        return new Outcome(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs a program in a process of its own, with some more environment variables, each as NAME=value.</summary>
    protected static Outcome Start(string program, IEnumerable<string> arguments, params IEnumerable<string> variables)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        foreach (string[] variable in variables.Select(variable => variable.Split('=')))
        {
            start.Environment[variable[0]] = variable[1];
        }

        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, error.GetAwaiter().GetResult());
    }

    /// <summary>Runs a command line on the CPU, with --json.</summary>
    protected static Outcome RunJson(string commandLine, CancellationToken cancellation = default) =>
        Run($"{commandLine} --device cpu --json", cancellation);

    /// <summary>Checks the exit code and the one-line message, as text and as JSON.</summary>
    protected static void AssertFails(int code, string commandLine, params string[] phrases)
    {
        var text = Run(commandLine).Exits(code);
        Assert.Matches(@"\Agpuselfdual: [^\n]+\n\z", text.Error);
        Assert.All(phrases, phrase => Assert.Contains(phrase, text.Error));
        var json = Run($"{commandLine} --json").Exits(code);
        Assert.NotEqual("converged", json.Text("status"));
        Assert.All(phrases, phrase => Assert.Contains(phrase, json.Text("message")));
    }

    protected static void SkipWithout(string device)
    {
        bool isAvailable = SolverDevice.List().Any(
            info => info.IsAvailable && info.Device.ToString().StartsWith(device, StringComparison.Ordinal));
        Assert.SkipUnless(
            isAvailable || Environment.GetEnvironmentVariable("GPUSELFDUAL_REQUIRE_CUDA") is not null, $"{device} is unavailable.");
    }

    protected static void WriteMatrix(string path, double[,] entries) => WriteColumns(
        path, Matrix<double>.Build.DenseOfArray(entries).ToColumnArrays());

    protected static void WriteColumns(string path, params double[][] columns) => File.WriteAllLines(path,
    [
        "%%MatrixMarket matrix array real general",
        Invariant($"{columns[0].Length} {columns.Length}"),
        .. columns.SelectMany(column => column).Select(value => Invariant($"{value:R}")),
    ]);
}
