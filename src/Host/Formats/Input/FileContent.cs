namespace GpuSelfDual.Formats.Input;

/// <summary>The main array of a file, and the right-hand sides that some files store beside it.</summary>
internal readonly record struct FileContent(EntryList Entries, EntryList? RightHandSides = null);
