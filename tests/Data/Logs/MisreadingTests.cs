using System.Globalization;

namespace DataTests;

/// <summary>A log that is easy to misread is read rightly, or else the message names the cause.</summary>
public sealed class MisreadingTests
{
    private static readonly string[] Washer = TimeTests.Washer;
    private static readonly DateTime Start = new(2023, 12, 31, 9, 0, 0, DateTimeKind.Utc);

    // The shares are those of each state's moves that leave it, counted from the file by other means.
    [Theory]
    [InlineData("split-time-newest-first.txt", "--sensor WSPD:4,8", 15, "2/3 4/5 3/4")]
    [InlineData("yyyymmddhh.csv", "--sensor TT:5", 11, "1/2 2/5")]
    [InlineData("hhmm-alone.csv", "--sensor sun --time MST --time-format %H%M", 11, "1/2 2/5")]
    [InlineData("percent-cells-plain-edge.csv", "--sensor load:50%", 11, "1/2 2/5")]
    [InlineData("marker-7999.csv", "--sensor temp:20 --missing -7999", 7, "2/5")]
    [InlineData("no-year-february.csv", "--sensor v --slot 1h", 47, "8/29 1/2")]
    [InlineData("no-year-new-year.csv", "--sensor v --slot 1h", 47, "8/29 1/2")]
    [InlineData("offset-and-zone.csv", "--sensor v", 47, "8/29 1/2")]
    [InlineData("dates-1904.xlsx", "--sensor v", 59, "1/3 9/29")]
    [InlineData("hours-past-24.xlsx", "--sensor v", 59, "1/3 9/29")]
    [InlineData("matlab-durations.csv", "--sensor mode", 10, "3/5 2/5")]
    [InlineData("logger-header-again.dat", "--sensor T_Avg:20", 10, "3/5 2/5")]
    [InlineData("commented-units-row.txt", "--sensor WSPD:4", 11, "1/2 2/5")]
    [InlineData("units-in-cells.csv", "--sensor temp:20", 11, "1/2 2/5")]
    [InlineData("thousands-separators.csv", "--sensor Value:1000", 11, "1/2 2/5")]
    [InlineData("fields-in-separate-rows.csv", "--sensor field1:20 --sparse --slot 10m", 11, "1/2 2/5")]
    [InlineData("ragged-annotations.txt", "--no-header --entity 3 --value 4 --slot 1m", 11, "1/2 2/5")]
    public void FilesGiveTheirMoves(string file, string arguments, int moves, string shares)
    {
        (string chain, string said) = Fit(Bytes($"logs/{file}"), arguments);
        Says($"moves counted: {moves}\n", said);
        Assert.Equal(shares, string.Join(' ', chain.Split("; ").Select(move => move.Split(' ')[^1])));
    }

    [Theory]
    [InlineData("hhmm-alone.csv", "--sensor sun --time MST", "from 845 to 900; .* --time-format %H%M")]
    [InlineData("percent-cells-plain-edge.csv", "--sensor load:50", "runs from 10.5% to 72.5%; .* as in 50%")]
    [InlineData("marker-7999.csv", "--sensor temp:20", "--missing -7999")]
    [InlineData("no-year-february.csv", "--sensor v --slot 1h", "the dates have no year")]
    public void AWarningNamesTheCause(string file, string arguments, string cause) =>
        Assert.Matches($"warning: .*{cause}", Fit(Bytes($"logs/{file}"), arguments).Said);

    [Theory]
    [InlineData("fields-in-separate-rows.csv", "--sensor field1:20", "give --sparse")]
    [InlineData("mistyped-column-no-header.csv", "--sensor tmp:20", "the nearest is \"temp\"")]
    public void ARefusalNamesTheCause(string file, string arguments, string cause) =>
        Refused(cause, () => Fit(Bytes($"logs/{file}"), arguments));

