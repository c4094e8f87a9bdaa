using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Reads an .npy file of real numbers, one slice of its first axis at a time. The array may be stored in C order or in
/// Fortran order.
/// </summary>
internal sealed partial class NumPyArray
{
    public const string Magic = "\u0093NUMPY";

    private const int BlockBytes = 8 << 20;

    private readonly Stream bytes;
    private readonly long start;
    private readonly bool fortran;
    private readonly bool swapped;
    private readonly char kind;
    private readonly int size;

    /// <summary>Reads the header from a stream that can seek, and checks that the numbers are all there.</summary>
    public NumPyArray(Stream bytes)
    {
        this.bytes = bytes;
        string header = ReadHeader(bytes);
        start = bytes.Position;
        (Match type, Match shape, Match order) = (Type().Match(header), Axes().Match(header), Order().Match(header));
        if (!shape.Success || !order.Success)
        {
            throw Damaged();
        }

        if (!type.Success)
        {
            throw new InputException("the array does not hold plain real numbers; save array.astype(float)");
        }

        fortran = order.Groups[1].Value == "True";
        swapped = type.Groups[1].Value == (BitConverter.IsLittleEndian ? ">" : "<");
        (kind, size) = (type.Groups[2].Value[0], type.Groups[2].Value[1] - '0');
        Shape = [.. shape.Groups[1].Captures.Select(axis => long.Parse(axis.Value, CultureInfo.InvariantCulture))];
        double declared = Shape.Aggregate((double)size, (product, axis) => product * axis);
        if (declared != bytes.Length - start)
        {
            throw new InputException(
                $"an array of shape {ShapeText} takes {Numbers.Count(declared)} bytes, but the file has "
                    + $"{Numbers.Count(bytes.Length - start)}; save the whole array with one call of numpy.save"
            );
        }
    }

    public long[] Shape { get; }

    public string ShapeText => $"({string.Join(", ", Shape)})";

    /// <summary>
    /// The shortest decimal for a value at this array's precision, so that a float32's 0.1 stays 0.1.
    /// </summary>
    public string Text(double value) =>
        (kind, size) switch
        {
            ('f', 2) => ((Half)value).ToString(CultureInfo.InvariantCulture),
            ('f', 4) => ((float)value).ToString(CultureInfo.InvariantCulture),
            _ => Numbers.Shortest(value),
        };

    /// <summary>
    /// Each array[i] of an array with two or three axes, flattened with the last axis varying fastest.
    /// </summary>
    public IEnumerable<double[]> Slices()
    {
        (int cells, int last) = ((int)Shape[1..].Aggregate((a, b) => a * b), (int)Shape[^1]);
        int most = (int)Math.Clamp(BlockBytes / ((long)cells * size), 1, Math.Max(1, Shape[0]));
        byte[] block = new byte[most * cells * size];
        for (long first = 0; first < Shape[0]; first += most)
        {
            // Slices are read in blocks. In C order a block is contiguous. In Fortran order the first axis varies
            // fastest, so a block takes a separate read for each cell of a slice.
            int count = (int)Math.Min(most, Shape[0] - first);
            int length = count * size * (fortran ? 1 : cells);
            for (int piece = 0; piece < (fortran ? cells : 1); piece++)
            {
                bytes.Position = start + (size * (fortran ? (piece * Shape[0]) + first : first * cells));
                bytes.ReadExactly(block, piece * length, length);
            }

            for (int i = 0; i < count; i++)
            {
                double[] slice = new double[cells];
                for (int cell = 0; cell < cells; cell++)
                {
                    (int row, int column) = Math.DivRem(cell, last);
                    int at = fortran ? (((column * (cells / last)) + row) * count) + i : (i * cells) + cell;
                    slice[cell] = Number(block.AsSpan(at * size, size));
                }

                yield return slice;
            }
        }
    }

    private static InputException Damaged() => new("the .npy header is damaged; save the array again with numpy.save");

    private static string ReadHeader(Stream bytes)
    {
        try
        {
            using BinaryReader reader = new(bytes, Encoding.Latin1, leaveOpen: true);
            long length = reader.ReadBytes(Magic.Length + 2) switch
            {
                [.., 1, 0] => reader.ReadUInt16(),
                [.., 2 or 3, 0] => reader.ReadUInt32(),
                _ => throw Damaged(),
            };
            return length <= ushort.MaxValue ? new string(reader.ReadChars((int)length)) : throw Damaged();
        }
        catch (EndOfStreamException)
        {
            throw Damaged();
        }
    }

    [GeneratedRegex("'descr': *'([<>|=])(f[248]|[iu][1248]|b1)'")]
    private static partial Regex Type();

    [GeneratedRegex(@"'shape': *\((?: *((?>[0-9]{1,18}))L? *(?:,|(?=\))))* *\)")]
    private static partial Regex Axes();

    [GeneratedRegex("'fortran_order': *(True|False)")]
    private static partial Regex Order();

    private double Number(Span<byte> item)
    {
        if (swapped)
        {
            item.Reverse();
        }

        return (kind, size) switch
        {
            ('f', 8) => BitConverter.ToDouble(item),
            ('f', 4) => BitConverter.ToSingle(item),
            ('f', _) => (double)BitConverter.ToHalf(item),
            _ => (double)new System.Numerics.BigInteger(item, kind != 'i', !BitConverter.IsLittleEndian),
        };
    }
}
