using System.Text.Json.Nodes;
using GpuSelfDual.Cli.Output;
using GpuSelfDual.Cli.Parsing;
using GpuSelfDual.Cli.Running;
using GpuSelfDual.Problems.Paper;

namespace GpuSelfDual.Cli.Commands;

internal sealed class PaperCommand : ToolCommand
{
    private readonly DeviceFlags device;

    private readonly Argument<string?> table = new("TABLE")
    {
        Description = "2 to 9, or 'text' for the experiments that have no table. Default: all.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public PaperCommand()
        : base("paper", "Recompute the paper's iteration counts, beside the printed ones.", "paper 2", "paper --device cpu --json")
    {
        AddGroup("Table", table);
        device = new DeviceFlags(this, hasLimits: false);
    }

    public override ExitCode Run(Invocation call)
    {
        var names = call.Get(table) is { } one ? [Values.Choice(one, PaperTables.Names)] : PaperTables.Names;
        var options = device.Read(call);
        PaperTable[] tables;
        using (var progress = new ProgressBar(call.Terminal))
        {
            tables = [.. names.Select(name =>
            {
                progress.Begin($"table {name}");
                return PaperTables.Compute(name, options, call.Cancellation);
            })];
        }

        call.Report(() => new() { ["tables"] = tables.ToJson(ToJson) }, output =>
        {
            output.WriteLine("Each entry is the recomputed iteration count, then the printed one in brackets.");
            Array.ForEach(tables, each => Write(output, each));
        });
        return ExitCode.Success;
    }

    private static JsonObject ToJson(PaperTable table) => new()
    {
        ["name"] = table.Name,
        ["title"] = table.Title,
        ["rowHeading"] = table.Columns[0],
        ["rows"] = table.Rows.ToJson(row => new JsonObject
        {
            ["label"] = row.Label,
            ["counts"] = row.Counts.Zip(table.Columns.Skip(1)).ToJson(entry => new JsonObject
            {
                ["column"] = entry.Second,
                ["printed"] = entry.First.Printed,
                ["recomputed"] = entry.First.Recomputed,
                ["iterations"] = entry.First.Iterations,
            }),
        }),
        ["notes"] = table.Notes.ToJson(note => note),
    };

    private static void Write(TextWriter output, PaperTable table)
    {
        output.WriteLine();
        Prose.Write(output, char.IsDigit(table.Name[0]) ? $"Table {table.Name}: " : "", table.Title);
        var counts = new TextTable([.. table.Columns]);
        foreach (var row in table.Rows)
        {
            counts.Add([row.Label, .. row.Counts.Select(count => $"{count.Recomputed} [{count.Printed}]")]);
        }

        counts.Write(output);
        foreach (string note in table.Notes)
        {
            output.WriteLine();
            Prose.Write(output, "  ", note);
        }
    }
}
