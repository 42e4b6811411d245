using static System.FormattableString;

namespace GpuSelfDual.Formats.Input;

/// <summary>
/// Picks one of the arrays that a file offers in turn: the one that the options name, else the one that the file's own convention
/// names, else the only one of a fitting shape. The file is read once, so the first that may do is read at once.
/// </summary>
internal sealed class ArrayChoice(InputFile input, ShapeRequest request)
{
    private const int MostListed = 12;

    private readonly List<string> all = [], fitting = [];
    private FileContent? chosen;
    private MatrixFileException? failure;
    private bool isSettled;

    /// <param name="name">The array's.</param>
    /// <param name="shape">Null if it is unknown.</param>
    /// <param name="read">It is called now or never.</param>
    /// <param name="isConventional">Whether its name says that it is what the request wants.</param>
    public void Offer(string name, (long Rows, long Columns)? shape, Func<FileContent> read, bool isConventional = false)
    {
        string? wanted = input.TakeArrayName();
        string label = InputFile.Quote(name) + (shape is var (rows, columns) ? Invariant($" ({rows} by {columns})") : "");
        Keep(all, label);
        if (!isSettled && (wanted is null ? isConventional : wanted == name))
        {
            chosen = read();
            isSettled = true;
        }
        else if (!isSettled && wanted is null && (shape is not { } known || Fits(known.Rows, known.Columns)))
        {
            Keep(fitting, label);
            try
            {
                chosen = fitting.Count == 1 ? read() : null;
            }
            catch (MatrixFileException error)
            {
                // It matters only if there turns out to be no other.
                failure = error;
            }
        }
    }

    public FileContent Finish()
    {
        string wanted = request.IsVectors ? $"vector{(request.Length is { } length ? Invariant($" of length {length}") : "")}"
            : request.Kind == ShapeKind.SquareMatrix ? "square matrix"
            : "matrix";
        if (isSettled || fitting.Count == 1)
        {
            return chosen ?? throw failure!;
        }

        string missing = input.TakeArrayName() is { } name ? $"array named {InputFile.Quote(name)}" : wanted;
        throw fitting.Count > 1
            ? input.Error(null, $"The file holds more than one {wanted}: {List(fitting)}. Name one with ReadOptions.ArrayName.")
            : input.Error(null, $"The file holds no {missing}. It has {(all.Count > 0 ? List(all) : "no array of numbers")}.");
    }

    private static void Keep(List<string> labels, string label)
    {
        if (labels.Count <= MostListed)
        {
            labels.Add(label);
        }
    }

    private static string List(List<string> labels) =>
        string.Join(", ", labels.Take(MostListed)) + (labels.Count > MostListed ? " and more" : "");

    // A workspace is full of single numbers, and its matrix is no set of right-hand sides.
    private bool Fits(long rows, long columns) => request.IsVectors
        ? request.LengthFits(rows, columns) && (rows != columns || request.Length == 1) && Math.Min(rows, columns) > 0
        : Math.Min(rows, columns) > 1 && (rows == columns || request.Kind == ShapeKind.Matrix);
}
