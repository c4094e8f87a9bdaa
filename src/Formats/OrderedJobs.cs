using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace AoiiVerified.Formats;

/// <summary>
/// Runs numbered jobs on several threads. Results come in job order, and the error thrown is that of the first job to
/// have one, whatever the thread count.
/// </summary>
internal static class OrderedJobs
{
    public static T[] Map<T>(int jobs, int threads, Func<int, T> run)
    {
        T[] results = new T[jobs];
        ExceptionDispatchInfo?[] errors = new ExceptionDispatchInfo?[jobs];

        // Each thread takes one job at a time, because the jobs' lengths differ widely.
        Parallel.ForEach(
            Partitioner.Create(Enumerable.Range(0, jobs), EnumerablePartitionerOptions.NoBuffering),
            new ParallelOptions { MaxDegreeOfParallelism = threads },
            (job, loop) =>
            {
                try
                {
                    results[job] = run(job);
                }
                catch (Exception error)
                {
                    errors[job] = ExceptionDispatchInfo.Capture(error);
                    loop.Break();
                }
            }
        );
        Array.Find(errors, error => error is not null)?.Throw();
        return results;
    }
}
