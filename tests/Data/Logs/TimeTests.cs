using System.Globalization;

namespace DataTests;

/// <summary>Finding a log's time column, putting the rows in order, and finding gaps.</summary>
public sealed class TimeTests
{
    internal static readonly string[] Washer = ["fill", "fill", "heat", "drain"];
    private static readonly DateTime Start = new(2024, 12, 31, 9, 0, 0, DateTimeKind.Utc);

    // The rows are shuffled, and their times pass noon, midnight and the end of a year. So the cycle comes back only if
    // every time is read correctly.
    [Theory]
    [InlineData("when", "yyyy-MM-ddTHH:mm:ss.fffffffZ")]
    [InlineData("when", "yyyy-MM-dd HH:mm:ss+0530")]
    [InlineData("when", "yyyy-MM-dd HH:mm:ss 'UTC'")]
    [InlineData("when", "yyyy-MM-dd HH:mm:ss 'CEST'")]
    [InlineData("when", "'\"'yyyy-MM-dd HH:mm:ss,fff'\"'")]
    [InlineData("when", "yyyy/M/d H:mm")]
    [InlineData("when", "dd/MM/yyyy HH:mm")]
    [InlineData("when", "dd.MM.yy HH:mm")]
    [InlineData("when", "M/d/yyyy h:mm:ss tt")]
    [InlineData("when", "M/d/yy h:mmtt")]
    [InlineData("when", "yy/MM/dd HH:mm")]
    [InlineData("when", "dd-MMM-yyyy HH:mm:ss")]
    [InlineData("when", "'\"'MMMM d, yyyy h:mm tt'\"'")]
    [InlineData("when", "'\"'ddd, dd MMM yyyy HH:mm:ss 'GMT\"'")]
    [InlineData("when", "ddd MMM d HH:mm:ss yyyy")]
    [InlineData("when", "dd/MMM/yyyy:HH:mm:ss +0000")]
    [InlineData("when", "yyyyMMddTHHmmssZ")]
    [InlineData("date,time", "yyyy-MM-dd,HHmm")]
    [InlineData("timestamp", "yyyyMMddHHmmss")]
    [InlineData("a,b", "h:mm tt,MM/dd/yyyy")]
    [InlineData("Date,Time", "dd/MM/yyyy,HH.mm.ss")]
    [InlineData("date,hour", "yyyyMMdd,H")]
    [InlineData("year,month,day,hour", "yyyy,M,d,H")]
    public void ReadsEachFormOfDate(string header, string format)
    {
        (string chain, string said) = Fit(
            Shuffled(header, at => Start.AddHours(at).ToString(format, CultureInfo.InvariantCulture))
        );
        Says("slot: 1 hour,", said);
        Assert.Equal(LogTests.Cycle, chain);
    }

    [Theory]
    [InlineData("x", 1740816000, 60, "1 minute")]
    [InlineData("ts", 1740816000000, 250, "250 milliseconds")]
    [InlineData("time", 1740816000000000000, 1000, "1 microsecond")]
    [InlineData("Elapsed (s)", 0, 5, "5 seconds")]
    [InlineData("reading", 1, 1, "1")]
    public void ReadsNumbersAsTimes(string header, long start, long step, string slot)
    {
        (string chain, string said) = Fit(Shuffled(header, at => $"{start + (at * step)}"));
        Says($"slot: {slot},", said);
        Assert.Equal(LogTests.Cycle, chain);
    }

    [Theory]
    [InlineData("reading", "5 9 2 2 7 1 30 4 4 6 8 3 5")]
    [InlineData("reading", "10 13 16 19 40 43 46 49 52 90 93 96 99")]
    [InlineData("response_time", "310 295 1200 340 333 280 900 410 305 299 512 301 650")]
    [InlineData("hour", "18 19 20 21 22 23 0 1 2 3 4 5 6")]
    [InlineData("time", "23:55 23:56 23:57 23:58 23:59 00:00 00:01 00:02 00:03 00:04 00:05 00:06 00:07")]
    [InlineData("t", "0 13 19 32 40 48 61 70 77 91 100 112 120")]
    [InlineData(
        "month",
        "2024-06 2024-07 2024-08 2024-09 2024-10 2024-11 2024-12 2025-01 2025-02 2025-03 2025-04 2025-05 2025-06"
    )]
    [InlineData("time", "0800 0810 0820 0830 0840 0850 0900 0910 0920 0930 0940 0950 1000")]
    [InlineData(
        "firmware",
        "1.1.10 1.2.11 1.1.10 1.3.12 1.1.10 1.2.11 1.1.10 1.3.12 1.1.10 1.2.11 1.1.10 1.3.12 1.1.10"
    )]
    [InlineData("t", "1 1 1 1 2 2 2 2 3 3 3 3 4")]
    [InlineData("time", "a b c d e f g h i j k l m")]
    public void CountsEveryMoveOfRowsThatAreInOrder(string header, string times)
    {
        (string chain, string said) = Fit(Log($"{header},state", 13, at => $"{times.Split(' ')[at]},{Washer[at % 4]}"));
        Says("moves counted: 12", said);
        Assert.Equal(LogTests.Cycle, chain);
    }

