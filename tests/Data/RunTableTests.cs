using System.Text;

namespace DataTests;

/// <summary>A simulator's table gives the slots of the trace that it was written from.</summary>
public sealed class RunTableTests
{
    internal static readonly Scenario Weather = Scenario.Parse(Encoding.UTF8.GetString(Bytes("runs/scenario.json")));

    // The states and readings are named by numbers that differ from their indexes.
    private static readonly Scenario Numbered = Scenario.Create(
        ["2", "1", "3"],
        [
            [0.5, 0.5, 0],
            [0, 0.5, 0.5],
            [0.5, 0, 0.5],
        ],
        [new Sensor("s", ["1", "0", "0"])]
    );

    private readonly List<string> notes = [];

    [Theory]
    [InlineData("pandas.csv", null, null)]
    [InlineData("write-csv.csv", null, null)]
    [InlineData("write-csv2.csv", null, null)]
    [InlineData("write-table.txt", null, null)]
    [InlineData("savetxt.txt", "-1", null)]
    [InlineData("octave.csv", "nan", null)]
    [InlineData("no-belief.csv", null, "belief.npy")]
    [InlineData("no-belief.csv", null, "belief-fortran.npy")]
    [InlineData("no-belief.csv", null, "belief-flat-from-0.npy")]
    [InlineData("no-belief.csv", null, "belief-ages-first.npy")]
    public void RealToolsGiveTheTrace(string file, string? erasure, string? array)
    {
        using TextInput trace = Piped(Bytes("runs/trace.jsonl"));
        using TextInput? beliefs = array is null ? null : Piped(Bytes($"runs/{array}"));
        List<Slot> expected = Traces.Slots(new TraceReader(trace));
        List<Slot> read = Read(Bytes($"runs/{file}"), Weather, new(null, erasure, beliefs));

        static object Facts(Slot slot) => (slot.T, slot.Pull, slot.State, slot.Aoii, slot.Answers.Estimate);
        static double[] Values(Slot slot) =>
            [
                slot.Answers.ObservationProbability!.Value,
                slot.Answers.ExpectedAoii!.Value,
                slot.Answers.ActionValues!["heat"],
                slot.Answers.ActionValues["frost"],
                .. slot.Answers.Belief!.SelectMany(row => row),
            ];
        Assert.Equal(10, read.Count);
        Assert.Equal(expected.Select(Facts), read.Select(Facts));
        Assert.Equal(expected.SelectMany(Values), read.SelectMany(Values), (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.DoesNotContain(notes, note => note.Contains("ignored the", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("sensor,observation\nheat,1\nheat,1", "nothing proves where they start; give --index-from 0 or 1")]
    [InlineData("sensor,observation\nheat,0\nheat,1", "nothing proves where they start")]
    [InlineData("sensor,observation\n1,no\n1,no", "give --index-from 0 or 1")]
    [InlineData("sensor,observation,state\n0,no,3", "neither all from 0 nor all from 1")]
    [InlineData("sensor,observation\n0,0\n1,-1.0", "line 3: the observation \"-1\" is no reading; to mark an erasure")]
    [InlineData("sensor,observation\nheat,NaN", "leave the cell empty, or give --erasure NaN")]
    [InlineData("sensor,observation\n2,1\n1,0", "runs from 1 to 2; to mark an erasure")]
    [InlineData("sensor,observation\nheat,no\nhat,no", "line 3: column \"sensor\": \"hat\" is not a sensor")]
    [InlineData("sensor,observation,expectedAoii\nheat,no,0.3\nheat,no,", "line 3: column \"expectedAoii\": the cell")]
    [InlineData("t,sensor,observation\n1,heat,no\n3,heat,no", "line 3: t is \"3\", but 2 comes next")]
    [InlineData("t,sensor,observation\n100,heat,no", "but 0 or 1 comes next")]
    [InlineData("t,sensor,observation,expectedAoii\n0,,,0.4\n1,heat,no,0.3", "so it needs a belief with ages")]
    [InlineData("sensor,observation\nheat,no\ndone", "to standard error")]
    [InlineData("sensor,observation\nheat,no\nidle,", "give --budget R")]
    [InlineData("sensor,obs\nheat,no", "there is no column \"observation\"")]
    [InlineData("0,1,0.3\n1,1,0.4", "there seems to be no header")]
    [InlineData("sensor,observation,Sensor\nheat,no,heat", "two columns")]
    [InlineData("sensor,observation,actionValues_heat\nheat,no,1", "must cover the 2 sensors")]
    [InlineData("sensor,observation,belief_cold_0,belief_cold_1\nheat,no,1,0", "must cover the 4 ages")]
    [InlineData("sensor,observation,belief\nheat,no,[1]", "the belief needs 12 numbers")]
    [InlineData("sensor,observation,belief\nheat,no,[0.1 0. ... 0. 0.]", "cut short")]
    [InlineData("sensor,observation", "no slots")]
    public void RefusesWithTheCause(string text, string cause) =>
        Refused(cause, () => Read(Utf8(text), Weather, new()));

    [Theory]
    [InlineData("[[0.5, 0, 0, 0], [0, 0.25, 0, 0], [0, 2.5e-1, 0, 0]]")]
    [InlineData("[[0.5  0.   0.   0.  ]\n [0.   0.25 0.   0.  ]\n [0.   0.25 0.   0.  ]]")]
    [InlineData("[0.5 0 0 0;0 0.25 0 0;0 0.25 0 0]")]
    [InlineData("[np.float64(0.5), 0, 0, 0, 0, np.float64(0.25), 0, 0, 0, 0.25, 0, 0]")]
    public void ABeliefMayBeInOneCell(string cell)
    {
        Slot slot = Assert.Single(Read(Utf8($"sensor,observation,belief\nheat,no,\"{cell}\""), Weather, new()));
        Assert.Equal([0.5, 0, 0, 0, 0, 0.25, 0, 0, 0, 0.25, 0, 0], slot.Answers.Belief!.SelectMany(row => row));
    }

    [Fact]
    public void NumbersThatMayBeNamesNeedTheOption()
    {
        byte[] table = Utf8("sensor,observation,state\ns,1,1\ns,0,2");
        Refused("could be names or indexes; give --index-from none", () => Read(table, Numbered, new()));
        Assert.Equal([(0, 1), (1, 0)], Read(table, Numbered, new(Coding.Names)).Select(Seen));
        Assert.Equal([(1, 1), (0, 2)], Read(table, Numbered, new(Coding.FromZero)).Select(Seen));
        Assert.Contains("file: an observation is the index of a reading of \"s\": 0 = \"1\", 1 = \"0\"", notes);
        Refused("--erasure 0 is also a reading", () => Read(table, Numbered, new(Coding.Names, "0")));

        static (int, int) Seen(Slot slot) => (slot.Pull.Reading, slot.State!.Value);
    }

    [Fact]
    public void ZeroMayMarkAnErasureAmongIndexesFromOne() =>
        Assert.Equal(
            [new Pull(0, Pull.Erased), new Pull(1, 0)],
            Read(Utf8("sensor,observation\n1,0\n2,1"), Weather, new(Erasure: "0")).Select(slot => slot.Pull)
        );

    [Theory]
    [InlineData("0,\n2,no\n1,", "2 1 0", true)]
    [InlineData("0,-1\n2.0,no", "2 1", true)]
    [InlineData("0,no\n2,\n1,no", "0 2 1", false)]
    [InlineData("0,\n2,\n1,no", "0 2 1", false)]
    public void ZeroIsIdlingOnlyIfTheReadingsProveIt(string rows, string actions, bool isNoted)
    {
        Scenario idling = Weather.WithActions([.. Weather.Sensors], idle: true);
        List<Slot> slots = Read(Utf8($"sensor,observation\n{rows}"), idling, new(Coding.FromZero, "-1"));
        Assert.Equal(actions, string.Join(' ', slots.Select(slot => slot.Pull.Action)));
        Assert.Equal(isNoted, notes.Exists(note => note.Contains("0 was read as idle", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("heat,0\nidle,0", null)]
    [InlineData("heat,-1\nheat,-2", "-1")]
    public void AnErasureCodeIsNotAdvisedWhereItCannotHelp(string rows, string? erasure)
    {
        Scenario idling = Weather.WithActions([.. Weather.Sensors], idle: true);
        InputException error = Assert.Throws<InputException>(() =>
            Read(Utf8($"sensor,observation\n{rows}"), idling, new(Coding.FromZero, erasure))
        );
        Assert.EndsWith("leave the cell empty", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AMisspeltKeyIsNamed()
    {
        Read(Utf8(",sensor,observation,expectedAoi,choice\n0,heat,no,0.3,frost"), Weather, new());
        Assert.StartsWith("file: ignored the column \"expectedAoi\";", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1,heat,no\n2,heat,\n1,heat,no\n1,heat,no", "1 2 1 1")]
    [InlineData("0,heat,no\n1,heat,\n0,heat,no", "1 2 1")]
    [InlineData("0,,\n1,heat,\n0,,\n1,heat,no\n2,heat,no", "1 1 2")]
    public void EachReturnOfTStartsATrace(string rows, string slots) =>
        Assert.Equal(
            slots,
            string.Join(' ', Read(Utf8($"t,sensor,observation\n{rows}"), Weather, new()).Select(s => s.T))
        );

    [Theory]
    [InlineData(null, "0 1 0", "0 0 1")]
    [InlineData("known:cold", "1 0 0", "1 0 0")]
    public void EachRunHasTheStartOfItsOwnSlotZero(string? rule, string first, string second)
    {
        using TextInput input = Piped(
            Utf8("t,sensor,observation,state\n0,,,mild\n1,heat,,mild\n0,,,very hot\n1,heat,,mild")
        );
        RunOptions options = new(Start: rule is null ? null : new StartRule(rule));
        RunTable table = RunTable.Open(input, new TraceHeader(Weather, Estimator.Map, 0), options, notes.Add);
        foreach ((string belief, int state) in (ValueTuple<string, int>[])[(first, 1), (second, 2)])
        {
            TraceStart start = table.NextHeader()!.Start!;
            Assert.Equal(
                (belief, state),
                (string.Join(' ', start.GetBelief().Select(row => row[0])), start.Given.State)
            );
            Assert.Equal((1, null), (table.NextSlot()!.T, table.NextSlot()));
        }
    }

    [Theory]
    [InlineData("belief-one-after.npy", 11, "the first is not that of slot 0")]
    [InlineData("belief.npy", 5, "the array has 10 beliefs, but the table has 4 slots")]
    [InlineData("scenario.json", 11, "not an .npy file")]
    public void AnArrayMustMatchTheTable(string array, int lines, string cause)
    {
        string table = string.Join('\n', Encoding.UTF8.GetString(Bytes("runs/no-belief.csv")).Split('\n').Take(lines));
        using TextInput beliefs = Piped(Bytes($"runs/{array}"));
        Refused(cause, () => Read(Utf8(table), Weather, new(Belief: beliefs)));
    }

    [Theory]
    [InlineData("{\"format\": 1}", false)]
    [InlineData("starting\n {\"format\": 1}", false)]
    [InlineData("// a comment", false)]
    [InlineData("", false)]
    [InlineData("# sensor observation\n0 1", true)]
    public void ATableIsToldByItsContent(string text, bool isTable)
    {
        using TextInput input = Piped([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]);
        Assert.Equal(isTable, RunTable.IsTable(input));
        Assert.Equal(text, input.ReadToEnd().TrimEnd('\n'));
    }

    private List<Slot> Read(byte[] bytes, Scenario scenario, RunOptions options)
    {
        using TextInput input = Piped(bytes);
        return Traces.Slots(RunTable.Open(input, new TraceHeader(scenario, Estimator.Map, 1), options, notes.Add));
    }
}
