using System.Text;
using Fractions;

namespace DataTests;

/// <summary>Matrices in each file format: edge lists, arrays, workbooks and console printouts.</summary>
public sealed class MatrixTests
{
    private const string Three = "7/10 1/4 1/20 | 1/5 1/2 3/10 | 0 2/5 3/5";
    private const string Named = "idle,warm,hot";
    private const string Unnamed = "s1,s2,s3";

    private readonly List<string> notes = [];

    [Theory]
    [InlineData("matrices/edges.csv", Three, Named)]
    [InlineData("matrices/sparse.mtx", Three, Unnamed)]
    [InlineData("matrices/spaced-labels.txt", Three, "State 1,State 2,State 3")]
    [InlineData("matrices/knitr.txt", Three, Named)]
    [InlineData("matrices/julia-sparse.txt", Three, Unnamed)]
    [InlineData("matrices/book.xlsx", Three, Named)]
    [InlineData("matrices/array.npy", Three, Unnamed)]
    [InlineData("matrices/crosstab.csv", "1/2 1/2 0 | 0 1/3 2/3 | 2/3 0 1/3", "1,2,3")]
    [InlineData("matrices/numpy2.txt", "9/10 1/10 | 3/10 7/10", "s1,s2")]
    [InlineData("matrices/from-to-labels.txt", "9/10 1/10 | 1/4 3/4", "S1,S2")]
    [InlineData("matrices/edge-list-with-action.csv", "9/10 1/10 | 1/4 3/4", "a,b")]
    [InlineData("tools/three-fortran.npy", Three, Unnamed)]
    [InlineData("tools/three-single.npy", Three, Unnamed)]
    [InlineData("tools/three-percent.npy", Three, Unnamed)]
    [InlineData("tools/three-scipy.txt", Three, "0,1,2")]
    [InlineData("tools/three-octave.txt", Three, "1,2,3")]
    [InlineData("tools/three-edges.csv", Three, Named)]
    [InlineData("tools/three-edges.txt", Three, Named)]
    [InlineData("tools/three-table.csv", Three, Named)]
    public void FilesGiveTheirMatrix(string file, string matrix, string states) =>
        Assert.Equal((matrix, states), Describe(Import(Bytes(file))));

    [Theory]
    [InlineData("1 1 90\n1 2 10\n2 1 10\n2 2 0", "1,2")]
    [InlineData("a,a,90\na,b,10\nb,a,10", "a,b")]
    [InlineData("was;is;n\na;a;90\na;b;10\nb;a;10", "a,b")]
    [InlineData("count,to,from\n10,1.0,2\n90,1.0,1\n10,2.0,1", "1,2")]
    [InlineData("from,to\na,a\na,a\na,a\na,a\na,a\na,a\na,a\na,a\na,a\na,b\nb,a", "a,b")]
    [InlineData("from_id,to_id,total\n1,1,90\n1,2,10\n2,1,10", "1,2")]
    [InlineData("next_state,state,n\n1,1,90\n2,1,10\n1,2,10", "1,2")]
    [InlineData("2×2 Matrix{Int64}:\n 90  10\n 10   0", "s1,s2")]
    [InlineData("2 x 2 sparse Matrix of class \"dgCMatrix\"\n\n[1,] 90 10\n[2,] 10  .", "s1,s2")]
    [InlineData("source,target\n90,10\n10,0", "source,target")]
    [InlineData(",i,j\ni,90,10\nj,10,0", "i,j")]
    [InlineData("very low 90 10\nhigh 10 0", "very low,high")]
    [InlineData("|   |  a|  b|\n|:--|--:|--:|\n|a  | 90| 10|\n|b  | 10|  0|", "a,b")]
    [InlineData("x,1.0,2.0\n1,90,10\n2,10,0", "1,2")]
    public void CountsAreToldFromLabels(string text, string states) =>
        Assert.Equal(("9/10 1/10 | 1 0", states), Describe(Import(Utf8(text), normalize: true)));