    // The rows are newest first and pass noon, midnight and New Year, so every field must be read rightly.
    [Theory]
    [InlineData("a", "yyyy'年'M'月'd'日' H'時'mm'分'", "%Y年%m月%d日 %H時%M分")]
    [InlineData("a", "HH'h'mm dd|MM|yy", "%Hh%M %d|%m|%y")]
    [InlineData("a", "dddd d MMMM yyyy 'at' h:mm tt", "%A %d %B %Y at %I:%M %p")]
    [InlineData("a", "yyMMddHHmmss.fff", "%y%m%d%H%M%S.%f")]
    [InlineData("a", "yyyy-MM-dd_HH:mm:ss-0330", "%F_%T%z")]
    [InlineData("a", "MM-dd HH:mm", "%m-%d %R")]
    [InlineData("a", "ddHHmm'Z'", "%d%H%MZ")]
    [InlineData("a", "yyyyMMddHHmmssfff", "%Y%m%d%H%M%S%f")]
    [InlineData("a,b", "ddMMyyyy,Hmm", "%d%m%Y %H%M")]
    [InlineData("a,b,c,d,e", "d,M,yyyy,H,m", "%d %m %Y %H %M")]
    public void AFormatReadsAnyTime(string header, string written, string format)
    {
        byte[] log = NewestFirst(header, at => Start.AddHours(at).ToString(written, CultureInfo.InvariantCulture));
        (string chain, string said) = Fit(log, $"--time {header} --time-format {format}");
        Assert.Equal(LogTests.Cycle, chain);
        Says("slot: 1 hour,", said);
        Says("moves left out: none", said);
    }

    // The seconds since 2000-01-01 are from Python's strptime, with the zeros put back in front of 130 and 5.
    [Theory]
    [InlineData("%Y %j %H%M", "2024 366 130", 788_923_800)]
    [InlineData("%Y %j %H%M", "2024 60 5", 762_480_300)]
    [InlineData("%d.%m.%y %I:%M %p", "1.3.69 12:30 AM", -973_121_400)]
    [InlineData("%F %T %z", "2025-03-01 08:00:00 -00:30", 794_133_000)]
    [InlineData("%F %T %Z", "2025-03-01 08:00:00 CEST", 794_124_000)]
    public void AFormatAgreesWithPython(string format, string text, long seconds) =>
        Assert.Equal(seconds, new TimeFormat(format).Read(text) - new TimeFormat("%Y").Read("2000"));

    [Theory]
    [InlineData("%F %H%M", "2025-03-01 ")]
    [InlineData("%F %H%M", "2025-03-01 860")]
    [InlineData("%F %Z", "2025-03-01 NZDT")]
    [InlineData("%F", "2025-02-30")]
    [InlineData("%Y %j", "2025 367")]
    [InlineData("%I %p", "13 PM")]
    public void AFormatRefusesWhatIsNoTime(string format, string text) =>
        Assert.Null(new TimeFormat(format).Read(text));

    [Theory]
    [InlineData("%Y-%m-%d %H:%m", "give each field once")]
    [InlineData("%Y-%M-%d", "%m is the month")]
    [InlineData("%H:%M %p", "goes with %p")]
    [InlineData("%I:%M", "goes with %p")]
    [InlineData("%Q", "is not a code")]
    [InlineData("%H%", "is not a code")]
    public void ALikelySlipInAFormatIsRefused(string format, string cause) =>
        Refused(cause, () => new TimeFormat(format));

    [Theory]
    [InlineData("a,b,c,d", "yyyy,M,d,H", "")]
    [InlineData("a,b,c,d,e,f", "yyyy,M,d,H,m,s", "--time a,b,c,d,e,f")]
    [InlineData("a,b,c", "yyyy-MM-dd,H,m", "--time a,b,c")]
    public void ATimeMaySpreadOverColumnsOfAnyName(string header, string written, string arguments)
    {
        byte[] log = NewestFirst(header, at => Start.AddHours(at).ToString(written, CultureInfo.InvariantCulture));
        Assert.Equal(LogTests.Cycle, Fit(log, arguments).Chain);
    }

    [Theory]
    [InlineData("yyyy'年'M'月'd'日' H'時'")]
    [InlineData("'W'HH'h'mm|dd")]
    [InlineData("ddMMMyyyy:HH:mm:ss")]
    [InlineData("'IMG_'yyyyMMdd_HHmmss'.jpg'")]
    [InlineData("ddHHmm'Z'")]
    public void AColumnThatLooksLikeATimeIsNamed(string written)
    {
        byte[] log = NewestFirst("a", at => Start.AddHours(at).ToString(written, CultureInfo.InvariantCulture));
        Assert.Matches("warning: \"a\" runs steadily backwards.*--time a", Fit(log).Said);
    }

    [Fact]
    public void AColumnThatOnlyLooksLikeATimeIsNamedToo() =>
        Says("\"a\" is not read as times", Fit(Log("a,state", 20, at => $"{at}h{at * at % 50:00}/x,{at % 2}")).Said);

