namespace AoiiVerified.Solver;

/// <summary>
/// Runs loops on several threads, and counts the arithmetic that they do. The steps of a loop are independent, and the
/// search is steered by that count and not by the clock, so no result depends on the number of threads.
/// </summary>
internal sealed class WorkPool
{
    /// <summary>Below this much work, waking another thread costs more than it saves.</summary>
    private const long WorthSharing = 100_000;

    private readonly int threads;
    private volatile int allowed;
    private long work;

    public WorkPool(int threads, CancellationToken stop) => (this.threads, Stop, allowed) = (threads, stop, threads);

    public CancellationToken Stop { get; set; }

    public bool IsStopped => Stop.IsCancellationRequested;

    /// <summary>Steps of arithmetic so far, each of roughly a nanosecond. It is counted, not timed.</summary>
    public long Work => Interlocked.Read(ref work);

    private ParallelOptions Options => new() { MaxDegreeOfParallelism = allowed };

    /// <summary>
    /// Runs two independent jobs at once, each on its own pool and with half of the threads. The one that lasts longer
    /// then gets them all. A small problem's loops are too short to share, so this is how it uses a second core.
    /// </summary>
    public void Beside(Action own, WorkPool other, Action others)
    {
        if (threads == 1)
        {
            own();
            others();
            return;
        }

        void Run(Action job)
        {
            job();
            allowed = other.allowed = threads;
        }

        (allowed, other.allowed) = ((threads + 1) / 2, threads / 2);
        Parallel.Invoke(() => Run(own), () => Run(others));
    }

    public void Count(long steps) => Interlocked.Add(ref work, steps);

    /// <summary>Runs a loop of about <paramref name="steps"/> of work in all, and counts them.</summary>
    public void For(int count, long steps, Action<int> body)
    {
        Count(steps);
        if (allowed == 1 || steps < WorthSharing)
        {
            for (int k = 0; k < count; k++)
            {
                body(k);
            }
        }
        else
        {
            Parallel.For(0, count, Options, body);
        }
    }

    /// <summary>Runs long steps that count their own work, until told to stop.</summary>
    public void ForEach(int count, Action<int> body) => ForEach(count, () => body, (own, k) => own(k));

    /// <summary>The same, where each thread makes one <typeparamref name="TTool"/> for its own scratch space.</summary>
    public void ForEach<TTool>(int count, Func<TTool> tool, Action<TTool, int> body)
    {
        int taken = -1;
        Parallel.For(0, Math.Min(threads, (count / 16) + 1), Options, _ =>
        {
            TTool own = tool();
            while (!IsStopped && Interlocked.Increment(ref taken) is int k && k < count)
            {
                body(own, k);
            }
        });
    }
}
