using AoiiVerified.Conformance;
using Fractions;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>What is said of a solution is true, and is said only of the scenario that it solves.</summary>
public sealed class ClaimTests
{
    private const string Coin = """
        {"format": "aoii-scenario/1", "states": ["A", "B"], "transitions": [["3/4", "1/4"], ["1/4", "3/4"]],
         "sensors": [{"name": "look", "reads": ["a", "b"]}]}
        """;

    [Theory]
    [InlineData("leak", "from \"Z\" to \"A\" is about 1e-350, not 0")]
    [InlineData("trap", "the success of sensor \"look\" is 1, not 0.9999999999999")]
    public void ATinyDifferenceThatChangesTheOptimumIsFound(string name, string difference)
    {
        string text = File.ReadAllText(Repository($"tests/inputs/solutions/{name}-solution.json"));
        Scenario mine = Scenario.Load(Repository($"tests/inputs/solutions/{name}-mine.json"));
        Assert.Equal(Verdict.Pass, Verify(text).Verdict);
        Outcome outcome = Verify(text, mine);
        Assert.Equal(Verdict.Wrong, outcome.Verdict);
        Assert.EndsWith(difference, outcome.Summary, StringComparison.Ordinal);
        Assert.Contains(difference, SolutionFit.Mismatch(Read(text), mine), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[[\"3/4\", \"1/4\"]", "[[0.7500000000000001, 0.2499999999999999]", "is 0.75, not 0.7500000000000001")]
    [InlineData(
        "[[\"3/4\", \"1/4\"]",
        "[[0.75, 0.25000000000000000001]",
        "is 0.75, not 75000000000000000000/100000000000000000001"
    )]
    public void RoundingIsNamedAndTheBoundsAreNotClaimed(string old, string changed, string difference)
    {
        Scenario mine = Scenario.Parse(Coin.Replace(old, changed, StringComparison.Ordinal));
        Outcome outcome = Verify(TwoStates, mine);
        Assert.Equal(Verdict.Wrong, outcome.Verdict);
        Assert.EndsWith(difference, outcome.Summary, StringComparison.Ordinal);
        Assert.Contains("rounding", outcome.Details[0], StringComparison.Ordinal);

        // A simulation is no proof, so there the solution may still be used.
        Assert.Null(SolutionFit.Mismatch(Read(TwoStates), mine));
    }

    [Theory]
    [InlineData("\"reads\"", "\"price\": 1e-390, \"reads\"")]
    [InlineData("[\"a\", \"b\"]", "[{\"a\": 1, \"b\": 1e-390}, \"b\"]")]
    public void AZeroMustBeExact(string old, string changed) =>
        Assert.NotNull(
            SolutionFit.Mismatch(Read(TwoStates), Scenario.Parse(Coin.Replace(old, changed, StringComparison.Ordinal)))
        );

    [Fact]
    public void ASolutionIsOfExactlyTheScenarioThatWasSolved() => ForRandom(12, random =>
        {
            Scenario scenario = Generated.Scenario(random);
            Assert.Equal(Verdict.Pass, Verify(Solve(scenario, 1).ToJson(), scenario.WithAgeCap(3)).Verdict);
        });

    [Fact]
    public void BoundsAreRoundedOutwards()
    {
        Assert.EndsWith("at most 0.33333333333333337", Verify(TwoStates).Summary, StringComparison.Ordinal);
        ForRandom(300, random =>
        {
            Fraction value =
                new Fraction(random.Next(-5, 1000), random.Next(1, 1000)) * Fraction.Pow(10, random.Next(-340, 300));
            (double below, double above) = (Numbers.RoundedDown(value), Numbers.RoundedUp(value));
            Assert.InRange(value, Numbers.ToExact(below), Numbers.ToExact(above));
            Assert.InRange(above, below, Math.BitIncrement(below));
        });
    }

    [Fact]
    public void TheControllersMeansAgreeWithCarryingItForward()
    {
        int computed = 0;
        ForRandom(30, random =>
        {
            Solution solution = Solve(Generated.Scenario(random), 2);
            if (ControllerMeans.Of(solution) is { } means)
            {
                Assert.Equal(MeanOf(solution), means.Penalty + means.Price, 1e-5 * (1 + solution.Upper));
                Assert.Equal(1, means.PullRates.Values.Sum(), 1e-9);
                computed++;
            }
        });
        Assert.InRange(computed, 18, 30);
    }

    [Fact]
    public void MeansThatDependOnTheStartAreNotGiven()
    {
        // The first reading decides for good whether the controller guesses A or B, which cost differently.
        Solution worked = Read(TwoStates);
        Scenario scenario = worked
            .Scenario.WithDelay(0)
            .WithPenalty(
                new Penalty(
                    weights:
                    [
                        [0, 1],
                        [5, 0],
                    ]
                )
            );
        Controller split = new(scenario, 0, [new(0, 0, [1, 2], 0), new(0, 0, [1, 1], 1), new(1, 0, [2, 2], 2)]);
        Assert.Null(
            ControllerMeans.Of(
                new Solution(scenario, worked.LowerBoundCertificate, split, worked.UpperBoundCertificate)
            )
        );
        Assert.Equal(1.0 / 3, ControllerMeans.Of(Read(TwoStates))!.Penalty, 1e-6);
    }

    [Theory]
    [InlineData(null, "allow more seconds or rounds")]
    [InlineData(2, "allow the controller more nodes")]
    public void AWideBracketEndsWithWhatToTry(int? nodes, string advice)
    {
        List<string> notes = [];
        Optimum.Solve(
            Scenario.FireFreeze,
            new SolveOptions
            {
                Rounds = 1,
                Nodes = nodes,
                Seconds = null,
                Note = notes.Add,
            }
        );
        Assert.StartsWith("the bracket is wide", notes[^1], StringComparison.Ordinal);
        Assert.Contains(advice, notes[^1], StringComparison.Ordinal);
    }
}
