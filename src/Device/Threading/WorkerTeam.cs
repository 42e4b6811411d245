using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.ExceptionServices;

namespace GpuSelfDual.Devices.Threading;

/// <summary>
/// Runs numbered chunks on the caller and on threads that stay alive between calls. Each thread starts on its own
/// run of chunks, which keeps its data in its cache, and then helps the others, so a descheduled thread delays nobody.
/// The thread pool wakes too slowly for kernels that last microseconds.
/// </summary>
internal sealed class WorkerTeam(int threads) : IDisposable
{
    private readonly Crew crew = new(threads);

    // The threads refer only to the crew, so an abandoned team is collected and stops them.
    ~WorkerTeam() => crew.Stop();

    public int Threads { get; } = threads;

    /// <summary>Called before each range of <see cref="ForRanges"/>. It throws to abandon a set-up.</summary>
    public Action Checkpoint { get; set; } = () => { };

    /// <summary>For a long serial loop to call at each turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void CheckpointAt(int turn)
    {
        if ((turn & 16383) == 0)
        {
            Checkpoint();
        }
    }

    /// <summary>Calls the body once for each chunk, and allocates nothing.</summary>
    public void For(int chunks, Action<int> body)
    {
        if (chunks > 1 && Threads > 1)
        {
            crew.Run(chunks, body);
            return;
        }

        for (int chunk = 0; chunk < chunks; chunk++)
        {
            body(chunk);
        }
    }

    /// <summary>Calls body(first, end) on ranges of a fixed length that cover the count. For set-up work.</summary>
    public void ForRanges(int count, int length, Action<int, int> body)
    {
        if (count > length)
        {
            ForSeveralRanges(count, length, body);
        }
        else if (count > 0)
        {
            Checkpoint();
            body(0, count);
        }
    }

    /// <summary>Like <see cref="ForRanges"/>, returning the ranges' results in order, whatever the thread count.</summary>
    public T[] MapRanges<T>(int count, int length, Func<int, int, T> body)
    {
        if (count > length)
        {
            return MapSeveralRanges(count, length, body);
        }

        Checkpoint();
        return count > 0 ? [body(0, count)] : [];
    }

    public void Dispose()
    {
        crew.Stop();
        GC.SuppressFinalize(this);
    }

    // These two stand apart so that a small system does not pay for their closures.
    private void ForSeveralRanges(int count, int length, Action<int, int> body) => For((int)(((long)count + length - 1) / length), chunk =>
    {
        Checkpoint();
        body(chunk * length, (int)Math.Min(count, (chunk + 1L) * length));
    });

    private T[] MapSeveralRanges<T>(int count, int length, Func<int, int, T> body)
    {
        var results = new T[((long)count + length - 1) / length];
        ForSeveralRanges(count, length, (first, end) => results[first / length] = body(first, end));
        return results;
    }

    private sealed class Crew(int size)
    {
        private const int WordsPerCacheLine = 16;
        private static readonly long SpinTicks = Stopwatch.Frequency / 5000;

        // For each thread, the end of its run in the high half of a word and its next chunk in the low half.
        private readonly long[] runs = new long[size * WordsPerCacheLine];
        private readonly object bed = new();
        private Action<int>? job;
        private Exception? failure;
        private int unfinished;
        private int generation;
        private int sleepers;
        private bool started;
        private volatile bool stopped;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run(int chunks, Action<int> body)
        {
            Start();
            (job, failure, unfinished) = (body, null, chunks);
            for (int thread = 0; thread < size; thread++)
            {
                Volatile.Write(
                    ref runs[thread * WordsPerCacheLine], ((chunks * (thread + 1L) / size) << 32) | (chunks * (long)thread / size));
            }

            Wake();
            Work(0);
            for (var spinner = default(SpinWait); Volatile.Read(ref unfinished) > 0;)
            {
                spinner.SpinOnce(sleep1Threshold: -1);
            }

            job = null;
            if (failure is not null)
            {
                ExceptionDispatchInfo.Throw(failure);
            }
        }

        public void Stop()
        {
            stopped = true;
            Wake();
        }

        private void Start()
        {
            if (!started)
            {
                started = true;
                foreach (int thread in Enumerable.Range(1, size - 1))
                {
                    new Thread(() => Serve(thread)) { IsBackground = true, Name = "GpuSelfDual worker" }.UnsafeStart();
                }
            }
        }

        private void Wake()
        {
            Interlocked.Increment(ref generation);
            if (Volatile.Read(ref sleepers) > 0)
            {
                lock (bed)
                {
                    Monitor.PulseAll(bed);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Serve(int thread)
        {
            for (int seen = Volatile.Read(ref generation); !stopped; seen = Volatile.Read(ref generation))
            {
                Work(thread);
                for (long limit = Stopwatch.GetTimestamp() + SpinTicks; Volatile.Read(ref generation) == seen;)
                {
                    Thread.SpinWait(2);
                    if (Stopwatch.GetTimestamp() > limit)
                    {
                        Sleep(seen);
                    }
                }
            }
        }

        private void Sleep(int seen)
        {
            lock (bed)
            {
                Interlocked.Increment(ref sleepers);
                while (Volatile.Read(ref generation) == seen)
                {
                    Monitor.Wait(bed);
                }

                Interlocked.Decrement(ref sleepers);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void Work(int thread)
        {
            int done = 0;
            for (int step = 0; step < size; step++)
            {
                ref long run = ref runs[(thread + step) % size * WordsPerCacheLine];
                for (long state = Volatile.Read(ref run); (int)state < (int)(state >> 32); state = Volatile.Read(ref run))
                {
                    // A claimed chunk keeps its job from ending, so the job read after the claim is the right one.
                    if (Interlocked.CompareExchange(ref run, state + 1, state) == state)
                    {
                        Execute((int)state);
                        done++;
                    }
                }
            }

            Interlocked.Add(ref unfinished, -done);
        }

        private void Execute(int chunk)
        {
            try
            {
                if (failure is null)
                {
                    job!(chunk);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, error, null);
            }
        }
    }
}
