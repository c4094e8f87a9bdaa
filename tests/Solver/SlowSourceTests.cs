using System.Globalization;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>A quick sample of the slow and priced problems of bench/family.py.</summary>
public sealed class SlowSourceTests
{
    [Theory]
    [InlineData(0.3, 0, 0.2, 1)]
    [InlineData(0.03, 0.1, 0.8, 0)]
    [InlineData(0.01, 1, 1, 0)]
    [InlineData(0.001, 0, 0.2, 0)]
    [InlineData(0.001, 2, 0.9, 0)]
    [InlineData(0.0001, 0, 0.8, 1)]
    [InlineData(0.0001, 0.1, 1, 0)]
    public void TwoStatesDoAtLeastAsWellAsTheRenewalPolicy(double flip, double price, double success, int delay)
    {
        Solution solution = Solve(TwoStates(flip, price, success, delay), 20, gap: 0.005);
        double renewal = Renewal(flip, price, success, delay, aged: true).Cost;
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.005);

        // With a growing age, changing the estimate for a slot can pay, so the optimum may be lower than the formula.
        Assert.InRange(solution.Lower, 0, renewal);
    }

    [Theory]
    [InlineData(0.01, 1, 0.8, 1, 10)]
    [InlineData(0.001, 5, 0.9, 1, 100)]
    [InlineData(0.0001, 2, 1, 0, 200)]
    public void WhenErrorsAreCountedTheRenewalPolicyIsTheOptimum(
        double flip,
        double price,
        double success,
        int delay,
        int leastWait
    )
    {
        Scenario scenario = TwoStates(flip, price, success, delay).WithPenalty(new Penalty([1]));
        Solution solution = Solve(scenario, 20, gap: 0.001);
        (double cost, int wait) = Renewal(flip, price, success, delay, aged: false);
        AssertHolds(solution);
        Assert.InRange(wait, leastWait, 300);
        Assert.InRange(cost, solution.Lower, solution.Upper);
        Assert.InRange(solution.Gap, 0, 0.001);

        // A cycle has the wait, and then 1 / ρ pulls on average. The cost is flat in the wait, so that may be a bit
        // off.
        ControllerMeans means = ControllerMeans.Of(solution)!;
        Assert.InRange(means.PullRates["look"] * ((success * wait) + 1), 0.9, 1.1);
        Assert.Equal(cost, means.Penalty + means.Price, 0.001 * cost);
    }

    // The first value is from YutaoC/Codes-For-Papers. The others are certified brackets of the optimum.
    [Theory]
    [InlineData(0.1, 0, 0.8, 1, true, 0.1608751608, 0.1608751610)]
    [InlineData(0.001, 2, 0.9, 0, true, 0.17626, 0.17628)]
    [InlineData(0.01, 1, 1, 0, true, 0.21987, 0.21992)]
    [InlineData(0.001, 5, 0.9, 1, false, 0.10211, 0.10215)]
    public void TheRenewalFormulaGivesKnownValues(
        double flip,
        double price,
        double success,
        int delay,
        bool aged,
        double least,
        double most
    ) => Assert.InRange(Renewal(flip, price, success, delay, aged).Cost, least, most);

    [Theory]
    [InlineData("0.03")]
    [InlineData("0.001")]
    [InlineData("0.00003")]
    public void PartialSensorsCloseAtEveryTimeScale(string rate)
    {
        string stay = (1 - decimal.Parse(rate, CultureInfo.InvariantCulture)).ToString(CultureInfo.InvariantCulture);
        IEnumerable<string> rows = Enumerable
            .Range(0, 4)
            .Select(i => $"[{string.Join(',', Enumerable.Range(0, 4).Select(j => i == j ? stay : $"\"{rate}/3\""))}]");
        Scenario scenario = Scenario.Parse(
            $$"""
            {"format": "aoii-scenario/1", "states": [0, 1, 2, 3], "transitions": [{{string.Join(',', rows)}}],
             "sensors": [{"name": "u", "reads": [0, 0, 1, 1]}, {"name": "v", "reads": [0, 1, 0, 1]}], "success": 0.8}
            """
        );
        Solution solution = Solve(scenario, 10);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.01);
    }

    // Local search alone ends 10% above the optimum here, unless it undoes the changes that put off a pull for ever.
    [Fact]
    public void PartialSensorsCloseOnAPoorChannel()
    {
        Scenario scenario = Scenario.Parse(
            """
            {"format": "aoii-scenario/1", "states": [0, 1, 2, 3], "success": 0.3,
             "transitions": [[0.991, 0.005, 0.004, 0], [0.004, 0.995, 0.001, 0], [0.005, 0, 0.993, 0.002],
                             [0.002, 0, 0.004, 0.994]],
             "sensors": [{"name": "u", "reads": [0, 0, 1, 1]}, {"name": "v", "reads": [0, 1, 0, 1]}]}
            """
        );
        Solution solution = Solve(scenario, 9, gap: 0.03);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.03);
    }

    // A good controller here can lose the source for a billion slots, though hardly ever. Its values are then 1e13
    // times its mean cost.
    [Fact]
    public void ARarePairWithHugeValuesDoesNotSpoilTheBound()
    {
        Scenario scenario = Scenario.Parse(
            """
            {"format": "aoii-scenario/1", "states": [0, 1, 2, 3, 4, 5], "delay": 0,
             "transitions": [[0.99993, 4e-5, 0, 0, 3e-5, 0], [4e-5, 0.99991, 5e-5, 0, 0, 0],
                             [2e-5, 0, 0.99995, 3e-5, 0, 0], [0, 0, 0, 0.9999, 5e-5, 5e-5],
                             [0, 3e-5, 0, 0, 0.99992, 5e-5], [5e-5, 0, 0, 0, 0, 0.99995]],
             "sensors": [{"name": "u", "reads": [0, 0, 0, 1, 1, 1]}, {"name": "v", "reads": [0, 1, 2, 0, 1, 2]}]}
            """
        );
        Solution solution = Solve(scenario, 3, gap: 0.3);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.3);
    }

    [Fact]
    public void ANoisyPricedSensorIsPulledAgainUntilItConvinces()
    {
        Scenario scenario = Scenario.Parse(
            """
            {"format": "aoii-scenario/1", "states": ["a", "b"], "transitions": [[0.998, 0.002], [0.003, 0.997]],
             "idle": true,
             "sensors": [{"name": "s", "price": 1, "reads": [{"a": 0.9, "b": 0.1}, {"a": 0.1, "b": 0.9}]}]}
            """
        );
        Solution solution = Solve(scenario, 18);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.01);
    }

    // The first has degenerate interpolations. The others change state in nearly every slot, but predictably.
    [Theory]
    [InlineData("examples/scenarios/door", 0.264703)]
    [InlineData("tests/inputs/timer", 0.238851)]
    [InlineData("tests/inputs/timer-ring", null)]
    public void DegenerateAndNearlyPeriodicProblemsClose(string path, double? optimum)
    {
        Solution solution = Solve(Load(path), 10, gap: 0.001);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.001);
        Assert.InRange(optimum ?? solution.Upper, solution.Lower - 1e-6, solution.Upper + 1e-6);
    }

    // One belief that it needs differs from another only by an age of 7e-8, and both must become points.
    [Fact]
    public void ABeliefIsNotMistakenForOneThatCannotStandInForIt()
    {
        Scenario scenario = Scenario.Parse(
            """
            {"format": "aoii-scenario/1", "states": [0, 1, 2], "success": 1, "delay": 0,
             "transitions": [[0.9997512, 9.33e-5, 0.0001555], [0, 0.9997512, 0.0002488], [9.33e-5, 0, 0.9999067]],
             "sensors": [{"name": "u", "reads": [0, 0, 1]}, {"name": "v", "reads": [0, 1, 0]}]}
            """
        );
        Assert.InRange(Solve(scenario, 6).Gap, 0, 0.01);
    }

    // Batches of points alone leave a gap of over 20% here.
    [Fact]
    public void ATankWithLongWaitsCloses()
    {
        Solution solution = Solve(Fleet.Load(Repository("tests/inputs/tanks.json")).Sources[0].Alone(15), 8, gap: 0.05);
        AssertHolds(solution);
        Assert.InRange(solution.Gap, 0, 0.05);
    }

    [Fact]
    public void TheFirstControllerOnAGridIsNearMpc()
    {
        // Age-aware mpc:2 has a simulated mean of 1.745 here.
        Assert.InRange(Solve(Scenario.Grid(10, 10).WithSuccess(0.8), 1, nodes: 200).Upper, 1.69, 1.1 * 1.745);
    }

    private static Scenario TwoStates(double flip, double price, double success, int delay) =>
        Scenario
            .Create(
                ["a", "b"],
                [
                    [1 - flip, flip],
                    [flip, 1 - flip],
                ],
                [new Sensor("look", ["a", "b"], price: price)],
                success,
                idle: true
            )
            .WithDelay(delay);

    /// <summary>
    /// The best of the policies "keep the last value, wait, then pull until a reading arrives", by the renewal-reward
    /// theorem. In slot k after a delivery the estimate is wrong with probability e(k), and the mean age follows
    /// m(k + 1) = (1 − flip) m(k) + e(k + 1). With a delay, an age can outlive a delivery, so m(0) is a fixed point.
    /// </summary>
    private static (double Cost, int Wait) Renewal(double flip, double price, double success, int delay, bool aged)
    {
        double Cost(int wait)
        {
            (double wrong, double age, double carried, double lasts) = (delay * flip, 0, 1, 1);
            (double slots, double errors, double ages, double allCarried, double lastAge, double lastCarried) = (
                0,
                0,
                0,
                0,
                0,
                0
            );
            for (int k = 0; lasts > 1e-16; k++)
            {
                (slots, errors) = (slots + lasts, errors + (lasts * wrong));
                (ages, allCarried) = (ages + (lasts * age), allCarried + (lasts * carried));
                double ends = k < wait ? 0 : lasts * success;
                (lastAge, lastCarried, lasts) = (lastAge + (ends * age), lastCarried + (ends * carried), lasts - ends);
                wrong = flip + ((1 - (2 * flip)) * wrong);
                (age, carried) = (((1 - flip) * age) + wrong, (1 - flip) * carried);
            }

            double firstAge = delay * flip * (1 + lastAge) / (1 - (flip * lastCarried));
            return ((aged ? ages + (firstAge * allCarried) : errors) + (price / success)) / slots;
        }

        return Enumerable.Range(0, 400).Min(wait => (Cost(wait), wait));
    }
}
