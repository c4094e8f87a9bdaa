using System.Text.Json.Nodes;
using AoiiVerified.Conformance;
using AoiiVerified.Model;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>The bounds and policies for a monitor that holds the last value.</summary>
public sealed class LastValueTests
{
    private static readonly Scenario Slow = Load("examples/scenarios/door");
    private static readonly Lazy<string> Held = new(() => Solve(Slow, 4, lastValue: true).ToJson());

    // These are from a renewal formula. With any estimates, the first costs only 0.264703.
    [Theory]
    [InlineData(0.002, 0.5, 1.5, 0.272350)]
    [InlineData(0.01, 0.8, 1, 0.256542)]
    public void TwoStatesCostWhatTheBestWaitDoes(double flip, double success, double price, double optimum)
    {
        Solution solution = Solve(Flipping(flip, flip, success, price).WithDelay(0), 10, gap: 1e-4, lastValue: true);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 1e-4);
        Assert.InRange(optimum, solution.Lower - 1e-6, solution.Upper + 1e-6);
    }

    [Fact]
    public void GeneratedProblemsAreCertifiedAndNoBaselineBeatsThem() => ForRandom(24, random =>
        {
            Scenario scenario = Generated.Scenario(random, exact: true);
            Solution solution;
            try
            {
                solution = Solve(scenario, 3, lastValue: true);
            }
            catch (InputException error) when (error.Message.Contains("could be bounded", StringComparison.Ordinal))
            {
                // A value that is held can be wrong for ever, but only where the age is not limited by a list.
                Assert.Null(scenario.Penalty?.Age);
                return;
            }

            AssertHolds(solution);
            Assert.InRange(MeanOf(solution), solution.Lower - 1e-3, solution.Upper + 1e-3);
            Policy baseline = Policy.Mpc(1).WithEstimator(Estimator.LastValue);
            PolicyResult result = Comparison.Run(scenario, [baseline], Uncapped(8000) with { Replications = 4 })[0];
            Assert.InRange(0.98 * solution.Lower, 0, result.Total.Mean + (2 * result.Total.Ci95) + 1e-9);
        });

    [Fact]
    public void GeneratedBudgetsAndFleetsAreCertified() => ForRandom(3, random =>
        {
            Scenario Source() => Generated.Scenario(random, exact: true).WithPenalty(new Penalty([1, 2, 4]));
            SolveOptions options = Quick(1) with { HoldsLastValue = true };
            Fleet fleet = new([new("a", Source(), 0.5, 2), new("b", Source(), 3)], 1);
            LagrangianBound ofFleet = Optimum.SolveFleet(fleet, options);
            Assert.Equal(Verdict.Pass, VerifyBound(ofFleet.ToJson(), fleet).Verdict);
            Assert.Equal(Verdict.Pass, VerifyBound(Optimum.SolveUnderBudget(Source(), 0.1, options).ToJson()).Verdict);
            FleetResult result = FleetComparison.Run(
                fleet,
                [FleetPolicy.GainIndex(ofFleet)],
                Uncapped(8000) with
                {
                    Replications = 4,
                }
            )[0];
            Assert.InRange(0.98 * ofFleet.Lower, 0, result.Total.Mean + (2 * result.Total.Ci95) + 1e-9);
        });

    [Fact]
    public void GainIndexComesCloseAndHoldsStill()
    {
        Scenario pump = Flipping(0.02, 0.1, 0.6);
        LagrangianBound bound = Optimum.SolveUnderBudget(pump, 0.1, Quick(6) with { HoldsLastValue = true });
        Policy policy = Policy.GainIndex(bound);
        Assert.Equal(
            ("gain-index:last-value", Estimator.LastValue, false),
            (policy.Name, policy.Estimator, policy.GivesEstimates)
        );
        PolicyResult result = Comparison.Run(pump, [policy], Uncapped(1_000_000) with { Replications = 4 })[0];
        Assert.InRange(result.Total.Mean / bound.Lower, 0.98, 1.04);
        Assert.InRange(result.ChangeShare, 0, 0.1 * 0.6);
        Assert.Throws<InputException>(() => policy.WithEstimator(Estimator.AgeAware));
    }

    [Fact]
    public void GainIndexComesCloseOnAFleet()
    {
        Fleet fleet = new(
            [new("door", Flipping(0.05, 0.05, 0.9), count: 10), new("pump", Flipping(0.01, 0.04, 0.6), 2.0, 10)],
            4
        );
        LagrangianBound bound = Optimum.SolveFleet(fleet, Quick(4) with { HoldsLastValue = true });
        FleetResult result = FleetComparison.Run(
            fleet,
            [FleetPolicy.GainIndex(bound)],
            Uncapped(20_000) with
            {
                Replications = 4,
            }
        )[0];
        Assert.InRange(result.Total.Mean / bound.Lower, 0.99, 1.04);
    }

    // Holding the middle level for ever costs least, but the run starts at the bottom and must read it first.
    [Fact]
    public void WherePullsAreDearTheControllerStopsAtTheBestValue()
    {
        Scenario tank = Fleet.Load(Repository("tests/inputs/tanks.json")).Sources[0].Alone(100_000);
        Solution solution = Solve(tank, 1, nodes: 40, lastValue: true);
        AssertHolds(solution);
        Controller table = solution.Controller;
        Assert.Equal(("s0", "u0"), (table.EstimateAt(table.Start), table.SensorAt(table.Start)));
        Assert.Equal(1, ControllerMeans.Of(solution)!.PullRates[Scenario.IdleAction], 1e-6);
    }

    // A solve that is stopped at once gives the table that pulls until it reads the likelier state.
    [Fact]
    public void AControllerStartsFromTheMonitorsOwnLastValue()
    {
        Scenario coin = Flipping(0.1, 0.9, 1, price: 1).WithAgeCap(1);
        SolveOptions options = Quick(1) with { HoldsLastValue = true };
        Policy policy = Policy.Controller(Optimum.Solve(coin, options, new CancellationToken(canceled: true)));
        TraceStart start = TraceStart.Create(
            coin,
            [
                [0, 0],
                [1, 0],
            ],
            "1"
        );
        Assert.Equal(Scenario.IdleAction, new AoiiMonitor(coin, policy).NextSensor());
        Assert.Equal("read", new AoiiMonitor(coin, policy, new() { Start = start }).NextSensor());
    }

    [Fact]
    public void ItsBoundCannotBePassedOffAsOneOnAllPolicies()
    {
        JsonObject file = JsonNode.Parse(Held.Value)!.AsObject();
        file.Remove("estimator");
        Assert.Equal(Verdict.Unusable, Verify(file.ToJsonString()).Verdict);
        Assert.All(Points(file), point => point.Remove("held"));
        AssertRefused(file, "the lower bound");
    }

    [Fact]
    public void APointCannotStandInForOneThatHoldsAnotherValue()
    {
        JsonObject file = JsonNode.Parse(Held.Value)!.AsObject();
        JsonObject point = Points(file).First(one => one["held"] is not null);
        point["held"] = 1 - (int)point["held"]!;
        AssertRefused(file, "the lower bound");
    }

    [Fact]
    public void AControllerThatGuessesCannotClaimToHoldTheLastValue()
    {
        JsonObject file = JsonNode.Parse(Solve(Slow, 3).ToJson())!.AsObject();
        file["estimator"] = "last-value";
        AssertRefused(file, "the upper bound");
    }

    [Fact]
    public void ASensorThatLeavesTheStateInDoubtIsNamed()
    {
        InputException error = Assert.Throws<InputException>(() => Solve(Scenario.FireFreeze, 1, lastValue: true));
        Assert.EndsWith(
            "sensor \"temperature\" can read \"H\" in both \"fire\" and \"hot\"",
            error.Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void TooFewNodesAreRefusedAndJustEnoughWillDo()
    {
        Assert.Throws<InputException>(() => Solve(Slow, 1, nodes: 1, lastValue: true));
        Solution solution = Solve(Slow, 2, nodes: 2, lastValue: true);
        AssertHolds(solution);
        Assert.Equal(2, solution.Controller.Count);
    }

    private static IEnumerable<JsonObject> Points(JsonObject file) =>
        file["lowerCertificate"]!["points"]!.AsArray().Select(point => point!.AsObject());

    private static void AssertRefused(JsonObject file, string what)
    {
        Outcome outcome = Verify(file.ToJsonString());
        Assert.Equal(Verdict.Wrong, outcome.Verdict);
        Assert.StartsWith(what, outcome.Summary, StringComparison.Ordinal);
    }
}
