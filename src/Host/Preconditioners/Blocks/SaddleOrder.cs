using System.Numerics;
using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Matrices;
using GpuSelfDual.Structure;

namespace GpuSelfDual.Preconditioners.Blocks;

/// <summary>
/// An order of elimination in which each constraint follows all the unknowns that it constrains. For threads it is cut into long
/// parts that do not touch, and the separator between each two is eliminated last, with every constraint that it has a share in.
/// </summary>
internal sealed class SaddleOrder
{
    // A separator weakens the factors, so a part is this many bands long. Each must also be worth a thread's call.
    private const int BandsPerPart = 16, FewestRows = 4096, MostParts = 16;

    private readonly SparseMatrix a;
    private readonly Constraints split;

    /// <summary>It keeps to an order of all unknowns as far as it can.</summary>
    public SaddleOrder(SparseMatrix a, Constraints split, int[] fronts)
    {
        this.a = a;
        this.split = split;
        int[] delayed = Delayed(fronts), blocks = Cut(MatrixAlgebra.PlacesIn(delayed));
        Bounds = [.. MatrixAlgebra.BucketStarts(blocks, 2 * MostParts).Distinct()];
        Sources = Sorted(delayed, blocks, 2 * MostParts);
    }

    /// <summary>The unknown at each place. Parts and separators alternate, which keeps neighbours near each other.</summary>
    public int[] Sources { get; }

    /// <summary>The first place of each part or separator, and then the number of places.</summary>
    public int[] Bounds { get; }

    // Unknowns with equal keys keep their order.
    [MethodImpl(Simd.Hot)]
    private static int[] Sorted(int[] unknowns, int[] keys, int keyCount)
    {
        int[] next = MatrixAlgebra.BucketStarts(keys, keyCount), sorted = new int[unknowns.Length];
        foreach (int i in unknowns)
        {
            sorted[next[keys[i]]++] = i;
        }

        return sorted;
    }

    [MethodImpl(Simd.Hot)]
    private int[] Delayed(int[] fronts)
    {
        int[] places = MatrixAlgebra.PlacesIn(fronts);
        foreach (int i in split.Bound)
        {
            foreach (int j in a.ColumnsOf(i))
            {
                places[i] = split[j] ? places[i] : Math.Max(places[i], places[j]);
            }
        }

        return Sorted([.. split.Free, .. split.Bound], places, places.Length);
    }

    // Each unknown's block: 2k for the k-th part, and 2k − 1 for the separator before it.
    [MethodImpl(Simd.Hot)]
    private int[] Cut(int[] places)
    {
        var (lowest, band) = (new int[places.Length], 1L);
        for (int i = 0; i < places.Length; i++)
        {
            int place = places[i];
            foreach (int j in a.ColumnsOf(i))
            {
                place = Math.Min(place, places[j]);
            }

            lowest[i] = place;
            band = Math.Max(band, places[i] - place);
        }

        long fitting = places.Length / Math.Max(FewestRows, BandsPerPart * band);
        int parts = places.Length < 2 * FewestRows ? 1 : 1 << BitOperations.Log2((uint)Math.Clamp(fitting, 2, MostParts));
        int length = ((places.Length - 1) / parts) + 1;
        var blocks = new int[places.Length];
        for (int i = 0; i < blocks.Length; i++)
        {
            int part = places[i] / length;
            blocks[i] = (2 * part) - (lowest[i] < part * length ? 1 : 0);
        }

        foreach (int i in split.Bound)
        {
            foreach (int j in a.ColumnsOf(i))
            {
                blocks[i] = !split[j] && blocks[j] == blocks[i] - 1 && blocks[j] % 2 == 1 ? blocks[j] : blocks[i];
            }
        }

        return blocks;
    }
}
