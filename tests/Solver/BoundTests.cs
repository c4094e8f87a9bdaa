using AoiiVerified.Conformance;
using AoiiVerified.Model;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>The bounds for budgets and fleets hold, and gain-index comes close to them.</summary>
public sealed class BoundTests
{
    private static readonly Scenario Door = Flipping(0.05, 0.05, 0.9);

    [Fact]
    public void ABudgetsBoundIsCertifiedAndItsControllerKeepsToIt() => ForRandom(8, random =>
        {
            double budget = random.GetItems<double>([0.01, 0.3, 1], 1)[0];
            LagrangianBound bound = Optimum.SolveUnderBudget(Generated.Scenario(random), budget, Quick(1));
            Assert.Equal(Verdict.Pass, VerifyBound(bound.ToJson()).Verdict);
            if (bound.Controller is { } controller && ControllerMeans.Of(controller) is { } means)
            {
                Assert.InRange(1 - means.PullRates[Scenario.IdleAction], -1e-9, budget + 1e-9);
                Assert.InRange(bound.Lower, 0, means.Penalty + means.Price + 1e-6);
            }
        });

    [Fact]
    public void NoPolicyBeatsTheBoundOfAGeneratedFleet() => ForRandom(4, random =>
        {
            Fleet fleet = new(
                [new("a", Generated.Scenario(random), 0.5, 2), new("b", Generated.Scenario(random), 3)],
                random.Next(1, 4)
            );
            LagrangianBound bound = Optimum.SolveFleet(fleet, Quick(1));
            Assert.Equal(Verdict.Pass, VerifyBound(bound.ToJson(), fleet).Verdict);
            FleetPolicy[] policies =
            [
                FleetPolicy.GainIndex(bound),
                FleetPolicy.Mpc(1).WithEstimator(Estimator.AgeAware),
            ];

            // Each run starts from known states, which saves it a little.
            Assert.All(FleetComparison.Run(fleet, policies, Uncapped(8000) with { Replications = 8 }), result =>
                Assert.InRange(0.98 * bound.Lower, 0, result.Total.Mean + (2 * result.Total.Ci95) + 1e-9)
            );
        });

    // By value iteration on the joint problem, the best schedule of last-value estimates costs 0.246719344.
    [Fact]
    public void TwoSourcesLieBetweenTheBoundAndTheBestScheduleOfLastValues()
    {
        Fleet pair = new(
            [new("slow", Flipping(0.05, 0.05, 0.8).WithDelay(0)), new("fast", Flipping(0.2, 0.2, 0.8).WithDelay(0))],
            1
        );
        LagrangianBound bound = Optimum.SolveFleet(pair, Quick(4));
        Assert.InRange(bound.Lower, 0.214, 0.216);
        Assert.InRange(GainIndex(bound, 100_000), bound.Lower, 0.246719344);
    }

    [Fact]
    public void GainIndexComesCloseUnderABudgetAndSpendsIt()
    {
        Scenario pump = Flipping(0.02, 0.1, 0.6);
        LagrangianBound bound = Optimum.SolveUnderBudget(pump, 0.1, Quick(4));
        PolicyResult result = Comparison.Run(pump, [Policy.GainIndex(bound)], Uncapped(200_000))[0];
        Assert.InRange(result.Total.Mean / bound.Lower, 0.98, 1.04);
        Assert.InRange(result.PullShares[Scenario.IdleAction], 0.898, 0.902);
    }

    // The best surcharge is the one at which the doors stop being worth a pull.
    [Fact]
    public void GainIndexStillPullsSourcesAtTheMargin()
    {
        Fleet fleet = new([new("room", Scenario.FireFreeze, count: 2), new("door", Door, count: 4)], 2);
        LagrangianBound bound = Optimum.SolveFleet(fleet, Quick(4));
        Assert.InRange(GainIndex(bound, 40_000) / bound.Lower, 1, 1.03);
    }

