using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace AoiiVerified.Model;

/// <summary>Runs numbered jobs on several threads. Results come in job order, whatever the thread count.</summary>
internal static class OrderedJobs
{
    public static T[] Map<T>(int jobs, int threads, Func<int, T> run)
    {
        T[] results = new T[jobs];
        try
        {
            // Each thread takes one job at a time, because the jobs' lengths differ widely.
            Parallel.ForEach(
                Partitioner.Create(Enumerable.Range(0, jobs), EnumerablePartitionerOptions.NoBuffering),
                new ParallelOptions { MaxDegreeOfParallelism = threads },
                job => results[job] = run(job)
            );
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }

        return results;
    }
}