    [Fact]
    public void TheHourThatAClockRepeatsIsNotShuffled()
    {
        (string chain, string said) = Fit(
            Log("time,state", 42, at => $"{Start.AddMinutes(10 * (at < 21 ? at : at - 6)):s},{Washer[at % 21 % 4]}")
        );
        Assert.Equal(LogTests.Cycle, chain);
        Says("as when summer time ends", said);
        Says("moves counted: 40\nmoves left out: 1 where the time starts again", said);
    }

    [Fact]
    public void ADateThatJumpsAboutGivesWayToATimeInOrder() =>
        Assert.Equal(
            LogTests.Cycle,
            Fit(Log("due,t,state", 21, at => $"{Start.AddDays(at * 8 % 21):s},{at},{Washer[at % 4]}")).Chain
        );

    [Fact]
    public void ALogInReverseIsNoticed() =>
        Says("run backwards", Fit(Utf8("day,x\n2020-01-03,a\n2020-01-02,b\n2020-01-01,a"), "--sensor x").Said);

    [Fact]
    public void AChangeOfRateIsUneven() =>
        Says("very uneven", Fit(Log("t,state", 50, at => $"{(10 * at) + (50 * Math.Min(at, 40))},a")).Said);

    [Fact]
    public void ExportsThatOverlapCountOnce() =>
        Says(
            "moves counted: 20\nmoves left out: 6 between rows of one time",
            Fit(Log("t,state", 27, at => $"{(at < 14 ? at : at - 6)},{Washer[(at < 14 ? at : at - 6) % 4]}")).Said
        );

    [Fact]
    public void OneLostRowIsAGapUnlessTimeIsIgnored()
    {
        byte[] log = Utf8("t,state\n1,a\n2,b\n3,a\n5,a\n6,b\n7,a");
        Assert.Equal("a→b 1; b→a 1", Fit(log).Chain);
        Assert.Equal("a→b 2/3; b→a 1", Fit(log, "--time none").Chain);
    }

    [Fact]
    public void DayAndMonthAreNeverGuessedInSilence()
    {
        int[] hours = [0, 1, 2, 3, 9, 10];
        byte[] uneven = Log("date,state", 6, at => $"{Start.AddHours(37 + hours[at]):dd/MM/yyyy HH:mm},{"aababa"[at]}");
        Refused("cannot be told apart in these dates, and it changes the result", () => Fit(uneven));
        Assert.Equal("a→b 1/2; b→a 1", Fit(uneven, "--dates day-first").Chain);
        Assert.Equal("b→a 1", Fit(uneven, "--dates month-first").Chain);

        byte[] monthly = Log("date,state", 21, at => $"{Start.AddDays(1).AddMonths(at):MM/dd/yyyy},{Washer[at % 4]}");
        Assert.Equal(LogTests.Cycle, Fit(monthly).Chain);
        Assert.Matches("warning: .* read month-first", Fit(monthly).Said);

        // Only the last rows, far past those that are sampled, show which comes first.
        string late = Fit(
            Log("date,state", 1300, at => $"{Start.AddDays(1).AddMinutes(15 * at):MM/dd/yyyy HH:mm},a")
        ).Said;
        Says("moves counted: 1,299", late);
        Assert.DoesNotContain("told apart", late, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("where", 0, "the time repeats in 21 rows, and column \"where\"")]
    [InlineData("device", 30, "warning: column \"device\" seems to tell several sources apart")]
    public void NamesTheColumnThatTellsSourcesApart(string name, int offset, string warning)
    {
        byte[] log = Log($"t,load,{name},state", 42, at =>
            $"{(at / 2 * 60) + (at % 2 * offset)},{at * 0.37},p{at % 2},{Washer[((at / 2) + (at % 2)) % 4]}"
        );
        Says(warning, Fit(log).Said);
        Assert.Equal(LogTests.Cycle, Fit(log, $"--group {name}").Chain);
    }

    [Fact]
    public void RowOrderChangesNothing()
    {
        Random random = new(1);
        string[] rows =
        [
            .. from mote in Enumerable.Range(1, 4)
            from at in Enumerable.Range(1, 40)
            where random.Next(9) > 0
            select $"{at},{mote},1980-0{mote}-01,{random.Next(3)}",
        ];
        string Fitted() => Fit(Log("reading,mote,born,state", rows.Length, at => $"{rows[at]}"), "--group mote").Chain;
        string inOrder = Fitted();
        random.Shuffle(rows);
        Assert.Equal(inOrder, Fitted());
    }

    private static byte[] Shuffled(string header, Func<int, string> time) =>
        Log($"state,{header}", 21, row => $"{Washer[row * 8 % 21 % 4]},{time(row * 8 % 21)}");
}
