using Fractions;

namespace DataTests;

/// <summary>What loggers, databases and simulators export is read rightly, or the message says what it is.</summary>
public sealed class ExportTests
{
    // Device 1 has the counts [[10, 4], [3, 12]].
    [Fact]
    public void DecimalCommasBetweenSpacesAreNoDelimiter()
    {
        (var chains, string said) = FitFleet(
            Bytes("logs/spaces-and-commas.txt"),
            "--no-header --group 2 --sensor 3:22"
        );
        Assert.Equal("under 22→22 and over 2/7; 22 and over→under 22 1/5", chains["1"]);
        Assert.DoesNotMatch("warning", said);
    }

    [Theory]
    [InlineData("08:00 1,5\n08:01 2,5\n08:02 1,5", 2)]
    [InlineData("1 hall 1,5 7,25\n2 hall 2,5 7\n3 hall 1,5 7,5", 3)]
    [InlineData("2025-03-17 08:00:00,1\n2025-03-17 08:01:00,2\n2025-03-17 08:02:00,1", 2)]
    [InlineData("17 Mar 2025,1\n18 Mar 2025,2\n19 Mar 2025,1", 2)]
    [InlineData("door 1,1\ndoor 1,2\ndoor 1,1", 2)]
    [InlineData("1, 1, 5\n2, 2, 5\n3, 1, 5", 2)]
    public void CommasAndSpacesAreToldApart(string log, int column) =>
        Assert.Equal(
            "under 2→2 and over 1; 2 and over→under 2 1",
            Fit(Utf8(log), $"--no-header --sensor {column}:2").Chain
        );

    // In the order shut, open, the counts are [[2, 2], [1, 1]].
    [Fact]
    public void ARemarkAfterATabIsIgnored()
    {
        (string chain, string said) = Fit(Bytes("logs/ragged.tsv"), "--no-header --sensor 2");
        Assert.Equal("open→shut 1/2; shut→open 1/2", chain);
        Says("moves counted: 6\n", said);
    }

    [Theory]
    [InlineData("1\ta\tstart\n2\tb\n3\ta\n4\tb")]
    [InlineData("1 a first run\n2 b\n3 a\n4 b")]
    [InlineData("1;a\n2;b;x\n3;a;y\n4;b;z")]
    [InlineData("Log of door 7\n1 a\n2 b\n3 a\n4 b")]
    public void NoRowIsLostForItsRemark(string log) =>
        Says("moves counted: 3\n", Fit(Utf8(log), "--no-header --sensor 2").Said);

    [Fact]
    public void AFurtherCommaIsRefusedWithNoWordOfAHeader() =>
        Refused("line 2 has 3 cells, but most have 2;", () =>
            Fit(Utf8("1,20\n2,20,5\n3,21"), "--no-header --sensor 2")
        );

    [Fact]
    public void TheFieldOfALongExportIsNamed()
    {
        byte[] log = Bytes("logs/long-form.csv");
        string said = Fit(log, "--group sensor_id --sensor _value:72").Said;
        Says("give --entity _field with --slot", said);
        Assert.DoesNotMatch("--group", said);
        Says(
            "moves counted: 58\n",
            Fit(log, "--group sensor_id --entity _field --slot 10s --sensor temperature:72").Said
        );
    }

    [Theory]
    [InlineData("metric", "", "give --entity metric with --slot to")]
    [InlineData("metric", "--slot 1", "give --entity metric to")]
    [InlineData("shelf", "", "column \"shelf\" seems .*; group by that column as well")]
    public void AColumnThatPartsAGroupIsFoundWhenGroupsTakeTurns(string name, string arguments, string advice)
    {
        byte[] log = Log($"t,host,{name},state", 120, at => $"{at / 4},h{at % 2},m{at / 2 % 2},{at / 2 % 2}");
        Assert.Matches(advice, Fit(log, $"--group host {arguments}").Said);
    }

    [Fact]
    public void AnotherNameForTheGroupsIsNotAdvised() =>
        Assert.StartsWith(
            "warning: the time repeats in 1 row\nrows read",
            Fit(Bytes("logs/alias.csv"), "--group eui --sensor door").Said,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("")]
    [InlineData("--smoothing 1")]
    public void ASourceInOneStateIsSaidToCostNothing(string arguments)
    {
        string said = FitFleet(Bytes("logs/one-state.csv"), $"--group host --sensor cpu:40 {arguments}").Said;
        Says("source \"quiet\": only one state was seen, \"under 40\", so the source costs nothing", said);
        Assert.DoesNotMatch("--smoothing", said);
    }

    [Fact]
    public void AZeroThatWasLeftOutIsSuspected() =>
        Assert.Matches("may leave out a 0.*--sparse", Fit(Bytes("logs/omitted-zero.jsonl"), "--sensor dr").Said);

