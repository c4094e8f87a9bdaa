namespace DataTests;

/// <summary>
/// Logs in the forms that loggers and tools write. Each expected chain was counted from the file without using the code
/// under test.
/// </summary>
public sealed class LogTests
{
    /// <summary>The chain of a washing machine that repeats fill, fill, heat, drain.</summary>
    internal const string Cycle = "drain→fill 1; fill→heat 1/2; heat→drain 1";

    private const string Fifths = "off→on 1/5; on→off 1/5";

    [Theory]
    [InlineData("interleaved.csv", "--group device", Fifths, "sequences: 2, by \"device\"")]
    [InlineData(
        "panel.csv",
        "--group unit",
        "failed→ok 1/2; failed→worn 1/4; ok→worn 1/2; worn→failed 1",
        "as a row: \"failed\""
    )]
    [InlineData("change-only.csv", "--slot 1m", "off→on 1/54; on→off 1/6", "moves counted: 360")]
    [InlineData("gaps.csv", "", "cold→warm 1/2", "moves left out: 4 across a gap")]
    [InlineData("newest-first.csv", "", Cycle, "note: the times run backwards")]
    [InlineData("newest-first-epoch.csv", "", Cycle, "slot: 1 minute")]
    [InlineData("unsorted.csv", "", Cycle, "note: the times are out of order")]
    [InlineData(
        "sentinel.csv",
        "--sensor temperature:20 --missing -999.0",
        "under 20→20 and over 1/6; 20 and over→under 20 1/15",
        "10 to or from a missing"
    )]
    [InlineData("unavailable.csv", "--missing unavailable", "off→on 1/2; on→off 1/2", "moves counted: 20")]
    [InlineData("one-point-zero.csv", "", "0→1 1/2; 1→0 5/11", "are one reading")]
    [InlineData("header-like-data.csv", "--sensor rain --time none", "dry→rain 10/49; rain→dry 1", "rows read: 60")]
    [InlineData("header-like-data.csv", "--sensor rain", "dry→rain 9/47; rain→dry 1", "2 across a gap")]
    [InlineData("records.jsonl", "", Fifths, "rows read: 11")]
    [InlineData("row-names.csv", "", Fifths, "as R writes them")]
    [InlineData(
        "short-row.txt",
        "--sensor temperature:20",
        "under 20→20 and over 1/2; 20 and over→under 20 1/2",
        "too few cells as a gap (line 5)"
    )]
    [InlineData("no-header.txt", "--no-header --sensor 1", "0→1 1/2; 1→0 1/2", "rows read: 13")]
    [InlineData("../tools/cycle-zoned.csv", "", Cycle, "slot: 30 minutes")]
    [InlineData("../tools/cycle-records.json", "", Cycle, "slot: 30 minutes")]
    [InlineData("../tools/cycle-write-table.txt", "", Cycle, "slot: 1 minute")]
    [InlineData("../tools/sheets.xlsx", "--sheet Log", Cycle, "slot: 30 minutes")]
    [InlineData("../tools/sheets.xlsx", "--sheet Split", Cycle, "30 minutes, the usual step in \"date\" + \"time\"")]
    [InlineData("../tools/sheets.xlsx", "--time when --sensor state --sheet Log", Cycle, "header on line 3")]
    public void FilesGiveTheirChain(string file, string arguments, string chain, string remark)
    {
        (string fitted, string said) = Fit(Bytes($"logs/{file}"), arguments);
        Assert.Equal(chain, fitted);
        Says(remark, said);
    }

    [Theory]
    [InlineData("interleaved.csv", "", "--group device")]
    [InlineData("panel.csv", "", "--group unit")]
    [InlineData("change-only.csv", "", "--slot")]
    [InlineData("sentinel.csv", "--sensor temperature:20", "--missing -999")]
    [InlineData("unavailable.csv", "", "--missing unavailable")]
    public void AWarningNamesTheOptionThatAFileNeeds(string file, string arguments, string option) =>
        Assert.Matches($"warning: .*{option}", Fit(Bytes($"logs/{file}"), arguments).Said);