    [Fact]
    public void OptionsApplyToEveryFormat()
    {
        Assert.Equal(("9/10 1/10 | 1 0", "1,2"), Describe(Import(Bytes("matrices/edge-counts.csv"), normalize: true)));
        Assert.Equal(("1/2 1/2 | 1 0", "1,2"), Describe(Import(Utf8("1,2,0.5\n1,1,0.5\n2,1,1"))));
        Assert.Equal((Three, Named), Describe(Import(Bytes("tools/sheets.xlsx"), sheet: "Matrix")));
    }

    [Fact]
    public void SciPysUnsignedCountsAreRead() =>
        Assert.Equal("9/10 1/10 | 1/5 4/5", Describe(Import(Bytes("matrices/unsigned.mtx"), normalize: true)).Matrix);

    [Theory]
    [InlineData("from,action,to,p\na,go,a,1\nb,stay,a,1", "column \"action\" tells matrices apart")]
    [InlineData("from,to,season,p\na,a,wet,1\na,a,dry,1", "column \"season\" tells matrices apart")]
    public void SeveralMatricesInOneListAreRefused(string text, string cause) =>
        Refused(cause, () => Import(Utf8(text)));

    [Theory]
    [InlineData("tools/three-dense.mtx", 0.25)]
    [InlineData("tools/symmetric.mtx", 0.45 / 1.9)]
    public void ADenseMatrixMarketFileIsReadByColumn(string file, double firstToSecond) =>
        Assert.Equal(firstToSecond, Import(Bytes(file), normalize: true).GetTransitions()[0][1], 1e-15);

    [Theory]
    [InlineData("matrices/twelve-r.txt", 1e-8)]
    [InlineData("matrices/twelve-matlab.txt", 1e-4)]
    [InlineData("tools/twelve-pandas.txt", 1e-6)]
    [InlineData("tools/twelve-octave.txt", 1e-5)]
    [InlineData("tools/twelve-named.txt", 1e-3)]
    public void BlocksAreJoined(string file, double printed) =>
        Assert.Equal(
            Import(Bytes("matrices/twelve.txt")).GetTransitions().SelectMany(row => row),
            Import(Bytes(file)).GetTransitions().SelectMany(row => row),
            (a, b) => Math.Abs(a - b) < printed
        );

    [Fact]
    public void RoundingIsCorrectedWithANote()
    {
        Assert.Equal("9/10 1/10 | 0 1", Describe(Import(Bytes("matrices/tiny-negative.txt"))).Matrix);
        Assert.Equal("1/3 1/3 1/3 | 0 1 0 | 0 0 1", Describe(Import(Utf8("0.33 0.33 0.33\n0 1 0\n0 0 1"))).Matrix);
        Says("were read as 0", notes[0]);
        Says("off by up to 0.01, which rounding explains", notes[1]);
        Refused("sums to 0.99", () => Import(Utf8("0.330 0.330 0.330\n0 1 0\n0 0 1")));
        Refused("sums to 0.9", () => Import(Utf8("0.3 0.3 0.3\n0 1 0\n0 0 1")));
    }

    [Theory]
    [InlineData("matrices/no-last-row.csv", "state \"3\" has no row")]
    [InlineData("matrices/dots.txt", "columns or rows that were left out")]
    [InlineData(
        "matrices/workspace.mat",
        "a MATLAB .mat file, which is not read; in MATLAB, load it and run writematrix("
    )]
    [InlineData("tools/r.rda", "an R .rda file, which is not read; in R, load it and run write.csv(")]
    [InlineData("tools/r.rds", "an R .rds file")]
    [InlineData("tools/numpy.npz", ".npz archive, which is not read; save one array with numpy.save")]
    [InlineData("tools/objects.npy", "does not hold plain real numbers")]
    [InlineData("tools/sheets.xlsx", "pick one with --sheet")]
    [InlineData("runs/belief.npy", "the array's shape is (10, 3, 4)")]
    [InlineData("matrices/log-probabilities.txt", "look like logarithms")]
    [InlineData("matrices/matrix-text-column.csv", "if that column holds remarks")]
    [InlineData("matrices/strict.xlsx", "a Strict Open XML workbook")]
    public void FilesAreRefusedWithTheCause(string file, string cause) =>
        Refused(cause, () => Import(Bytes(file), normalize: true));