    [Theory]
    [InlineData("true", "true", true)]
    [InlineData("1", "2", true)]
    [InlineData("0", "2", false)]
    [InlineData("true", "false", false)]
    [InlineData("\"on\"", "\"off\"", false)]
    public void AZeroIsSuspectedOnlyIfNoneIsWritten(string one, string other, bool isSuspected)
    {
        byte[] log = Utf8($"{{\"state\": {one}}}\n{{\"state\": {other}}}\n{{}}\n{{\"state\": {one}}}");
        Assert.Equal(isSuspected, Fit(log).Said.Contains("may leave out a 0", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("series-in-cell.csv", "--group module --sensor vecvalue", "\"vecvalue\" holds a whole series")]
    [InlineData("series-in-cell.csv", "--sensor vecvalue:1", "\"vecvalue\" holds a whole series")]
    [InlineData("omnet.vec", "--no-header --sensor 4", "an OMNeT++ result file, which is not read; export it as CSV")]
    public void ARefusalSaysWhatTheFileHolds(string file, string arguments, string cause) =>
        Refused(cause, () => Fit(Bytes($"logs/{file}"), arguments));

    [Theory]
    [InlineData("{\"state\": [1, 0, 0, 1, 1, 0, 1]}\n{\"state\": [0, 0, 0, 1, 1, 0, 1]}", "holds a whole series")]
    [InlineData("air,room=a\\ b t=20.5,on=true 1742169600000000000\nair,room=c t=21 1742169660000000000", "InfluxDB")]
    [InlineData("# DDL\nCREATE DATABASE x\n\n# DML\nair,k=a v=1i 1742169600\nair,k=a v=0i 1742169660", "InfluxDB")]
    [InlineData("air,room=a state=\"shut fast\"\nair,room=a state=\"open\"", "InfluxDB")]
    [InlineData("version 3\nrun General-0-20250317\nattr network Net", "OMNeT++")]
    public void AFormatIsNamedInAnyEncoding(string log, string cause) =>
        Assert.All(InEveryEncoding(log), bytes => Refused(cause, () => Fit(bytes)));

    [Theory]
    [InlineData("state\n1 0 0 1 1 0\n0 0 0 1 1 0\n1 0 0 1 1 0\n0 0 0 1 1 0", ",")]
    [InlineData("logger,site=a rate=1\nstate\na\nb\na", "")]
    [InlineData("version 2\nstate\na\nb\na", "")]
    public void ALogThatOnlyResemblesOneIsRead(string log, string lineEnd) =>
        Says("moves counted", Fit(Utf8(log.Replace("\n", $"{lineEnd}\n", StringComparison.Ordinal) + lineEnd)).Said);

    [Fact]
    public void KeysAndValuesBetweenSpacesAreReadings() =>
        Assert.Equal(
            "v=0→v=1 1; v=1→v=0 1",
            Fit(Utf8("air v=1 1742169600\nair v=0 1742169660\nair v=1 1742169720"), "--no-header --sensor 2").Chain
        );

    // A raw array of beliefs must reach its own reader's message, and not be refused as text.
    [Fact]
    public void OnlyATableIsSearchedForAFormatOfText()
    {
        using TextInput input = Piped([1, 0, 0, 0, 0, 0, 240, 63, 7, 0, 9]);
        Assert.Equal(FileKind.Text, UserFile.KindOf(input));
    }

    [Fact]
    public void LabelsMayComeLast() =>
        Assert.Equal("on→off 1/10; off→on 1/4", Import(Bytes("matrices/labels-last.csv")));

    [Theory]
    [InlineData("ON OFF\n0.9 0.1 on\n0.25 0.75 off")]
    [InlineData("A title\noff;on;\n0,1;0,9;on\n0,75;0,25;off")]
    public void LastLabelsAreMatchedByName(string matrix) =>
        Assert.Equal("on→off 1/10; off→on 1/4", Import(Utf8(matrix)));

    [Fact]
    public void OtherWordsInTheLastColumnAreStillRemarks() =>
        Refused("remarks", () => Import(Utf8("on,off,note\n0.9,0.1,on\n0.25,0.75,rare")));

    [Theory]
    [InlineData("")]
    [InlineData("# A machine\n\n# that wears\n")]
    public void APomdpIsNamed(string comments) =>
        Refused("this is a POMDP file", () => Import([.. Utf8(comments), .. Bytes("matrices/model.pomdp")]));

    private static string Import(byte[] matrix)
    {
        using TextInput input = Piped(matrix);
        return Chain(MatrixImport.Read(input, new([], Fraction.One), _ => { }));
    }
}
