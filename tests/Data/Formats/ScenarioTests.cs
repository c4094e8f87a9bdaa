using AoiiVerified.Conformance;

namespace DataTests;

/// <summary>Reading and writing scenario files.</summary>
public sealed class ScenarioTests
{
    private static readonly string Example = FourStates.ToJson();

    [Fact]
    public void WritingAndReadingGivesTheSameScenario() => ForRandom(100, random =>
        {
            Scenario scenario = RandomScenarios.Draw(random);
            string text = scenario.ToJson();
            Assert.Equal(text, Scenario.Parse(text).ToJson());

            // Written with fractions, it is exactly the same problem for the specification.
            Estimator estimator = random.Pick(Enum.GetValues<Estimator>());
            Assert.Equal(
                Translate.exactly(new TraceHeader(scenario, estimator, 0)),
                Translate.exactly(new TraceHeader(Scenario.Parse(AsInAHeader(scenario, exact: true)), estimator, 0))
            );
        });

    [Fact]
    public void WritingAndReadingKeepsSparseRows()
    {
        string text = Scenario.Grid(33, 32).ToJson();
        Assert.Equal(text, Scenario.Parse(text).ToJson());
    }

    [Fact]
    public void ADoubleIsUnchangedByConversionToAFractionAndBack() => ForRandom(2000, random =>
        {
            double value = Math.ScaleB(random.NextDouble() - 0.5, random.Next(-900, 900));
            Assert.Equal(value, Numbers.ToDouble(Numbers.ToExact(value)));
        });

    [Theory]
    [InlineData("0.1, 9e-1", "1/10 9/10", 0)]
    [InlineData("\"1/3\", \"2/3\"", "1/3 2/3", 0)]
    [InlineData("0.3333333333, 0.6666666666", "1/3 2/3", 0)]
    [InlineData("0.33333, 0.66666", "1/3 2/3", 1)]
    public void NumbersAreExactAndOnlyALargeRescalingGetsANote(string row, string exact, int notes) =>
        Assert.Equal((exact, notes), ReadFirstRow(row));

    [Theory]
    [InlineData("0.333, 0.666", "row 1 (\"a\") sums to 0.999")]
    [InlineData("-0.5, 1.5", "column 1: -0.5 is negative")]
    [InlineData("NaN, 1", "\"NaN\" is not a number")]
    [InlineData("1e-999999999, 1", "exponent")]
    public void ABadRowIsRefused(string row, string cause) => Refused(cause, () => ReadFirstRow(row));

    [Fact]
    public void TooManyDigitsOrBracketsAreRefused()
    {
        Refused("digits", () => ReadFirstRow($"0.{new string('0', 500)}, 1"));
        Refused("nest past the limit", () => Edited("0.8", new string('[', 99) + new string(']', 99)));
    }

    [Theory]
    [InlineData("ageCap", "agecap", "unknown key \"agecap\"; the nearest is \"ageCap\"")]
    [InlineData("\"reads\"", "\"read\"", "sensor 1: unknown key \"read\"")]
    [InlineData("bα", "aα", "the state \"aα\" appears twice")]
    [InlineData("\"initial\": \"aα\"", "\"initial\": \"c\"", "\"initial\": unknown state")]
    [InlineData("0.8", "80", "success must be a probability")]
    [InlineData("\"states\":", "states:", "at line 3")]
    [InlineData("scenario/1", "scenario/2", "\"aoii-scenario/2\"")]
    [InlineData("\"ageCap\": 2", "\"ageCap\": 2, \"delay\": 2", "delay must be 0 or 1 slots, not 2")]
    public void AFaultIsNamedWithItsPlace(string before, string after, string cause) =>
        Refused(cause, () => Edited(before, after));

    [Theory]
    [InlineData("\"age\": [1, 4, 3]", "\"age\": the penalty falls from 4 at age 2 to 3 at age 3")]
    [InlineData("\"age\": [-1]", "age 1: -1 is negative")]
    [InlineData("\"age\": []", "the list is empty")]
    [InlineData("\"ages\": [1]", "unknown key \"ages\"")]
    [InlineData("\"weights\": [[0, 1], [1, 0]]", "need one for each of 4 states")]
    public void ABadPenaltyIsRefused(string members, string cause) => Refused(cause, () => WithPenalty(members));