    [Theory]
    [InlineData("0,1,2,3\n1,80,15,5\n2,20,60,20", "must be square")]
    [InlineData("from,10,20,30\na,80,15,5\nb,20,60,20", "line 1 seems to be a header")]
    [InlineData("from,to,n\na,a,1\na,b,1", "state \"b\" has no row")]
    [InlineData("from,to,n\na,a,1\na,a,2", "line 3: the move from \"a\" to \"a\" is on line 2 too")]
    [InlineData("from,to,n\na,a,", "line 2: the cell is empty")]
    [InlineData("from,to,a,b\nx,x,1,2", "call the column")]
    [InlineData(",a,b,c\na,1,2,3\nb,4,5,6", "state \"c\" has no row")]
    [InlineData(",a,b,remarks\na,1,2,checked\nb,4,5,guessed", "line 3: \"guessed\" is not a number; if that column")]
    [InlineData(",a,b,remarks\na,1,2,checked\nb,4,5,", "line 2: \"checked\" is not a number; if that column")]
    [InlineData("\"\",V1,V2\n1,0.5,0.5\n2,0.2,NA", "line 3, column 3: \"NA\" is not a number")]
    [InlineData("1,2,checked\n4,5,guessed", "if that column holds remarks, remove it")]
    [InlineData("row_0,2,3,4\n1,0.5,0.5,0\n2,0,0.5,0.5\n3,0.5,0,0.5", "state \"4\" has no row")]
    [InlineData(
        "Columns 1 through 2\n1 2\n3 4\n5 6\nColumn 4\n1\n2\n3",
        "line 5: this block of columns does not go on"
    )]
    [InlineData("%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 2 1", "ends before all its entries")]
    [InlineData(
        "%%MatrixMarket matrix coordinate real general\n2 2 2\n0 0 1\n1 1 1",
        "line 3: \"0\" is not a whole number from 1"
    )]
    [InlineData("%%MatrixMarket matrix array real general\n99999 99999\n1", "past the limit")]
    public void TextIsRefusedWithTheCause(string text, string cause) =>
        Refused(cause, () => Import(Utf8(text), normalize: true));

    [Fact]
    public void AnArrayCannotClaimMoreThanItHolds()
    {
        string header = Encoding.Latin1.GetString(Bytes("matrices/array.npy"));
        byte[] huge = Encoding.Latin1.GetBytes(
            header.Replace("(3, 3), }        ", "(99999, 99999), }", StringComparison.Ordinal)
        );
        Refused("but the file has 72", () => Import(huge));
    }

    [Fact]
    public void AWorkbookThatWouldUnpackPastTheLimitsIsRefused()
    {
        byte[] far = Fuzzer.Repacked(Bytes("matrices/book.xlsx"), part =>
            Utf8(
                Encoding
                    .UTF8.GetString(part)
                    .Replace(
                        "</sheetData>",
                        "<row r=\"1048576\"><c r=\"XFD1048576\"><v>1</v></c></row></sheetData>",
                        StringComparison.Ordinal
                    )
            )
        );
        Refused("rows × columns of the sheet", () => Import(far));

        // Overwrite the unpacked size that the archive's directory declares for its first part.
        byte[] book = Bytes("matrices/book.xlsx");
        int size = book.AsSpan().IndexOf("PK\u0001\u0002"u8) + 24;
        BitConverter.TryWriteBytes(book.AsSpan(size), 300 << 20);
        Refused("bytes in the unpacked workbook", () => Import(book));
        BitConverter.TryWriteBytes(book.AsSpan(size), 100 << 20);
        Refused("bytes in the workbook's text and styles", () => Import(book));
    }

    private static (string Matrix, string States) Describe(Scenario scenario)
    {
        string Entry(Transition[] row, int to) =>
            row.Where(entry => entry.To == to).Select(entry => Numbers.Ratio(entry.Exact)).SingleOrDefault("0");
        IEnumerable<string> rows = scenario.Rows.Select(row =>
            string.Join(' ', scenario.States.Select((_, to) => Entry(row, to)))
        );
        return (string.Join(" | ", rows), string.Join(',', scenario.States));
    }

    private Scenario Import(byte[] bytes, bool normalize = false, string? sheet = null)
    {
        using TextInput input = Piped(bytes);
        return MatrixImport.Read(input, new ImportOptions([], Fraction.One, normalize) { Sheet = sheet }, notes.Add);
    }
}
