using System.Text.RegularExpressions;

namespace DataTests;

/// <summary>Devices that report at different rates, and packets that were logged more than once.</summary>
public sealed class PeriodTests
{
    private const string ByDevice = "--group device --sensor door";

    private static readonly int Cases = Thorough ? 200 : 6;

    [Theory]
    [InlineData("periods.csv", "10 minutes, against 15 minutes")]
    [InlineData("slow-device.csv", "15 minutes, against 5 minutes")]
    public void TheDeviceWithAnotherPeriodIsNamed(string file, string periods)
    {
        byte[] log = Bytes($"logs/{file}");
        string warning = $"warning: \"gate\" reports every {periods} .* --slot 15m\n";
        Assert.Matches(warning, Fit(log, ByDevice).Said);
        Assert.Matches(warning, FitFleet(log, ByDevice).Said);
        Assert.DoesNotMatch("warning", FitFleet(log, $"{ByDevice} --slot 15m").Said);
    }

    // Its counts are [[20, 7], [7, 14]].
    [Fact]
    public void TheSlowDeviceIsFittedAtItsOwnPeriod() =>
        Assert.Equal(
            "0→1 7/27; 1→0 1/3",
            FitFleet(Bytes("logs/slow-device.csv"), $"{ByDevice} --slot 15m").Chains["gate"]
        );

    // The counts of d0 are [[18, 10], [9, 22]].
    [Theory]
    [InlineData("copies.csv", 10)]
    [InlineData("copies-all.csv", 180)]
    public void CopiesAreNoStays(string file, int copies)
    {
        (var chains, string said) = FitFleet(Bytes($"logs/{file}"), ByDevice);
        Assert.Equal("0→1 5/14; 1→0 9/31", chains["d0"]);
        Says($"note: {copies} rows came much sooner than the usual 10 minutes", said);
        Says("moves counted: 118\n", said);
        Assert.DoesNotMatch("warning", said);
        Assert.Equal(chains, FitFleet(Bytes($"logs/{file}"), $"{ByDevice} --slot 10m").Chains);
    }

    [Fact(DisplayName = "Copies change no chain (sweep)")]
    public void CopiesChangeNoChain() => ForRandom(Cases, random =>
        {
            double period = random.Pick(10.0, 600, 86_400);
            Row[] packets = Reports(random, [period, period, period], random.Pick(0, 0.1), random.Pick(0, 0.1));
            int[] extra = random.Pick<int[]>([0, 0, 0, 1], [0, 1, 2], [1], [2], [0, 2], [14]);
            Row[] rows = Heard(random, packets, extra, wrong: 0);
            if (random.Next(2) == 0)
            {
                random.Shuffle(rows);
            }

            (var chains, string said) = FitFleet(Written(rows), ByDevice);
            Assert.Equal(FitFleet(Written(packets), ByDevice).Chains, chains);
            Assert.Equal(Fit(Written(packets), ByDevice).Chain, Fit(Written(rows), ByDevice).Chain);
            Assert.Matches("note: .* came much sooner", said);
            Assert.DoesNotMatch("reports every|uneven|bursts", said);
        });

    [Fact(DisplayName = "Of copies that disagree the first counts (sweep)")]
    public void OfCopiesThatDisagreeTheFirstCounts() => ForRandom(Cases, random =>
        {
            Row[] packets = Reports(random, [600, 600], jitter: 0.05);
            (string chain, string said) = Fit(Written(Heard(random, packets, [0, 0, 1], wrong: 0.3)), ByDevice);
            Assert.Equal(Fit(Written(packets), ByDevice).Chain, chain);
            Assert.Matches("warning: .* came much sooner .* the reading changes in", said);
        });

    [Fact]
    public void ManyCopiesThatOftenDisagreeAreDoubted()
    {
        Row[] packets = Reports(new Random(1), [600]);
        Row[] rows =
        [
            .. from packet in packets.Index()
            from gateway in Enumerable.Range(0, 3)
            let isWrong = gateway == 1 && packet.Index % 15 == 0
            select new Row(packet.Item.Time + (0.04 * gateway), 0, packet.Item.Door ^ (isWrong ? 1 : 0)),
        ];
        Assert.Matches("warning: .* may be copies that disagree.* --slot 10m", Fit(Written(rows), ByDevice).Said);
    }

    [Fact]
    public void OneWrongCopyAtTheSameTimeDoesNotMakeTheOthersSlots()
    {
        Row[] rows = [.. Reports(new Random(1), [600], slots: 300).SelectMany(row => new[] { row, row })];
        rows[9] = rows[9] with { Door = 1 - rows[9].Door };
        Says("moves counted: 299\n", Fit(Written(rows), ByDevice).Said);
    }

