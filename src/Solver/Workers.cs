namespace AoiiVerified.Solver;

/// <summary>Shares out loops whose steps do not see one another, so that no result depends on the threads.</summary>
internal sealed class Workers(int threads, CancellationToken stop)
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

    /// <summary>The same, with a tool for each thread.</summary>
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