    // In the long run, guessing "worn" from the first slot costs nothing. In a run of 10,000 slots it costs about 100.
    [Fact]
    public void GainIndexTracksASourceUntilItIsAbsorbed()
    {
        string[] states = ["new", "used", "worn"];
        Scenario wear = Scenario.Create(
            states,
            [
                [0.99, 0.01, 0],
                [0, 0.999, 0.001],
                [0, 0, 1],
            ],
            [new Sensor("read", states)]
        );
        LagrangianBound bound = Optimum.SolveFleet(new Fleet([new("wear", wear, count: 2)], 1), Quick(2));
        Assert.InRange(GainIndex(bound, 40_000), 0, 0.01);
    }

    [Fact]
    public void GainIndexKeepsToABudgetOfAFewPulls()
    {
        LagrangianBound bound = Optimum.SolveUnderBudget(Door, 0.001, Quick(2));
        PolicyResult result = Comparison.Run(Door, [Policy.GainIndex(bound)], Uncapped(200_000))[0];
        Assert.InRange(result.PullShares["read"], 0, 0.002);
    }

    // Each run has room for a fifth of a pull, and three standard deviations make that one pull in 2,000 slots.
    [Fact]
    public void GainIndexKeepsToABudgetTooSmallToSteer()
    {
        Scenario fast = Flipping(0.2, 0.2, 1);
        LagrangianBound bound = Optimum.SolveUnderBudget(fast, 0.0001, Quick(2));
        PolicyResult result = Comparison.Run(fast, [Policy.GainIndex(bound)], Uncapped(40_000))[0];
        Assert.InRange(result.PullShares["read"], 0, 0.0005);
    }

    // Never pulling costs 5.11 for each tank. With the values of a controller that pulls far more often, it cost 30.
    [Fact]
    public void GainIndexBeatsNeverPullingOnTanksThatAreSeldomPulled()
    {
        Scenario tank = Fleet.Load(Repository("tests/inputs/tanks.json")).Sources[0].Scenario;
        LagrangianBound bound = Optimum.SolveUnderBudget(tank, 0.01, Quick(1) with { Nodes = 600 });
        ComparisonOptions options = Uncapped(40_000) with { Replications = 4 };
        Assert.InRange(Comparison.Run(tank, [Policy.GainIndex(bound)], options)[0].Total.Mean, bound.Lower, 4.5);
    }

    // A gain is close to the surcharge for a long time, so a threshold that is steered hard spaces the pulls evenly.
    [Fact]
    public void GainIndexWaitsLongerInTheCalmerStateUnderASmallBudget()
    {
        Scenario uneven = Scenario.Parse(
            """
            {"format": "aoii-scenario/1", "states": [0, 1, 2], "success": 0.6,
             "transitions": [[0.997, 0.003, 0], [0.0025, 0.9945, 0.003], [0, 0.0025, 0.9975]],
             "sensors": [{"name": "s", "reads": [0, 1, 2]}], "penalty": {"weights": [[0, 1, 4], [1, 0, 1], [4, 1, 0]]}}
            """
        );
        LagrangianBound bound = Optimum.SolveUnderBudget(uneven, 0.01, Quick(6) with { HoldsLastValue = true });
        Policy[] policies = [Policy.GainIndex(bound), Policy.BudgetController(bound)];
        IReadOnlyList<PolicyResult> results = Comparison.Run(
            uneven,
            policies,
            Uncapped(400_000) with
            {
                Replications = 2,
            }
        );
        Assert.InRange(results[0].Total.Mean / results[1].Total.Mean, 0.9, 1.03);
    }

    [Fact]
    public void TheBoundEndsWithinTheGapOfWhatTwoControllersCanShare()
    {
        LagrangianBound bound = Optimum.SolveUnderBudget(Door, 0.05, Quick(12) with { Gap = 0.002 });
        ControllerMeans means = ControllerMeans.Of(bound.Controller!)!;
        Assert.InRange(bound.Ceiling!.Value, bound.Lower, Math.Min(1.002 * bound.Lower, 1.0001 * means.Penalty));
    }

