using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>One row of a log. Its value is a state, or in a long export one sensor's reading.</summary>
internal readonly record struct Sample(decimal Time, int Group, int Value)
{
    /// <summary>Stands for a row that parts those before it from those after, such as a repeated header.</summary>
    public static readonly Sample Break = new(0, -1, 0);

    public bool IsBreak => Group < 0;

    /// <summary>In a long export, the sensor and its reading.</summary>
    public (int Sensor, int Reading) Change => (Value % Limits.Sensors, (Value / Limits.Sensors) - 1);

    public static int ValueOf(int sensor, int reading) => ((reading + 1) * Limits.Sensors) + sensor;
}

/// <summary>A log's samples in bounded memory: all but the last chunk lie in a temporary file.</summary>
internal sealed class SampleStore(int chunk = 1 << 18) : IDisposable
{
    private const int Block = 1024;

    private readonly List<Sample> tail = [];
    private FileStream? file;
    private long written;

    public long Count => written + tail.Count;

    public void Add(Sample sample)
    {
        tail.Add(sample);
        if (tail.Count == chunk)
        {
            file ??= Scratch.Create();
            file.Seek(0, SeekOrigin.End);
            file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(tail)));
            written += chunk;
            tail.Clear();
        }
    }

    public IEnumerable<Sample> Read(bool backwards = false) => Read(0, Count, backwards);

    /// <summary>By time and without the breaks, in a new store. Samples of one time stay in the order read.</summary>
    public SampleStore Sorted(bool backwards)
    {
        using SampleStore runs = new(chunk);
        foreach (Sample[] part in Read(backwards).Where(sample => !sample.IsBreak).Chunk(chunk))
        {
            foreach (Sample sample in part.OrderBy(sample => sample.Time))
            {
                runs.Add(sample);
            }
        }

        PriorityQueue<IEnumerator<Sample>, (decimal Time, long Run)> heads = new();
        void Offer(IEnumerator<Sample> run, long start)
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

        SampleStore sorted = new(chunk);
        while (heads.TryDequeue(out IEnumerator<Sample>? run, out (decimal, long Run) head))
        {
            sorted.Add(run.Current);
            Offer(run, head.Run);
        }

        return sorted;
    }

    public void Dispose() => file?.Dispose();

    private IEnumerable<Sample> Read(long start, long end, bool backwards)
    {
        Sample[] block = new Sample[Block];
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

    private void Fill(Span<Sample> block, long start)
    {
        int onFile = (int)Math.Clamp(written - start, 0, block.Length);
        if (onFile > 0)
        {
            file!.Position = start * Unsafe.SizeOf<Sample>();
            file.ReadExactly(MemoryMarshal.AsBytes(block[..onFile]));
        }

        CollectionsMarshal
            .AsSpan(tail)
            .Slice((int)Math.Max(0, start - written), block.Length - onFile)
            .CopyTo(block[onFile..]);
    }
}
