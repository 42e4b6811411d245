using System.CommandLine;
using GpuSelfDual.Cli.Parsing;

namespace GpuSelfDual.Tests;

public sealed class NameTests : ToolTest
{
    private static ToolCommand[] Commands => [.. Tool.CreateRoot().Subcommands.Cast<ToolCommand>()];

    private static string Manual => File.ReadAllText(Path.Combine(SharedFiles.Repository, "docs", "tool.md"));

    [Fact]
    public void EveryEnumMemberHasItsOwnDocumentedName()
    {
        AssertComplete(Names.Methods);
        AssertComplete(Names.InnerSolvers);
        AssertComplete(Names.Preconditioners);
        AssertComplete(Names.Statuses);
        AssertComplete(Names.Definiteness);
        AssertComplete(Names.Schemes);
        AssertComplete(Names.Profiles);
    }

    [Fact]
    public void EveryOptionIsInItsHelpAndInTheManual()
    {
        foreach (var command in Commands)
        {
            Assert.Contains($"\n  {command.Name} ", Run("").Exits(0).Out);
            string help = Run($"{command.Name} --help").Exits(0).Out;
            Assert.Contains($"Examples:{Environment.NewLine}  gpuselfdual {command.Name}", help);
            foreach (var option in command.Options)
            {
                Assert.Contains($" {option.Name} ", help);
                Assert.Matches($"[` ]{option.Name}[` ]", Manual);
            }
        }
    }

    [Fact]
    public void EveryExampleParses()
    {
        var documented = Manual.Split('\n').Where(line => line.StartsWith("    gpuselfdual ", StringComparison.Ordinal));
        var examples =
            Commands.SelectMany(command => command.Examples).Concat(documented.Select(line => line["    gpuselfdual ".Length..]));
        Assert.All(examples, example => UsageErrors.ThrowIfAny(Tool.CreateRoot().Parse(example, new ParserConfiguration())));
    }

    [Theory]
    [InlineData("123", 123)]
    [InlineData("1e6", 1_000_000)]
    [InlineData("2k", 2048)]
    [InlineData("1.5MiB", 3 << 19)]
    [InlineData("4GB", 4L << 30)]
    public void SizesTakeSuffixes(string text, long bytes) => Assert.Equal(bytes, Values.Bytes(text, least: 0));

    private static void AssertComplete<T>(NameTable<T> table) where T : struct, Enum
    {
        string[] names = [.. Enum.GetValues<T>().Select(value => table[value])];
        Assert.Distinct(names);
        Assert.All(names.Where(name => name != "custom"), name => Assert.Contains($"`{name}`", Manual));
    }
}
