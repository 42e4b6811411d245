namespace GpuSelfDual.Devices.Processes;

/// <summary>The rows of other ranks that this one reads, which are its ghosts, and its own rows that they read.</summary>
internal sealed class Halo
{
    /// <summary>The ghosts must be ascending.</summary>
    public Halo(Partition partition, long[] ghosts)
    {
        Ranks = partition.Ranks;
        long[][] wanted = partition.ByOwner(ghosts, ghost => ghost), asked = Ranks.Exchange(wanted);
        Receives = Ranks.ParcelsOf(wanted.Select(rows => rows.Length));
        Sends = Ranks.ParcelsOf(asked.Select(rows => rows.Length));
        SharedWith = Array.ConvertAll(asked, rows => Array.ConvertAll(rows, row => (int)(row - partition.Own.First)));
        Shared = [.. SharedWith.SelectMany(rows => rows)];
    }

    public Ranks Ranks { get; }

    public Parcel[] Sends { get; }

    public Parcel[] Receives { get; }

    /// <summary>The own rows that each rank reads.</summary>
    public int[][] SharedWith { get; }

    /// <summary>The same, one rank after another.</summary>
    public int[] Shared { get; }

    /// <summary>The ghosts' entries of a vector on the host.</summary>
    public T[] Fetch<T>(ReadOnlySpan<T> own) where T : unmanaged
    {
        var outbox = Ranks.Outbox<T>(Shared.Length);
        for (int k = 0; k < Shared.Length; k++)
        {
            outbox[k] = own[Shared[k]];
        }

        Ranks.Post<T>(Sends, Receives);
        return Ranks.Collect<T>().ToArray();
    }
}