    [Theory]
    [InlineData("[0, 1, -2, 1]", "row 1, column 3: -2 is negative")]
    [InlineData("[1, 1, 1, 1]", "row 1, column 1: 1 is on the diagonal")]
    [InlineData("[0, 1, 1]", "row 1 has 3 numbers")]
    [InlineData("[0, 1, 1, 1e7]", "past the limit of 1,000,000")]
    public void ABadRowOfWeightsIsRefused(string row, string cause) =>
        Refused(cause, () => WithPenalty($"\"weights\": [{row}, [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]"));

    [Theory]
    [InlineData("{\"a\": 0.8, \"b\": 0.1}", "sensor 1: \"reads\": state 1 sums to 0.9, not 1")]
    [InlineData("{}", "state 1 sums to 0, not 1")]
    [InlineData("{\"a\": 1.5, \"b\": -0.5}", "state 1, reading \"b\": -0.5 is negative")]
    public void BadLikelihoodsAreRefused(string likelihoods, string cause) =>
        Refused(cause, () => Edited("[\"a\", \"b\",", $"[{likelihoods}, \"b\","));

    [Fact]
    public void AMatrixWhoseColumnsSumToOneIsCalledTransposed() =>
        Refused("the columns sum to 1", () => Scenario.Load(Repository("tests/scenarios/column-major.json")));

    [Fact]
    public void ValuesThatJsonliteWrapsInArraysAreRead()
    {
        Scenario scenario = Scenario.Load(Repository("tests/scenarios/boxed.json"));
        Assert.Equal((0.8, "s"), (scenario.Success, scenario.Sensors[0].Name));
    }

    [Fact]
    public void AFileKeepsWhichSensorsHaveTheirOwnSuccessAndAHeaderGivesEverySensorOne()
    {
        double[][] stays =
        [
            [1.0],
        ];
        Scenario scenario = Scenario.Create(["a"], stays, [new("own", ["x"], 0.3), new("shared", ["x"])], 0.8);
        static IEnumerable<double?> Own(string text) => Scenario.Parse(text).Sensors.Select(sensor => sensor.Success);
        Assert.Equal([0.3, null], Own(scenario.ToJson()));
        Assert.Equal([0.3, 0.8], Own(AsInAHeader(scenario, exact: false)));
    }

    // The reader quotes a bare inf. If it took the comment's quote for a string's, it would do so inside "infected".
    [Fact]
    public void AQuoteInACommentDoesNotStartAString()
    {
        string text = Example.Replace("aα", "infected");
        Assert.Equal(text, Scenario.Parse(text.Replace("\"states\":", "/* 5\" sensor */ \"states\":")).ToJson());
    }

    [Fact]
    public void EncodingsLineEndsCommentsAndTrailingCommasChangeNothing()
    {
        string text = "// NaN in a \"comment\n" + Example.Replace("\"ageCap\": 2", "\"ageCap\": 2, /* last */");
        foreach (byte[] bytes in InEveryEncoding(text))
        {
            using TextInput input = Seekable(bytes);
            Assert.Equal(Example, ScenarioReader.Read(input, null).ToJson());
        }
    }

    private static string AsInAHeader(Scenario scenario, bool exact) =>
        JsonText.OneLine(json => ScenarioWriter.Embed(json, scenario, exact));

    private static Scenario Edited(string before, string after) => Scenario.Parse(Example.Replace(before, after));

    private static Scenario WithPenalty(string members) =>
        Edited("\"ageCap\": 2", $"\"ageCap\": 2, \"penalty\": {{{members}}}");

    /// <summary>
    /// Reads a two-state scenario with this first row. Gives its exact entries and the number of notes.
    /// </summary>
    private static (string Row, int Notes) ReadFirstRow(string row)
    {
        string text = $$"""
            {"format": "aoii-scenario/1", "states": ["a", "b"], "transitions": [[{{row}}], [0, 1]],
             "sensors": [{"name": "s", "reads": [0, 1]}]}
            """;
        List<string> notes = [];
        using TextInput input = Seekable(Utf8(text));
        Scenario scenario = ScenarioReader.Read(input, notes.Add);
        return (string.Join(' ', scenario.Rows[0].Select(entry => Numbers.Ratio(entry.Exact))), notes.Count);
    }
}
