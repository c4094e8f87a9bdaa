namespace AoiiVerified.Cli;

/// <summary>Counts the work that is done, and estimates the time left.</summary>
internal sealed class ProgressEstimate(double total) : IProgress<long>
{
    private readonly Queue<(TimeSpan Time, long Done)> history = new([(TimeSpan.Zero, 0)]);
    private (TimeSpan Time, long Done) earlier;
    private (TimeSpan Time, long Done) latest;
    private long done;

    public double Share => Math.Min(1, Interlocked.Read(ref done) / total);

    public void Report(long value) => Interlocked.Add(ref done, value);

    /// <summary>
    /// Gives a text such as "about 7 min left", or an empty one until some work is done. Only one thread may call this
    /// at a time.
    /// </summary>
    public string TimeLeft(TimeSpan elapsed)
    {
        long now = Interlocked.Read(ref done);
        if (now > latest.Done)
        {
            latest = (elapsed, now);

            // The rate is measured over the later half of the run, since quick policies often run before slow ones.
            while (history.TryPeek(out (TimeSpan Time, long Done) oldest) && oldest.Time <= elapsed / 2)
            {
                earlier = history.Dequeue();
            }

            history.Enqueue(latest);
        }

        if (latest.Done == 0)
        {
            return "";
        }

        double seconds = (total - now) * (elapsed - earlier.Time).TotalSeconds / (now - earlier.Done);
        (double amount, string unit) = seconds switch
        {
            < 100 => (Math.Max(1, seconds), "s"),
            < 100 * 60 => (seconds / 60, "min"),
            < 48 * 3600 => (seconds / 3600, "hours"),
            _ => (seconds / 86_400, "days"),
        };
        return $"about {Numbers.Count(Math.Round(amount))} {unit} left";
    }
}
