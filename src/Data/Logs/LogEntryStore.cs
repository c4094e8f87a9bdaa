using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>
/// One row of a log, reduced to numbers. The value is a state, or in a long export a sensor and its reading, packed by
/// <see cref="ValueOf"/>.
/// </summary>
internal readonly record struct LogEntry(decimal Time, int Group, int Value, long Line = 0)
{
    /// <summary>Marks a row, such as a repeated header, across which no transition may be counted.</summary>
    public static readonly LogEntry Break = new(0, -1, 0);

    public bool IsBreak => Group < 0;

    /// <summary>In a long export, the sensor and its reading.</summary>
    public (int Sensor, int Reading) Change => (Value % Limits.Sensors, (Value / Limits.Sensors) - 1);

    public static int ValueOf(int sensor, int reading) => ((reading + 1) * Limits.Sensors) + sensor;
}

/// <summary>A list of log entries in bounded memory. All but the last chunk are kept in a temporary file.</summary>
internal sealed class LogEntryStore(int chunk = 1 << 18) : IDisposable
{
    private const int Block = 1024;

    private readonly List<LogEntry> tail = [];
    private FileStream? file;
    private long written;

    public long Count => written + tail.Count;

    public void Add(LogEntry entry)
    {
        tail.Add(entry);
        if (tail.Count == chunk)
        {
            file ??= TemporaryFile.Create();
            file.Seek(0, SeekOrigin.End);
            file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(tail)));
            written += chunk;
            tail.Clear();
        }
    }

    public IEnumerable<LogEntry> Read(bool backwards = false) => Read(0, Count, backwards);

    /// <summary>
    /// A new store with some entries in order of time, and without the breaks. It is a stable external merge sort: each
    /// chunk is sorted in memory, and then the chunks are merged.
    /// </summary>
    public LogEntryStore Sorted(IEnumerable<LogEntry> entries)
    {
        using LogEntryStore runs = new(chunk);
        foreach (LogEntry[] part in entries.Where(entry => !entry.IsBreak).Chunk(chunk))
        {
            foreach (LogEntry entry in part.OrderBy(entry => entry.Time))
            {
                runs.Add(entry);
            }
        }

        PriorityQueue<IEnumerator<LogEntry>, (decimal Time, long Run)> heads = new();
        void Offer(IEnumerator<LogEntry> run, long start)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, (run.Current.Time, start));
            }
        }

        for (long start = 0; start < runs.Count; start += chunk)
        {
            Offer(runs.Read(start, Math.Min(start + chunk, runs.Count), false).GetEnumerator(), start);
        }

        LogEntryStore sorted = new(chunk);
        while (heads.TryDequeue(out IEnumerator<LogEntry>? run, out (decimal, long Run) head))
        {
            sorted.Add(run.Current);
            Offer(run, head.Run);
        }

        return sorted;
    }

    public void Dispose() => file?.Dispose();

    private IEnumerable<LogEntry> Read(long start, long end, bool backwards)
    {
        LogEntry[] block = new LogEntry[Block];
        for (long done = 0; done < end - start; done += Block)
        {
            int count = (int)Math.Min(Block, end - start - done);
            Fill(block.AsSpan(0, count), backwards ? end - done - count : start + done);
            for (int i = 0; i < count; i++)
            {
                yield return block[backwards ? count - 1 - i : i];
            }
        }
    }

    private void Fill(Span<LogEntry> block, long start)
    {
        int onFile = (int)Math.Clamp(written - start, 0, block.Length);
        if (onFile > 0)
        {
            file!.Position = start * Unsafe.SizeOf<LogEntry>();
            file.ReadExactly(MemoryMarshal.AsBytes(block[..onFile]));
        }

        CollectionsMarshal
            .AsSpan(tail)
            .Slice((int)Math.Max(0, start - written), block.Length - onFile)
            .CopyTo(block[onFile..]);
    }
}
