namespace AoiiVerified.Formats;

/// <summary>
/// A stream of some bytes that were already read from a pipe, followed by the rest of the pipe. It lets a reader look
/// at the start of an input that cannot seek.
/// </summary>
internal sealed class ResumedStream(byte[] taken, Stream rest) : Stream
{
    private readonly MemoryStream head = new(taken);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) =>
        (head.Position < head.Length ? head : rest).Read(buffer, offset, count);

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            head.Dispose();
            rest.Dispose();
        }

        base.Dispose(disposing);
    }
}
