using System.Text;
using Fractions;

namespace DataTests;

/// <summary>One matrix in the many ways that programs and people write it as text.</summary>
public sealed class MatrixTextTests
{
    private const string Unnamed = "s1 s2 s3";

    private static readonly double[] Entries = [0.06, 0.94, 0, 0.1, 0.2, 0.7, 0.25, 0, 0.75];

    private readonly List<string> notes = [];

    [Theory]
    [InlineData("clean.csv")]
    [InlineData("spreadsheet.csv")]
    [InlineData("savetxt.txt")]
    [InlineData("matlab.txt")]
    [InlineData("percent.csv")]
    public void APlainFileIsReadWithNoNote(string file)
    {
        Assert.True(IsTheMatrix(Import(Bytes(file))));
        Assert.Empty(notes);
    }

    [Fact]
    public void ASpreadsheetsLabelsNameTheStates() =>
        Assert.Equal(["kühl", "mild", "heiß"], Import(Bytes("spreadsheet.csv")).States);

    [Fact]
    public void ARowThatMissesOneIsRescaledWithANoteOrRefused()
    {
        Import(Bytes("six-decimals.csv"));
        Says("rescaled", Assert.Single(notes));
        Refused("row 2 (\"s2\", line 2) sums to 1.8", () => Import(Bytes("typo.csv")));
    }

    [Fact]
    public void ColumnsThatSumToOneNeedTranspose()
    {
        Refused("the columns sum to 1, not the rows; use --transpose", () => Import(Bytes("by-column.csv")));
        Assert.True(IsTheMatrix(Import(Bytes("by-column.csv"), transpose: true)));
    }

    [Theory]
    [InlineData(
        "R's write.csv",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.06,0.94,0\n\"2\",0.1,0.2,0.7\n\"3\",0.25,0,0.75",
        "1 2 3"
    )]
    [InlineData(
        "R's write.table",
        "\"a\" \"b\" \"c\"\n\"a\" 0.06 0.94 0\n\"b\" 0.1 0.2 0.7\n\"c\" 0.25 0 0.75",
        "a b c"
    )]
    [InlineData(
        "R's print",
        "     [,1] [,2] [,3]\n[1,] 0.06 0.94 0.00\n[2,] 0.10 0.20 0.70\n[3,] 0.25 0.00 0.75",
        Unnamed
    )]
    [InlineData("R's mended names", ",X1st,X2nd,a.b\n1st,0.06,0.94,0\n2nd,0.1,0.2,0.7\na-b,0.25,0,0.75", "1st 2nd a-b")]
    [InlineData("pandas", ",0,1,2\n0,0.06,0.94,0.0\n1,0.1,0.2,0.7\n2,0.25,0.0,0.75", "0 1 2")]
    [InlineData("pandas without its index", "0,1,2\n0.06,0.94,0.0\n0.1,0.2,0.7\n0.25,0.0,0.75", "0 1 2")]
    [InlineData("pandas with named columns", ",a,b,c\n0,0.06,0.94,0\n1,0.1,0.2,0.7\n2,0.25,0,0.75", "a b c")]
    [InlineData(
        "a printed crosstab",
        "to       a     b     c\nfrom\na     0.06  0.94  0.00\nb     0.10  0.20  0.70\nc     0.25  0.00  0.75",
        "a b c"
    )]
    [InlineData("a numeric corner", "0,1,2,3\n1,0.06,0.94,0\n2,0.1,0.2,0.7\n3,0.25,0,0.75", "1 2 3")]
    [InlineData("row labels alone", "[red],0.06,0.94,0\n<b>,0.1,0.2,0.7\n=1+1,0.25,0,0.75", "[red] <b> =1+1")]
    [InlineData("columns in another order", ",c,a,b\na,0,0.06,0.94\nb,0.7,0.1,0.2\nc,0.75,0.25,0", "a b c")]
    [InlineData("NumPy's print", "[[0.06 0.94 0.  ]\n [0.1  0.2\n  0.7 ]\n [0.25 0.   0.75]]", Unnamed)]
    [InlineData(
        "NumPy's repr",
        "array([[0.06, 0.94, 0.  ],\n       [0.1 , 0.2 , 0.7 ],\n       [0.25, 0.  , 0.75]], dtype=float32)",
        Unnamed
    )]
    [InlineData("a Python list", "P = [\n  [0.06, 0.94, 0],  # a\n  [0.1, 0.2, 0.7],\n  [0.25, 0, 0.75],\n]", Unnamed)]
    [InlineData("Octave's save", "# name: P\n# rows: 3\n 0.06 0.94 0\n 0.1 0.2 0.7\n 0.25 0 0.75\n\n", Unnamed)]
    [InlineData(
        "MATLAB's display",
        "P =\n\n    0.0600    0.9400         0\n    0.1000    0.2000    0.7000\n    0.2500         0    0.7500",
        Unnamed
    )]
    [InlineData(
        "tabs, a title and a footer",
        "Table 1: moves, 2020\n\n0,06\t0,94\t0\n0,1\t0,2\t0,7\n0,25\t0\t0,75\nSource: a survey",
        Unnamed
    )]
    [InlineData("quoted decimal commas", "\"0,06\",\"0,94\",0\n\"0,1\",\"0,2\",\"0,7\"\n\"0,25\",0,\"0,75\"", Unnamed)]
    [InlineData(
        "spaced percentages in a margin",
        "sep=;\n;;6 %;94 %;0 %;\n;;10 %;20 %;70 %;\n;;25 %;0 %;75 %;",
        Unnamed
    )]
    [InlineData("bare percentages", "6,94,0\n10,20,70\n25,0,75", Unnamed)]
    public void EachFormIsReadInEveryEncoding(string form, string text, string states)
    {
        foreach (byte[] bytes in InEveryEncoding(text))
        {
            Scenario scenario = Import(bytes);
            Assert.True(IsTheMatrix(scenario), form);
            Assert.Equal(states, string.Join(' ', scenario.States));
        }
    }

