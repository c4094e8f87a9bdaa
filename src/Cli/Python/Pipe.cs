using System.Buffers;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace AoiiVerified.Cli;

/// <summary>
/// The private link to the Python package, over standard input and output. A message is its kind and its length, as
/// 32-bit integers, and then that many bytes. Both ends are on one machine, so numbers are in its own byte order.
/// </summary>
internal sealed class Pipe : IDisposable
{
    // The package and the tool are released together, so the protocol may change. This catches a mixed pair.
    private const int Version = 2;
    private const int HeaderBytes = 2 * sizeof(int);
    private const int HeartbeatMilliseconds = 100;
    private const int SpinsSkippedAfterAMiss = 16;
    private static readonly TimeSpan LongestSpin = TimeSpan.FromMicroseconds(200);

    // A process has one pipe. These last until it ends, since the thread of WhenClosed may be reading until then.
    private static readonly CancellationTokenSource Closed = new();
    private static readonly BufferedStream Input = new(HandleStream.StandardInput(), 1 << 16);
    private static readonly HandleStream Output = HandleStream.Inherited(1);

    private readonly ArrayBufferWriter<byte> outgoing = new();
    private readonly Lock sending = new();
    private readonly Timer? heartbeat;
    private byte[] incoming = new byte[1024];
    private int incomingLength;
    private Message? received;
    private long spinsToSkip;

    // Whether the tool has done nothing but wait since the last heartbeat. It then sends none, as nobody may be
    // reading.
    private volatile bool waiting;
    private volatile bool dormant;

    public Pipe()
    {
        using JsonDocument? hello =
            Receive() is Message.Hello ? JsonDocument.Parse(incoming.AsMemory(0, incomingLength)) : null;
        if (hello?.RootElement.GetProperty("version").GetInt32() != Version)
        {
            throw new InputException("this tool is not of the same version as the Python package; unset AOII_BINARY");
        }

        OwnPolicies =
        [
            .. hello
                .RootElement.GetProperty("policies")
                .EnumerateArray()
                .Select((policy, number) => PythonScheduler.PolicyOf(this, number, policy)),
        ];
        OwnFleetPolicies =
        [
            .. OwnPolicies.Select(
                (policy, number) =>
                    FleetPolicy.Create(policy.Name, random => new PythonScorer(this, number, random.Next(int.MaxValue)))
            ),
        ];

        // On Windows, Python has no signal that would let the tool clean up, so it closes the pipe instead. In a
        // conversation, the next heartbeat or read finds that out.
        if (hello.RootElement.GetProperty("converses").GetBoolean())
        {
            heartbeat = new(_ => Beat(), null, HeartbeatMilliseconds, HeartbeatMilliseconds);
        }
        else
        {
            WhenClosed().Register(Interruption.EndProcess);
        }
    }

    /// <summary>The user's Python policies.</summary>
    public IReadOnlyList<Policy> OwnPolicies { get; }

    /// <summary>The same, as policies for a fleet.</summary>
    public IReadOnlyList<FleetPolicy> OwnFleetPolicies { get; }

    /// <summary>The contents of the answer that was due.</summary>
    public ReadOnlySpan<int> Answer =>
        received is Message.Answer ? Integers : throw new InputException("Python closed the pipe before it answered");

    /// <summary>The contents of the last message received.</summary>
    public ReadOnlySpan<int> Integers => MemoryMarshal.Cast<byte, int>(incoming.AsSpan(0, incomingLength));

    /// <summary>Waits for a message and gives its kind, or null once Python has closed the pipe.</summary>
    public Message? Receive()
    {
        Span<int> header = stackalloc int[2];
        waiting = true;
        SpinBriefly();
        int read = Input.ReadAtLeast(MemoryMarshal.AsBytes(header), HeaderBytes, throwOnEndOfStream: false);
        waiting = dormant = false;
        if (read < HeaderBytes)
        {
            return received = null;
        }

        incomingLength = header[1];
        incoming = incoming.Length < incomingLength ? new byte[incomingLength] : incoming;
        Input.ReadExactly(incoming, 0, incomingLength);
        return received = (Message)header[0];
    }

    /// <summary>
    /// Answers questions about the beliefs, and those of the kind <paramref name="lookAhead"/>, which carry a depth.
    /// Gives the kind of the first other message.
    /// </summary>
    public Message? AnswerQuestions(Action addBeliefs, Message lookAhead, Action<int> addValues)
    {
        while (Receive() is { } kind && (kind == Message.Beliefs || kind == lookAhead))
        {
            try
            {
                Begin(kind);
                if (kind == Message.Beliefs)
                {
                    addBeliefs();
                }
                else
                {
                    addValues(Integers[0]);
                }

                Send();
            }
            catch (InputException error)
            {
                Send(Message.Refused, error.Message);
            }
        }

        return received;
    }

    /// <summary>Starts a message. <see cref="Add"/> fills it, and <see cref="Send()"/> sends it.</summary>
    public void Begin(Message kind)
    {
        outgoing.ResetWrittenCount();
        Add([(int)kind, 0]);
    }

    public void Add<T>(params ReadOnlySpan<T> values)
        where T : struct => outgoing.Write(MemoryMarshal.AsBytes(values));

    public void Send()
    {
        Span<byte> message = MemoryMarshal.AsMemory(outgoing.WrittenMemory).Span;
        MemoryMarshal.Write(message[sizeof(int)..], message.Length - HeaderBytes);
        Write(message);
    }

    public void Send(Message kind, string text)
    {
        Begin(kind);
        Add<byte>(Encoding.UTF8.GetBytes(text));
        Send();
    }

    /// <summary>
    /// A token that is cancelled when Python closes the pipe, for a command that receives nothing else.
    /// </summary>
    public static CancellationToken WhenClosed()
    {
        new Thread(() =>
        {
            Input.ReadByte();
            Closed.Cancel();
        })
        {
            IsBackground = true,
        }.Start();
        return Closed.Token;
    }

    public void Dispose() => heartbeat?.Dispose();

    /// <summary>
    /// Waking a sleeping process takes longer than a quick policy does, so this watches for the reply for a moment
    /// before it sleeps. It stops doing so while replies are slow, and tries again now and then.
    /// </summary>
    private void SpinBriefly()
    {
        if (OperatingSystem.IsWindows() || --spinsToSkip >= 0)
        {
            return;
        }

        long started = Stopwatch.GetTimestamp();
        while (!Posix.IsReady(0, Posix.ReadyToRead))
        {
            if (Stopwatch.GetElapsedTime(started) > LongestSpin)
            {
                spinsToSkip = SpinsSkippedAfterAMiss;
                return;
            }

            Thread.Yield();
        }
    }

    private void Beat()
    {
        if (!dormant)
        {
            Write(MemoryMarshal.AsBytes<int>([(int)Message.Heartbeat, 0]));
        }

        dormant = waiting;
    }

    private void Write(ReadOnlySpan<byte> message)
    {
        try
        {
            lock (sending)
            {
                Output.Write(message);
            }
        }
        catch (ReaderGoneException)
        {
            // Python has gone, so the result has no reader.
            Interruption.EndProcess();
        }
    }
}
