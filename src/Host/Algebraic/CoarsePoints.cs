using System.Runtime.CompilerServices;
using GpuSelfDual.Devices.Cpu;
using GpuSelfDual.Devices.Threading;
using GpuSelfDual.Matrices;

namespace GpuSelfDual.Algebraic;

/// <summary>The first pass of Ruge and Stüben's coarsening: keep the points that most others depend on strongly.</summary>
internal static class CoarsePoints
{
    public const int Dropped = -1;

    private const int Undecided = -2;
    private const double StrengthThreshold = 0.25;

    /// <summary>The entries that are negative and at least a quarter of their row's most negative one.</summary>
    public static SparseMatrix StrongCouplings(WorkerTeam workers, SparseMatrix a) =>
        RowAssembler.Build(workers, a.RowCount, a.RowCount, [MethodImpl(Simd.Hot)] (i, row) =>
        {
            double strongest = 0, diagonal = 0, sum = 0;
            for (int k = a.Starts[i]; k < a.Starts[i + 1]; k++)
            {
                (strongest, diagonal) = a.Columns[k] == i ? (strongest, a.Entries[k]) : (Math.Min(strongest, a.Entries[k]), diagonal);
                sum += Math.Abs(a.Entries[k]);
            }

            // Relaxation alone solves a row that its diagonal dominates this much.
            for (int k = a.Starts[i]; k < a.Starts[i + 1] && sum - diagonal > 0.1 * diagonal; k++)
            {
                if (a.Columns[k] != i && a.Entries[k] < StrengthThreshold * strongest)
                {
                    row.Add(a.Columns[k], a.Entries[k]);
                }
            }
        });

    /// <summary>Each point's number on the coarse level, or <see cref="Dropped"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public static int[] Choose(WorkerTeam workers, SparseMatrix strong, out int count)
    {
        var dependants = strong.Transpose(workers);
        var numbers = new int[strong.RowCount];
        var queue = new BucketQueue(strong.RowCount);
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = strong.ColumnsOf(i).IsEmpty ? Dropped : Undecided;
            if (numbers[i] == Undecided)
            {
                queue.Insert(i, dependants.ColumnsOf(i).Length);
            }
        }

        for (count = 0; queue.TakeHighest() is >= 0 and int kept; count++)
        {
            workers.CheckpointAt(count);
            numbers[kept] = 0;
            Reweigh(strong.ColumnsOf(kept), -1);
            foreach (int j in dependants.ColumnsOf(kept))
            {
                if (numbers[j] == Undecided)
                {
                    numbers[j] = Dropped;
                    queue.Remove(j);
                    Reweigh(strong.ColumnsOf(j), +1);
                }
            }
        }

        for (int i = 0, next = 0; i < numbers.Length; i++)
        {
            numbers[i] = numbers[i] == Dropped ? Dropped : next++;
        }

        return numbers;

        [MethodImpl(Simd.Hot)]
        void Reweigh(ReadOnlySpan<int> points, int change)
        {
            foreach (int point in points)
            {
                if (numbers[point] == Undecided)
                {
                    queue.Insert(point, queue.Remove(point) + change);
                }
            }
        }
    }

    /// <summary>A priority queue with small integer keys, first in first out within a key, in constant time.</summary>
    private sealed class BucketQueue(int size)
    {
        private const int KeyCount = 1024;

        // Each key has a circular list, whose head is the node numbered size + key.
        private readonly int[] next = [.. Enumerable.Range(0, size + KeyCount)], previous = [.. Enumerable.Range(0, size + KeyCount)];
        private readonly int[] keys = new int[size];
        private int highest;

        [MethodImpl(Simd.Inline)]
        public void Insert(int item, int key)
        {
            keys[item] = key;
            int bucket = Math.Clamp(key, 0, KeyCount - 1), head = size + bucket, last = previous[head];
            (next[last], previous[item], next[item], previous[head]) = (item, last, head, item);
            highest = Math.Max(highest, bucket);
        }

        /// <summary>Returns the item's key.</summary>
        [MethodImpl(Simd.Inline)]
        public int Remove(int item)
        {
            (next[previous[item]], previous[next[item]]) = (next[item], previous[item]);
            return keys[item];
        }

        /// <summary>Returns −1 when the queue is empty.</summary>
        [MethodImpl(Simd.Inline)]
        public int TakeHighest()
        {
            while (highest > 0 && next[size + highest] >= size)
            {
                highest--;
            }

            int item = next[size + highest];
            if (item >= size)
            {
                return -1;
            }

            Remove(item);
            return item;
        }
    }
}