    [Fact]
    public void EvenTheShortestSolveGivesAControllerThatSpendsItsBudget()
    {
        LagrangianBound bound = Optimum.SolveUnderBudget(
            Flipping(0.001, 0.001, 0.5),
            0.05,
            Quick(1),
            new CancellationToken(canceled: true)
        );
        Assert.InRange(ControllerMeans.Of(bound.Controller!)!.PullRates["read"], 0.045, 0.05 + 1e-9);
    }

    [Fact]
    public void ABudgetsControllerRunsAsItsMeansSay()
    {
        LagrangianBound bound = Optimum.SolveUnderBudget(Door, 0.2, Quick(2));
        ControllerMeans means = ControllerMeans.Of(bound.Controller!)!;
        PolicyResult result = Comparison.Run(Door, [Policy.BudgetController(bound)], Uncapped(400_000))[0];
        Assert.Equal(means.Penalty, result.Total.Mean, 0.005 * means.Penalty);
        Assert.Equal(means.PullRates["read"], result.PullShares["read"], 0.002);
        Assert.Equal(means.WrongShare, result.WrongShare, 0.005);
        Assert.Equal(means.ChangeShare, result.ChangeShare, 0.005);
    }

    // Its table pulls again after every erasure.
    [Fact]
    public void ABudgetsControllerKeepsToItOnADeadChannel()
    {
        AoiiMonitor monitor = new(Door, Policy.BudgetController(Optimum.SolveUnderBudget(Door, 0.2, Quick(1))));
        int pulls = 0;
        for (int slot = 0; slot < 10_000; slot++)
        {
            pulls += monitor.NextSensor() == Scenario.IdleAction ? 0 : 1;
            monitor.Observe(monitor.NextSensor(), null);
        }

        Assert.InRange(pulls, 2_000, 2_000 + (6 * 40) + 9);
    }

    [Fact]
    public void ASurchargeAtTheLimitOnPricesIsPointedOut()
    {
        List<string> notes = [];
        Scenario costly = Door.WithPenalty(
            new Penalty(
                weights:
                [
                    [0, 1e6],
                    [1e6, 0],
                ]
            )
        );
        Optimum.SolveUnderBudget(costly, 0.02, Quick(2) with { Note = notes.Add });
        Assert.Contains("reached the limit", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void ABudgetThatBindsNothingHasTheBoundOfNone()
    {
        (Solution free, LagrangianBound bound) = (Solve(Door, 4), Optimum.SolveUnderBudget(Door, 1, Quick(4)));
        Assert.Equal(0, bound.Surcharge);
        Assert.InRange(bound.Lower, free.Upper / 1.01, free.Upper);
    }

    [Fact]
    public void TheFileIsTheSameAtAnyThreadCount()
    {
        Fleet fleet = new([new("door", Door, 2.0, 3), new("pump", Flipping(0.02, 0.1, 0.6))], 1);
        Assert.Equal(
            Optimum.SolveFleet(fleet, Quick(2)).ToJson(),
            Optimum.SolveFleet(fleet, Quick(2) with { Threads = 3 }).ToJson()
        );
    }

    [Fact]
    public void StoppingAtOnceStillGivesATrueBound()
    {
        Fleet fleet = new([new("door", Door, count: 3)], 1);
        LagrangianBound bound = Optimum.SolveFleet(fleet, Quick(4), new CancellationToken(canceled: true));
        Assert.Equal(Verdict.Pass, VerifyBound(bound.ToJson()).Verdict);
    }

    private static double GainIndex(LagrangianBound bound, int slots) =>
        FleetComparison.Run(bound.Fleet, [FleetPolicy.GainIndex(bound)], Uncapped(slots))[0].Total.Mean;
}