    [Theory]
    [InlineData("t,state\n1,a\n# restarted, see ticket\n2,b\n3,a")]
    [InlineData("t,state\n1,a\n#restarted, see ticket\n2,b\n3,a")]
    [InlineData("state,note\na,\n# restarted, see ticket\nb,\na,")]
    [InlineData("state\na\n# restarted\nb\na")]
    [InlineData("ticket,state\n#1,a\n#2,b\n#3,a")]
    [InlineData("# t state\n1 a\n2 b\n3 a")]
    [InlineData("# columns,state\nt,state\n1,a\n2,b\n3,a")]
    [InlineData("t,state,note\n1,a,\"one, \"\"two\"\"\n# three\"\n2,\"b\",\n3,a,")]
    [InlineData("t,state\n1,a\n2,b\n3,a\nTotal,")]
    [InlineData("t,state\ns,mode\n1,a\n2,b\n3,a")]
    [InlineData(",state\n1 days 00:00:00,a\n0 days 22:00:00,a\n0 days 23:00:00,b")]
    [InlineData("when,state\nMar  1 08:02:00,a\nMar  1 08:00:00,a\nMar  1 08:01:00,b")]
    [InlineData(
        "// a log\n{\"state\": \"a\"}\n\n{\"state\": [\"b\"], \"x\": NaN}\n{\"state\": \"a\"}\n{}\n{\"state\": \"a\"}"
    )]
    public void OnlyDataBecomeStates(string log) => Assert.Equal("a→b 1; b→a 1", Fit(Utf8(log)).Chain);

    [Theory]
    [InlineData("0\n0\n1\n1\n0", "", "no header, so no column is called \"state\"; give --no-header")]
    [InlineData("off\non\noff", "", "no header")]
    [InlineData(
        "date,weather\n2024-01-01,dry\n2024-01-02,rain\n2024-01-03,dry",
        "--sensor rain",
        "unknown column \"rain\""
    )]
    [InlineData("t,state\n1,20,5\n2,21,3\n3,20,5", "", "line 2 has 3 cells")]
    [InlineData("t,state,x\n1,a\n2,b\n3,a", "", "line 2, like most, has fewer cells")]
    [InlineData("t,state\n1,a\n2,b\nsoon,a\n4,b", "", "line 4, column \"t\": \"soon\" is not a time")]
    [InlineData("t,state\nx,a\ny,b", "--time t", "cannot be read as times")]
    [InlineData("{\"state\": {\"0\": \"a\", \"1\": \"b\"}}", "", "an object for each row")]
    [InlineData("starting\n{\"state\": 1}\n{\"state\": 2}", "", "line 1: not valid JSON")]
    [InlineData("state\na\nb", "--slot 1m", "give --time")]
    [InlineData("t,state\n1,a\n2,b", "--slot 1m", "give --slot a plain number")]
    [InlineData("t,state\n2025-01-01,a\n2025-01-02,b", "--slot 5", "needs a unit")]
    [InlineData("t,state\n2025-01-01,a\n2025-01-02,b", "--slot 1M", "not a length")]
    [InlineData("t,state\n2025-01-01,a\n2025-01-02,b", "--slot 1ns", "past the limit")]
    [InlineData("t,id,state\n1,x,a\n2,x,b", "--entity id", "--entity needs --slot")]
    [InlineData("t,id,state\n1,door,a\n2,door,b", "--entity id --slot 1 --sensor dor", "the nearest is \"door\"")]
    [InlineData("t,state\n1,a\n2,b", "--sheet One", "--sheet is for a workbook")]
    [InlineData("day,wind\n1,2\n2,3", "--sensor wnd", "line 1: unknown column \"wnd\"; the nearest is \"wind\"")]
    [InlineData("x\n1\nlow", "--sensor x:1", "line 3, column \"x\": \"low\" is not a number")]
    [InlineData("t,x\n1,2\n2,3,5", "--sensor x", "line 3 has 3 cells")]
    [InlineData(
        "t;x\n1;1,234\n2;7",
        "--sensor x:5",
        "line 2, column \"x\": \"1,234\" could have decimals or a thousands separator"
    )]
    [InlineData("t,x\n1,\"a\n2,b\n3,a", "--sensor x", "line 2: a quoted cell")]
    [InlineData("x,x\n1,2\n1,2", "--sensor x", "two columns")]
    [InlineData("x\n1\n2", "--sensor x:2,1", "edges must rise")]
    [InlineData("x\na", "--sensor x", "no transition")]
    public void RefusesWithTheCause(string log, string arguments, string cause) =>
        Refused(cause, () => Fit(Utf8(log), arguments));