    [Theory]
    [InlineData("a missing row", false, "0.06,0.94,0\n0.1,0.2,0.7", "must be square")]
    [InlineData("an extra row", false, "0.5,0.5\n0.2,0.8\n0.3,0.7", "must be square")]
    [InlineData("an extra labelled row", false, "a,0.5,0.5\nb,0.2,0.8\nc,0.3,0.7", "must be square")]
    [InlineData("a column of totals", true, "3,4,7\n1,2,3", "must be square")]
    [InlineData("margins", true, ",a,b,All\na,3,4,7\nb,1,2,3\nAll,4,6,10", "are totals")]
    [InlineData("an empty cell", false, "0.5,,0.5\n0,1,0\n0,0,1", "line 1, column 2: the cell is empty")]
    [InlineData("an empty first cell", false, ",0.5,0.5\n0,1,0\n0,0,1", "line 1, column 1: the cell is empty")]
    [InlineData(
        "a spreadsheet's error",
        false,
        "#DIV/0!,0.5\n0.2,0.8",
        "line 1, column 1: \"#DIV/0!\" is not a number"
    )]
    [InlineData("a letter", false, "0.5,0.5\n0.2,O.8", "line 2, column 2: \"O.8\" is not a number")]
    [InlineData("other names on the columns", false, ",x,y\na,0.5,0.5\nb,0.2,0.8", "give both the same states")]
    [InlineData("thousands", true, "1.234;56\n7;890", "thousands separator")]
    [InlineData("labels or counts", true, "0,1,2\n1,30,4\n2,5,60", "could be labels or counts")]
    [InlineData("a transpose after the bracket", false, "P = [0.5 0.5; 0.5 0.5]';", "follows the matrix")]
    [InlineData("an abridged array", false, "[[0.5 ... 0.5]\n ...\n [0.5 ... 0.5]]", "left out")]
    [InlineData("a generator", false, "-1,1\n2,-2", "negative")]
    [InlineData(
        "rounded rows",
        false,
        "0.5,0.51\n0.3,0.69",
        "row 1 (\"s1\", line 1) sums to 1.01, row 2 (\"s2\", line 2) sums to 0.99"
    )]
    [InlineData(
        "a row of zeros",
        true,
        ",A,D\nA,9,1\nD,0,0",
        "row 2 (\"D\", line 3) is all zero, so nothing says where that state goes; to make it absorbing"
    )]
    public void EachFaultIsRefusedWithItsCause(string fault, bool normalize, string text, string cause)
    {
        string message = Assert.Throws<InputException>(() => Import(Utf8(text), normalize)).Message;
        Assert.True(message.Contains(cause, StringComparison.Ordinal), $"{fault} was refused with: {message}");
    }

    [Fact]
    public void ALegacyCodePageIsReadWithANote()
    {
        Assert.Equal(["kühl", "heiß"], Import(Encoding.Latin1.GetBytes("kühl;0,5;0,5\nheiß;1;0")).States);
        Says("Windows-1252", notes[0]);
    }

    [Fact]
    public void SymmetricCountsAreNotTakenForLabels() =>
        Assert.Equal([0.5, 0.2, 0.3], Import(Utf8("5,2,3\n2,8,1\n3,1,9"), normalize: true).GetTransitions()[0]);

    [Fact]
    public void AnyMatrixComesBackTheSameWhateverItsDelimitersAndLabels() => ForRandom(300, random =>
        {
            double[][] matrix = RandomScenarios.Draw(random).GetTransitions();
            (string delimiter, char point) = random.Pick(
                (",", '.'),
                (", ", '.'),
                (";", ','),
                (";", '.'),
                ("\t", ','),
                (" ", '.'),
                (" ", ',')
            );
            string prefix = random.Pick("state_", "");
            string[] names = [.. matrix.Select((_, state) => $"{prefix}{state + 1}")];
            (bool side, bool header) = (random.Next(2) == 0, random.Next(2) == 0);
            List<IEnumerable<string>> lines = [];
            if (random.Next(2) == 0 && (header || !side))
            {
                lines.Add(["The measured transition probabilities"]);
            }

            if (header)
            {
                lines.Add(side ? names.Prepend("from") : names);
            }

            foreach ((string name, double[] row) in names.Zip(matrix))
            {
                IEnumerable<string> cells = row.Select(entry => Numbers.Shortest(entry).Replace('.', point));
                lines.Add(side ? cells.Prepend(name) : cells);
            }

            string text = string.Join('\n', lines.Select(cells => string.Join(delimiter, cells)));
            Assert.Equal(matrix, Import(Utf8(text)).GetTransitions());
        });

    private static bool IsTheMatrix(Scenario scenario) =>
        scenario.States.Count == 3
        && scenario
            .GetTransitions()
            .SelectMany(row => row)
            .Zip(Entries, (a, b) => Math.Abs(a - b))
            .All(error => error <= 1e-15);

    private Scenario Import(byte[] bytes, bool normalize = false, bool transpose = false)
    {
        using TextInput input = Seekable(bytes, notes.Add);
        return MatrixImport.Read(input, new ImportOptions([], Fraction.One, normalize, transpose), notes.Add);
    }
}
