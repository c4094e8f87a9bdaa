namespace AoiiVerified.Solver;

/// <summary>
/// Runs loops on several threads, and counts the arithmetic that they do. The steps of a loop are independent, and the
/// search is steered by that count and not by the clock, so no result depends on the number of threads.
/// </summary>
internal sealed class WorkPool(int threads, CancellationToken stop)
{
    /// <summary>Below this much work, waking another thread costs more than it saves.</summary>
    private const long WorthSharing = 100_000;

    private readonly ParallelOptions options = new() { MaxDegreeOfParallelism = threads };
    private long work;

    public bool IsStopped => stop.IsCancellationRequested;

    /// <summary>Steps of arithmetic so far, each of roughly a nanosecond. It is counted, not timed.</summary>
    public long Work => Interlocked.Read(ref work);

    public void Count(long steps) => Interlocked.Add(ref work, steps);

    /// <summary>Runs a loop of about <paramref name="steps"/> of work in all, and counts them.</summary>
    public void For(int count, long steps, Action<int> body)
    {
        Count(steps);
        if (threads == 1 || steps < WorthSharing)
        {
            for (int k = 0; k < count; k++)
            {
                body(k);
            }
        }
        else
        {
            Parallel.For(0, count, options, body);
        }
    }

    /// <summary>Runs long steps that count their own work, until told to stop.</summary>
    public void ForEach(int count, Action<int> body) => ForEach(count, () => body, (own, k) => own(k));

    /// <summary>The same, where each thread makes one <typeparamref name="TTool"/> for its own scratch space.</summary>
    public void ForEach<TTool>(int count, Func<TTool> tool, Action<TTool, int> body)
    {
        int taken = -1;
        Parallel.For(0, Math.Min(threads, (count / 16) + 1), options, _ =>
        {
            TTool own = tool();
            while (!IsStopped && Interlocked.Increment(ref taken) is int k && k < count)
            {
                body(own, k);
            }
        });
    }
}
