using System.IO.Compression;
using GpuSelfDual.Formats.Input;

namespace GpuSelfDual.Formats.Binary;

/// <summary>Reads what scipy.sparse.save_npz writes, or the only array that numpy.savez was given.</summary>
internal sealed class NpzReader(InputFile input, ZipArchive archive, long archiveLength) : IDisposable
{
    private readonly List<Stream> members = [];

    public static EntryList Read(InputFile input, ShapeRequest request)
    {
        var stream = input.Seekable();
        try
        {
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
            using var reader = new NpzReader(input, archive, stream.Length);
            return reader.Read(request);
        }
        catch (Exception error)
            when (error is InvalidDataException or EndOfStreamException or NotSupportedException or ArgumentException)
        {
            // Offsets that point outside the file surface as any of these.
            throw input.Error(null, $"The zip archive is truncated or damaged. Copy or save the file again.");
        }
    }

    public void Dispose() => members.ForEach(member => member.Dispose());

    private EntryList Read(ShapeRequest request)
    {
        if (archive.GetEntry("format.npy") is not null)
        {
            return ReadSparse(request);
        }

        if (archive.Entries is [var only] && only.FullName.EndsWith(".npy", StringComparison.Ordinal))
        {
            return Open(only.FullName).ReadDense(request);
        }

        throw archive.GetEntry("[Content_Types].xml") is not null || archive.GetEntry("content.xml") is not null
            ? input.Error(null, $"This is a spreadsheet workbook or another office document. Save the sheet as CSV.")
            : input.Error(null, $"This zip archive holds neither a matrix from scipy.sparse.save_npz nor a single .npy array. "
                + $"Unpack it and pass the file inside.");
    }

    private EntryList ReadSparse(ShapeRequest request)
    {
        string format = Open("format.npy").ReadText();
        if (format is not ("csr" or "csc" or "coo"))
        {
            throw input.Error(null, $"SciPy's {InputFile.Quote(format)} format is not supported. Save A.tocsr() instead.");
        }

        var sizes = Open("shape.npy");
        if (sizes.Count != 2)
        {
            throw input.Error(null, $"The sparse array has {sizes.Count} dimensions, not 2. Reshape it to a matrix or a column.");
        }

        (int rows, int columns) = (sizes.NextInteger(0, int.MaxValue), sizes.NextInteger(0, int.MaxValue));
        var values = Open("data.npy");
        var entries = new EntryList(input, null, request, new DeclaredShape(rows, columns, values.Count));
        if (format == "coo")
        {
            var (rowIndices, columnIndices) = (Open("row.npy", values.Count), Open("col.npy", values.Count));
            for (int k = 0; k < values.Count; k++)
            {
                entries.Add(rowIndices.NextInteger(0, rows - 1), columnIndices.NextInteger(0, columns - 1), values.Next());
            }
        }
        else
        {
            bool byRows = format == "csr";
            ReadCompressed(entries, values, byRows ? rows : columns, byRows ? columns : rows, byRows);
        }

        return entries;
    }

    private void ReadCompressed(EntryList entries, NpyArray values, int majorCount, int minorCount, bool byRows)
    {
        var (pointers, indices) = (Open("indptr.npy", majorCount + 1), Open("indices.npy", values.Count));
        int k = pointers.NextInteger(0, 0);
        for (int major = 0; major < majorCount; major++)
        {
            for (int end = pointers.NextInteger(k, values.Count); k < end; k++)
            {
                int minor = indices.NextInteger(0, minorCount - 1);
                entries.Add(byRows ? major : minor, byRows ? minor : major, values.Next());
            }
        }

        if (k != values.Count)
        {
            throw input.Error(null, $"indptr.npy covers {k} entries, but data.npy has {values.Count}. "
                + $"Call A.prune() before saving.");
        }
    }

    private NpyArray Open(string name, long? expectedCount = null)
    {
        var entry = archive.GetEntry(name) ?? throw input.Error(null, $"The archive lacks {name}. "
            + $"Save it with scipy.sparse.save_npz.");
        members.Add(new ChecksumStream(entry.Open(), entry.Crc32));

        // The directory's lengths are claims too.
        double maxLength = Math.Min(entry.Length, (double)Math.Min(entry.CompressedLength, archiveLength) * InputFile.MaxInflation);
        var array = new NpyArray(input, members[^1], maxLength, name);
        return expectedCount is null || array.Count == expectedCount
            ? array
            : throw input.Error(null, $"{name} has {array.Count} values, but the rest of the archive calls for {expectedCount}.");
    }
}
