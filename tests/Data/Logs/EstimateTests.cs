using AoiiVerified.Model;
using Fractions;

namespace DataTests;

/// <summary>The transition matrix that is estimated from a log's counts.</summary>
public sealed class EstimateTests
{
    [Fact]
    public void ALongSimulatedLogGivesBackItsMatrix()
    {
        Scenario truth = Scenario.FireFreeze;
        string Readings(int state, string separator) =>
            string.Join(separator, truth.Sensors.Select(sensor => sensor.Reads[state]));
        IEnumerable<string> rows = Simulate(truth, 100_000).Select(state => Readings(truth.FindState(state), ","));
        (Scenario fitted, _) = Estimate(
            Utf8(string.Join('\n', rows.Prepend("temperature,fire,freeze"))),
            "--sensor temperature --sensor fire --sensor freeze"
        );

        int[] positions = [.. truth.States.Select((_, state) => fitted.FindState(Readings(state, ", ")))];
        double[][] matrix = fitted.GetTransitions();
        Assert.Equal(positions[0], fitted.InitialIndex);

        // Each state is seen about 12,000 times or more, so the tolerance is over five standard errors.
        Assert.Equal(
            truth.GetTransitions().SelectMany(row => row),
            positions.SelectMany(from => positions.Select(to => matrix[from][to])),
            (a, b) => Math.Abs(a - b) <= 0.025
        );
    }

    [Fact]
    public void EachRowIsTheShareOfTransitionsCounted() => ForRandom(100, random =>
        {
            string[] path = [.. Simulate(RandomScenarios.Draw(random), 300)];
            (Scenario fitted, _) = Estimate(Utf8(string.Join('\n', path.Prepend("state"))), "");
            string[] rows = Rows(fitted);
            foreach (var exits in path.Zip(path[1..]).GroupBy(move => move.First, move => move.Second))
            {
                IEnumerable<string> shares = exits
                    .CountBy(next => next)
                    .OrderBy(next => next.Key, StringComparer.Ordinal)
                    .Select(next => $"{next.Key}:{Numbers.Ratio(new Fraction(next.Value, exits.Count()))}");
                Assert.Equal(string.Join(' ', shares), rows[fitted.FindState(exits.Key)]);
            }
        });

    [Theory]
    [InlineData("t,x\n1,a\n2,b\n3,a\n4,NA\n5,a\n6,b\n7,a")]
    [InlineData("t,x\n1,a\n2,b\n3,a\n4,\n5,a\n6,b\n7,a")]
    [InlineData("x\na\nb\na\n\na\nb\na")]
    [InlineData("t,x\n1,a\n2,b\n3,a\nt,x\n1,a\n2,b\n3,a")]
    public void NoTransitionIsCountedAcrossAMissingValue(string log) =>
        Assert.Equal(["b:1", "a:1"], Rows(Estimate(Utf8(log)).Scenario));

    [Theory]
    [InlineData("x\n9.99\n10\n20.0\n9.99")]
    [InlineData("Readings of x\n\nt;x\n1;9,99\n2;10\n3;20,0\n4;9,99")]
    [InlineData("note,x\n\"two\nlines\",\"9,99\"\n,10\n,20\n,-1")]
    public void AValueOnAnEdgeIsInTheUpperBinInAnyLocaleAndEncoding(string log)
    {
        // In a log of one column a blank line is a missing value, so double spacing would change the log.
        foreach (byte[] bytes in InEveryEncoding(log, doubleSpacedToo: false))
        {
            Assert.Equal(
                ["10 to 20:1", "20 and over:1", "under 10:1"],
                Rows(Estimate(bytes, "--sensor x:10,20").Scenario)
            );
        }
    }

    [Fact]
    public void AStateThatIsNeverLeftDoesNotSilentlyBecomeAbsorbing()
    {
        (Scenario fitted, string said) = Estimate(Utf8("x\na\na\na\nb"));
        Assert.Equal(["a:2/3 b:1/3", "a:3/4 b:1/4"], Rows(fitted));
        Says("never left in the log, so given the log's overall frequencies as a row: \"b\"", said);
        Says("seen fewer than 5 times", said);

        byte[] absorbed = Utf8("x\na\nb\nb");
        Says("never left in the log, so absorbing", Estimate(absorbed).Said);
        Assert.Equal(["a:1/3 b:2/3", "a:1/3 b:2/3"], Rows(Estimate(absorbed, "--sensor x --smoothing 1").Scenario));
    }

    private static (Scenario Scenario, string Said) Estimate(byte[] log, string arguments = "--sensor x")
    {
        using TextInput input = Seekable(log);
        return FitScenario(input, arguments);
    }

    /// <summary>The source's states in so many slots from slot 0.</summary>
    private static IEnumerable<string> Simulate(Scenario scenario, int slots)
    {
        SimulatedSource source = new(scenario, Seed);
        for (int slot = 0; slot < slots; slot++)
        {
            yield return source.State;
            source.Pull(scenario.Sensors[0].Name);
        }
    }

    /// <summary>Each row's non-zero entries, as "a:2/3 b:1/3".</summary>
    private static string[] Rows(Scenario scenario) =>
        Array.ConvertAll(scenario.Rows, row =>
            string.Join(' ', row.Select(entry => $"{scenario.States[entry.To]}:{Numbers.Ratio(entry.Exact)}"))
        );
}