    [Fact(DisplayName = "Other periods are found through jitter losses and copies (sweep)")]
    public void OtherPeriodsAreFoundThroughJitterLossesAndCopies() => ForRandom(Cases, random =>
        {
            double odd = random.Pick(60.0, 400, 750, 900, 3600);
            double[] periods = [odd, .. Enumerable.Repeat(600.0, random.Pick(1, 2, 12))];
            Row[] packets = Reports(random, periods, random.Pick(0, 0.03), random.Pick(0, 0.1), slots: 40);
            Row[] rows = Heard(random, packets, random.Pick<int[]>([0], [0, 0, 1], [2]), wrong: 0);
            random.Shuffle(rows);
            string said = Fit(Written(rows), ByDevice).Said;
            Match found = Regex.Match(said, "warning: \"d([0-9]+)\" reports every (.*), against (.*) for others");
            Assert.True(found.Success, $"A period of {odd} s was not found: {said}");
            double Seconds(int group)
            {
                Duration length = Duration.Parse(found.Groups[group].Value);
                return (double)(length.Amount * length.Unit!);
            }

            bool isNamed = found.Groups[1].Value == "0";
            Assert.InRange(Seconds(isNamed ? 2 : 3) / odd, 0.95, 1.05);
            Assert.InRange(Seconds(isNamed ? 3 : 2) / 600, 0.95, 1.05);
        });

    [Theory]
    [InlineData(900, 600)]
    [InlineData(600, 900)]
    public void APeriodThatChangesMidwayIsDoubted(double first, double second)
    {
        Row[] before = Reports(new Random(1), [first], slots: 70);
        Row[] after = Reports(new Random(2), [second], slots: 30);
        Row[] rows = [.. before, .. after.Select(row => row with { Time = before[^1].Time + row.Time })];
        Says("warning: the times are very uneven", Fit(Written(rows), ByDevice).Said);
    }

    [Fact]
    public void AFastDeviceDoesNotHideTheCopiesOfOthers()
    {
        Random random = new(1);
        Row[] packets = Reports(random, [60, .. Enumerable.Repeat(600.0, 12)], slots: 20);
        string said = Fit(Written(Heard(random, packets, [2], wrong: 0)), ByDevice).Said;
        Says("\"d0\" reports every 1 minute, against 10 minutes", said);
    }

    [Fact(DisplayName = "Devices of one period get no warning of it (sweep)")]
    public void DevicesOfOnePeriodGetNoWarningOfIt() => ForRandom(Cases, random =>
        {
            double[] periods = [.. Enumerable.Repeat(600.0, random.Pick(2, 30))];
            Row[] rows = Reports(random, periods, random.Pick(0, 0.2), random.Pick(0, 0.3), random.Pick(6, 40));
            Assert.DoesNotMatch("reports every|sooner|bursts", Fit(Written(rows), ByDevice).Said);
        });

    [Theory]
    [InlineData(3, 0.04)]
    [InlineData(5, 1)]
    [InlineData(50, 0.1)]
    public void RealBurstsKeepTheirMoves(int size, double step)
    {
        Row[] rows =
        [
            .. Reports(new Random(1), [1], slots: 100 * size)
                .Select((row, at) => row with { Time = (at / size * 600) + (at % size * step) }),
        ];
        string said = Fit(Written(rows), ByDevice).Said;
        Says($"moves counted: {Numbers.Count(100 * (size - 1))}\n", said);
        Assert.DoesNotMatch("note|warning", said);
    }

    [Theory]
    [InlineData(true, "every row is a change")]
    [InlineData(false, "the times are very uneven")]
    public void EventsAtRandomTimesAreNotCopies(bool changesOnly, string warning) => ForRandom(4, random =>
        {
            double time = 0;
            Row[] rows =
            [
                .. from at in Enumerable.Range(0, 400)
                select new Row(
                    time -= 300 * Math.Log(random.NextDouble()),
                    at / 200,
                    changesOnly ? at % 2 : random.Next(2)
                ),
            ];
            string said = Fit(Written(rows), ByDevice).Said;
            Says(warning, said);
            Assert.DoesNotMatch("sooner", said);
        });

    /// <summary>
    /// Each device's reports of a door that changes with probability 0.3, for so many of the longest period. The jitter
    /// is a share of the period.
    /// </summary>
    private static Row[] Reports(Random random, double[] periods, double jitter = 0, double loss = 0, int slots = 100)
    {
        List<Row> rows = [];
        foreach ((int device, double period) in periods.Index())
        {
            for (int slot = 0, door = 0; slot * period < slots * periods.Max(); slot++)
            {
                door ^= random.NextDouble() < 0.3 ? 1 : 0;
                double time = (slot + 1 + (jitter * ((2 * random.NextDouble()) - 1))) * period;
                rows.AddRange(random.NextDouble() < loss ? [] : [new Row(time, device, door)]);
            }
        }

        return [.. rows.OrderBy(row => row.Time)];
    }

    /// <summary>Adds copies of each packet, up to 0.2 s later. Their number is drawn from the choices.</summary>
    private static Row[] Heard(Random random, Row[] packets, int[] extra, double wrong)
    {
        Row Copy(Row row) =>
            new(
                row.Time + 0.01 + (0.19 * random.NextDouble()),
                row.Device,
                row.Door ^ (random.NextDouble() < wrong ? 1 : 0)
            );
        IEnumerable<Row> copies = packets.SelectMany(row => Enumerable.Repeat(row, random.Pick(extra))).Select(Copy);
        return [.. packets.Concat(copies).OrderBy(row => row.Time)];
    }

    private static byte[] Written(Row[] rows) =>
        Log("time,device,door", rows.Length, at =>
            $"{DateTime.UnixEpoch.AddSeconds(rows[at].Time):O},d{rows[at].Device},{rows[at].Door}"
        );

    private sealed record Row(double Time, int Device, int Door);
}
