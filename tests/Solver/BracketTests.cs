using System.Text;
using AoiiVerified.Model;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>What the solver claims is true, and as tight as is known from elsewhere.</summary>
public sealed class BracketTests
{
    private static readonly Sensor Look = new("look", ["a", "b"]);

    [Fact]
    public void CertificatesHoldAndEncloseTheControllersTrueMean() => ForRandom(36, random =>
        {
            int? nodes = random.Next(4) == 0 ? random.Next(4, 9) : null;
            Solution solution = Solve(Generated.Scenario(random), random.Next(1, 5), nodes: nodes);
            AssertHolds(solution);
            Assert.InRange(MeanOf(solution), solution.Lower - 1e-7, solution.Upper + 1e-7);
            Assert.InRange(solution.Controller.Count, 1, nodes ?? int.MaxValue);
            Assert.InRange(
                Encoding.UTF8.GetByteCount(solution.ToJson()),
                0,
                SolverLimits.Require(solution.Scenario)
                    + FileSize.Of(solution.LowerBoundCertificate, solution.Scenario)
                    + FileSize.Of(solution.UpperBoundCertificate)
                    + FileSize.Of(solution.Controller, solution.Scenario)
                    + 300
            );
        });

    [Fact]
    public void NoSimulatedPolicyIsBelowTheBoundAndTheControllerMeetsItsMean() => ForRandom(12, random =>
        {
            Solution solution = Solve(Generated.Scenario(random), 4);
            Policy[] policies =
            [
                Policy.Controller(solution),
                Policy.Random,
                Policy.Mpc(2).WithEstimator(Estimator.AgeAware),
            ];
            ComparisonOptions options = new()
            {
                Slots = 1500,
                Replications = 12,
                Uncapped = true,
                Threads = 1,
            };
            IReadOnlyList<PolicyResult> results = Comparison.Run(solution.Scenario, policies, options);

            // Beside chance, a finite run has its first slots, which the long-run bound leaves out.
            double Error(PolicyResult result) => (3 * result.Total.Ci95) + (0.01 * (1 + solution.Upper));
            Assert.All(results, result =>
                Assert.True(result.Total.Mean >= solution.Lower - Error(result), result.Policy.Name)
            );

            // A source that is absorbed costs much in a short run and nothing in the long run. So the controller is
            // held to its exact mean over the slots of one replication.
            int slots = (int)(options.Slots / options.Replications);
            Assert.Equal(MeanOf(solution, slots), results[0].Total.Mean, Error(results[0]));
        });

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.25)]
    public void TwoStatesWithNoLossMatchTheClosedForm(double flip)
    {
        Solution solution = Solve(
            Scenario.Create(
                ["A", "B"],
                [
                    [1 - flip, flip],
                    [flip, 1 - flip],
                ],
                [Look]
            ),
            20,
            gap: 1e-4
        );
        Assert.InRange(flip / (1 - flip), solution.Lower, solution.Upper);
        Assert.InRange(solution.Gap, 0, 1e-4);
    }

    // Keeping the last value gives 0.1608751609 (YutaoC/Codes-For-Papers). After some erasures the other guess pays.
    [Fact]
    public void TwoStatesWithLossDoALittleBetterThanTheLastValue()
    {
        Solution solution = Solve(
            Scenario.Create(
                ["A", "B"],
                [
                    [0.9, 0.1],
                    [0.1, 0.9],
                ],
                [Look],
                0.8
            ),
            20,
            gap: 1e-4
        );
        Assert.InRange(MeanOf(solution), solution.Lower, solution.Upper);
        Assert.InRange(solution.Upper, 0.99 * 0.1608751609, 0.1608751609);
    }

    // pietro-talli/EffCom's policy iteration reaches 0.432581 on this ring.
    [Fact]
    public void TheLowerBoundIsBelowAPublishedPolicy()
    {
        string[] states = ["0", "1", "2", "3", "4"];
        double[][] ring =
        [
            [.4, .6, 0, 0, 0],
            [0, .4, .6, 0, 0],
            [0, 0, .4, .6, 0],
            [0, 0, 0, .4, .6],
            [1, 0, 0, 0, 0],
        ];
        Sensor sensor = new("state", states, price: 0.1 * Math.Sqrt(0.95));
        Solution solution = Solve(
            Scenario.Create(states, ring, [sensor], idle: true).WithPenalty(new Penalty([1])),
            20,
            gap: 1e-4
        );
        AssertHolds(solution);
        Assert.InRange(solution.Lower, 0.4, 0.432581);
        Assert.InRange(solution.Gap, 0, 1e-4);
    }

    [Fact]
    public void RoundsGiveTheSameFileAtAnyThreadCount()
    {
        Solution alone = Solve(Scenario.Grid(2, 3), 3, gap: 0);
        Assert.Equal(alone.ToJson(), Solve(Scenario.Grid(2, 3), 3, gap: 0, threads: 3).ToJson());
        AssertHolds(alone);
    }

    [Fact]
    public void BothBoundsOnlyCloseAndTheGapEndsTheWork()
    {
        List<SolveProgress> seen = [];
        List<string> notes = [];
        Solution solution = Optimum.Solve(
            Scenario.FireFreeze,
            new SolveOptions
            {
                Seconds = null,
                Progress = seen.Add,
                Note = notes.Add,
            }
        );
        Assert.Equal(seen.Select(at => at.Lower).Order(), seen.Select(at => at.Lower));
        Assert.Equal(seen.Select(at => at.Upper).OrderDescending(), seen.Select(at => at.Upper));
        Assert.Equal(seen[^1], Assert.Single(seen, at => at.Upper / at.Lower <= 1.01));
        Assert.Equal((solution.Lower, solution.Upper), (seen[^1].Lower, seen[^1].Upper));
        Assert.Contains("no cap", Assert.Single(notes), StringComparison.Ordinal);
    }

    [Fact]
    public void AFullFileReplacesPointsAndStaysWithinItsRoom()
    {
        const int Room = 120_000;
        Solution After(int rounds) =>
            new Bracket(
                new BeliefMdp(Scenario.FireFreeze.WithSuccess(0.5)),
                new SolveOptions
                {
                    Gap = 0,
                    Rounds = rounds,
                    Threads = 1,
                },
                Room,
                default
            ).Close();

        // The file is full after two rounds, so any later gain comes from replacing points.
        (Solution early, Solution late) = (After(2), After(14));
        Assert.All([early, late], solution => Assert.InRange(solution.ToJson().Length, Room / 2, Room));
        Assert.True(late.Lower > early.Lower);
        AssertHolds(late);
    }

    [Fact]
    public void StoppingAtOnceStillGivesATrueSolution() =>
        ForRandom(10, random =>
            AssertHolds(Optimum.Solve(Generated.Scenario(random), null, new CancellationToken(canceled: true)))
        );

    [Fact]
    public void AnAbsorbedSourceCostsNothing()
    {
        Solution solution = Optimum.Solve(
            Scenario.Create(
                ["A", "B"],
                [
                    [0.5, 0.5],
                    [0, 1],
                ],
                [Look],
                0.5
            ),
            new SolveOptions { Seconds = null }
        );
        Assert.Equal(0, solution.Lower);
        Assert.InRange(solution.Upper, 0, 1e-9);
        AssertHolds(solution);
    }

    [Fact]
    public void SeveralClosedClassesAreSaidToLoosenTheBracket()
    {
        double[][] rows =
        [
            [0, 0.5, 0.5, 0],
            [0, 1, 0, 0],
            [0, 0, 0.75, 0.25],
            [0, 0, 0.25, 0.75],
        ];
        string[] states = ["start", "still", "A", "B"];
        List<string> notes = [];
        SolveOptions options = new() { Seconds = null, Note = notes.Add };
        Solution both = Optimum.Solve(Scenario.Create(states, rows, [new Sensor("look", states)]), options);
        Assert.Equal((0, 0.333), (both.Lower, Math.Round(both.Upper, 3)));
        Assert.Contains(notes, note => note.Contains("2 closed classes", StringComparison.Ordinal));
        Assert.Contains(notes, note => note.StartsWith("stopped early", StringComparison.Ordinal));

        // A class that the start cannot reach does not count.
        Solution one = Optimum.Solve(
            Scenario.Create(states, rows, [new Sensor("look", states)], initial: "A"),
            options
        );
        Assert.InRange(one.Lower, 0.33, 1.0 / 3);
        AssertHolds(one);
    }

    [Fact]
    public void OneNodeCannotFollowTwoAbsorbingStates()
    {
        Scenario scenario = Scenario.Create(
            ["S", "A", "B"],
            [
                [0, 0.5, 0.5],
                [0, 1, 0],
                [0, 0, 1],
            ],
            [new Sensor("look", ["s", "a", "b"])]
        );
        Assert.Contains(
            "allow more",
            Assert.Throws<InputException>(() => Solve(scenario, 2, nodes: 1)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("1e-7", "1")]
    [InlineData("1e-320", "1")]
    [InlineData("1e-4", "1e-330")]
    [InlineData("1e-4", "0.99999999999999999999")]
    public void ProbabilitiesThatDoublesLoseStillGiveATrueBracket(string flip, string success) =>
        AssertHolds(
            Solve(
                Scenario.Parse(
                    $$"""
                    {"format": "aoii-scenario/1", "states": ["A", "B"], "transitions": [[0.5, 0.5], [{{flip}}, 1]],
                     "sensors": [{"name": "look", "reads": ["a", "b"]}], "success": {{success}} }
                    """
                ),
                3
            )
        );

    [Theory]
    [InlineData(1e-30)]
    [InlineData(1e-70)]
    public void APriceThatIsTheWholeCostIsEnclosedHoweverSmall(double price)
    {
        Solution solution = Solve(
            Scenario.Create(
                ["A"],
                [
                    [1],
                ],
                [new Sensor("look", ["a"], price: price)]
            ),
            2
        );
        Assert.InRange(price, solution.Lower, solution.Upper);
        AssertHolds(solution);
    }

    [Fact]
    public void WhatIsTooLargeIsRefusedBeforeAnyRound()
    {
        SolveOptions options = new() { Progress = _ => Assert.Fail("It began.") };
        Scenario[] large = [Scenario.Grid(33, 32), Scenario.FireFreeze.WithPenalty(new Penalty(new double[257]))];
        Assert.All(large, scenario => Assert.Throws<InputException>(() => Optimum.Solve(scenario, options)));
    }
}