    [Theory]
    [InlineData(365)]
    [InlineData(366)]
    public void ADayOfTheYearPassesNewYear(int days)
    {
        byte[] log = Log("doy,state", 40, at => $"{((at + 350) % days) + 1},{at % 2}");
        Says("moves counted: 39\n", Fit(log, "--time-format %j --slot 1d").Said);
    }

    [Theory]
    [InlineData("rpm,gear,speed")]
    [InlineData("year,storms,floods")]
    public void ReadingsAreNotTakenForADate(string header)
    {
        byte[] log = Log($"{header},state", 41, at =>
            $"{2000 + (at * 7 % 3)},{1 + (at * 5 % 6)},{1 + (at * 11 % 28)},{Washer[at % 4]}"
        );
        Assert.Equal(LogTests.Cycle, Fit(log).Chain);
    }

    [Fact]
    public void PartsThatDoNotBeginWithAYearNeedAFormat() =>
        Refused("--time-format", () =>
            Fit(Log("a,b,c,state", 40, at => $"1,{1 + (at / 24)},{at % 24},x"), "--time a,b,c")
        );

    [Fact]
    public void ShuffledTimesOfDayAreSorted() =>
        Assert.Equal(
            LogTests.Cycle,
            Fit(Log("time,state", 21, at => $"{at * 8 % 21:00}:00,{Washer[at * 8 % 21 % 4]}")).Chain
        );

    [Fact]
    public void AColumnThatRunsBackwardsIsNamedAndTheAdviceMendsTheChain()
    {
        byte[] log = NewestFirst("mjd", at => Numbers.Shortest(60_000 + (at * 0.25)));
        Assert.Matches("warning: \"mjd\" runs steadily backwards.*--time mjd", Fit(log).Said);
        Assert.Equal(LogTests.Cycle, Fit(log, "--time mjd").Chain);
    }

    [Theory]
    [InlineData(10, 100, true)]
    [InlineData(30, 100, true)]
    [InlineData(10, 60, false)]
    public void NumbersThatJumpAtEachHourAreDoubted(int minutes, int perHour, bool isDoubted)
    {
        byte[] log = Log("t,state", 40, at => $"{(at * minutes / 60 * perHour) + (at * minutes % 60)},{at % 2}");
        Assert.Equal(isDoubted, Fit(log).Said.Contains("jumps wherever", StringComparison.Ordinal));
    }

    [Fact]
    public void TheLongestSilenceIsNamed()
    {
        byte[] Silent(int hours) =>
            Log("time,state", 48, at => $"{Start.AddHours(at + (at < 20 ? 0 : hours)):s},{at % 2}");
        Says("from line 21 to 22 a value was held for", Fit(Silent(2000), "--slot 1h").Said);
        Assert.DoesNotContain("was held", Fit(Silent(3), "--slot 1h").Said, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("6553.5", true)]
    [InlineData("-273.15", true)]
    [InlineData("850", true)]
    [InlineData("45", false)]
    [InlineData("0", false)]
    public void ARepeatedValueFarFromTheOthersIsALikelyMarker(string value, bool isNamed)
    {
        byte[] log = Log("x", 60, at => $"{(at % 20 == 7 ? value : $"{18 + (at * 7 % 11)}")}");
        Assert.Equal(isNamed, Fit(log, "--sensor x:22").Said.Contains($"--missing {value}", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("<5|<5|>5|7|<5", "nor are most cells")]
    [InlineData("low|high|low|low", "nor are most cells")]
    [InlineData("222|312|1.5K|800", "is not written like most cells")]
    [InlineData("900 W|950 W|1.2 kW|800 W", "is not written like most cells")]
    public void AColumnsFormatIsNotTakenForAMarker(string cells, string cause)
    {
        byte[] log = Utf8($"t,x\n{string.Join('\n', cells.Split('|').Select((cell, at) => $"{at},{cell}"))}");
        string message = Assert.Throws<InputException>(() => Fit(log, "--sensor x:6")).Message;
        Says(cause, message);
        Assert.DoesNotContain("--missing", message, StringComparison.Ordinal);
    }

    private static byte[] NewestFirst(string header, Func<int, string> time) =>
        Log($"{header},state", 41, at => $"{time(40 - at)},{Washer[(40 - at) % 4]}");
}