    [Fact]
    public void SeveralSheetsThatSuitNeedAChoice()
    {
        Refused("pick one with --sheet", () => Fit(Bytes("tools/sheets.xlsx")));
        Says("read the sheet \"Split\"", Fit(Bytes("tools/sheets.xlsx"), "--sensor date").Said);
    }

    [Fact]
    public void ALongExportBecomesOneJointSource()
    {
        // By the minute from 08:01: (off, 19) twice, (on, 19), (on, 21) twice, two unavailable, (off, 21) twice.
        byte[] history = Utf8(
            """
            entity_id,state,last_changed,hvac_action
            sensor.heat,19.5,2025-03-01T08:00:30.000Z,heating
            sensor.heat,21,2025-03-01T08:04:00.000Z
            sensor.heat,unavailable,2025-03-01T08:05:10.000Z
            sensor.heat,22.5,2025-03-01T08:07:10.000Z
            sensor.heat,22,2025-03-01T08:09:10.000Z
            door,off,2025-03-01T08:00:00.000Z
            door,on,2025-03-01T08:02:20.000Z
            door,off,2025-03-01T08:06:00.000Z
            """
        );
        (string chain, string said) = Fit(
            history,
            "--entity entity_id --slot 1m --sensor door --sensor sensor.heat:20"
        );
        Assert.Equal("off, under 20→on, under 20 1/2; on, under 20→on, 20 and over 1", chain);
        Says("moves counted: 5\nmoves left out: 4 to or from a missing value", said);
        Says("off, 19.5→on, 19.5 1/2", Fit(history, "--entity entity_id --slot 1m").Chain);
        Says("--entity entity_id", Fit(history).Said);
    }

    [Fact]
    public void BillionsOfSlotsAreCountedExactly() =>
        Assert.Equal(
            "a→b 1/31536000000; b→a 1/1000",
            Fit(Utf8("time,state\n2025-01-01,a\n2026-01-01,b\n2026-01-01 00:00:01,a"), "--slot 1ms").Chain
        );

    [Theory]
    [InlineData("first-order", false)]
    [InlineData("second-order", true)]
    [InlineData("stays of a fixed length", true)]
    public void WarnsOnlyWhenFarFromFirstOrder(string kind, bool warns)
    {
        Random random = new(1);
        foreach (int length in warns ? new[] { 3000 } : [30, 30, 30, 100, 100, 300, 300, 3000])
        {
            List<int> path = [0, 1];
            while (path.Count < length)
            {
                path.Add(
                    kind == "stays of a fixed length" ? path.Count / 20 % 2
                    : random.Next(4) == 0 ? random.Next(5)
                    : path[kind == "first-order" ? ^1 : ^2]
                );
            }

            string said = Fit(Log("state", length, at => $"{path[at]}")).Said;
            Assert.Equal(warns, said.Contains("far from a first-order chain", StringComparison.Ordinal));
        }
    }

    [Fact]
    public void EntriesThatSpillToAFileKeepTheirOrder()
    {
        Random random = new(1);
        LogEntry[] all = [.. Enumerable.Range(0, 5000).Select(at => new LogEntry(random.Next(300), 0, at))];
        using LogEntryStore store = new(chunk: 1300);
        Array.ForEach(all, store.Add);
        using LogEntryStore sorted = store.Sorted(store.Read(backwards: true));
        Assert.Equal(all, store.Read());
        Assert.Equal(all.Reverse().OrderBy(entry => entry.Time), sorted.Read());
    }
}
