namespace GpuSelfDual.Cli.Parsing;

/// <summary>The words that stand for an enum's members on the command line and in JSON.</summary>
internal sealed class NameTable<T>(params (T Value, string Name)[] entries) where T : struct, Enum
{
    public IReadOnlyList<(T Value, string Name)> Entries => entries;

    public string this[T value] => Array.Find(entries, entry => entry.Value.Equals(value)).Name
        ?? throw new KeyNotFoundException($"{typeof(T).Name}.{value} has no name.");

    public NameTable<T> Only(params T[] values) => new([.. entries.Where(entry => values.Contains(entry.Value))]);

    public NameTable<T> Without(T value) => new([.. entries.Where(entry => !entry.Value.Equals(value))]);
}
