using System.Globalization;
using System.Runtime.CompilerServices;
using AoiiVerified.Conformance;
using AoiiVerified.Model;

namespace SolverTests;

internal static class Support
{
    private static readonly int Seed = int.Parse(
        Environment.GetEnvironmentVariable("AOII_SEED") ?? "1",
        CultureInfo.InvariantCulture
    );

    public static string Repository(string relative, [CallerFilePath] string here = "") =>
        Path.GetFullPath(Path.Combine(here, "..", "..", "..", relative));

    public static string Saved => File.ReadAllText(Repository("tests/saved/solution-1.json"));

    /// <summary>The example that docs/certificates.md works through.</summary>
    public static string TwoStates => File.ReadAllText(Repository("tests/Solver/two-states.json"));

    /// <summary>Runs a property on seeded random numbers, and says how to replay a failure.</summary>
    public static void ForRandom(int count, Action<Random> property)
    {
        for (int k = 0; k < count; k++)
        {
            try
            {
                property(new Random(unchecked((Seed * 100_003) + k)));
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"Case {k} failed; replay it with AOII_SEED={Seed}.", error);
            }
        }
    }

    public static Solution Solve(
        Scenario scenario,
        int rounds,
        double gap = 0.01,
        int? nodes = null,
        int threads = 1,
        bool lastValue = false
    ) =>
        Optimum.Solve(
            scenario,
            new SolveOptions
            {
                Seconds = null,
                Rounds = rounds,
                Gap = gap,
                Nodes = nodes,
                Threads = threads,
                HoldsLastValue = lastValue,
            }
        );

    public static Scenario Load(string path) => Scenario.Load(Repository($"{path}.json"));

    public static Scenario Flipping(double up, double down, double success, double price = 0) =>
        Scenario.Create(
            ["0", "1"],
            [
                [1 - up, up],
                [down, 1 - down],
            ],
            [new Sensor("read", ["0", "1"], price: price)],
            success,
            idle: price > 0
        );

    public static SolveOptions Quick(int rounds) =>
        new()
        {
            Seconds = null,
            Rounds = rounds,
            Threads = 1,
        };

    public static ComparisonOptions Uncapped(int slots) =>
        new()
        {
            Slots = slots,
            Uncapped = true,
            Threads = 1,
        };

    public static Solution Read(string text)
    {
        using TextInput input = TextInput.FromText(text, "solution");
        return SolutionReader.Read(input, null);
    }

    /// <summary>What <c>aoii verify</c> makes of a file's text.</summary>
    public static Outcome Verify(string text, Scenario? expected = null)
    {
        using TextInput input = TextInput.FromText(text, "solution");
        return SolutionVerifier.verify(expected is null ? null : new(expected), input, null);
    }

    public static Outcome VerifyBound(string text, Fleet? expected = null)
    {
        using TextInput input = TextInput.FromText(text, "bound");
        return BoundVerifier.verify(expected is null ? null : new(expected), input, null);
    }

    public static void AssertHolds(Solution solution)
    {
        Outcome outcome = Verify(solution.ToJson());
        Assert.True(outcome.Verdict == Verdict.Pass, $"{outcome.Summary}\n{solution.Scenario.ToJson()}");
    }

    /// <summary>
    /// A controller's mean cost, by carrying the true state and age forward with no help from the solver. It is the
    /// long-run mean, or the mean over slots 1 to <paramref name="slots"/>.
    /// </summary>
    public static double MeanOf(Solution solution, int? slots = null)
    {
        // For the long run, a share of the mass stays put in each step, so that a periodic chain converges too.
        (double staying, double total) = (slots is null ? 0.25 : 0, 0);
        (Scenario scenario, PolicyNode[] nodes) = (solution.Scenario, solution.Controller.Nodes);
        (IReadOnlyList<double>? listed, double[][]? weights) = (scenario.Penalty?.Age, scenario.Penalty?.GetWeights());

        // With no list, one entry serves all ages above 0, and holds their sum as well as their probability.
        Dictionary<(int Node, int State, int Age), (double Mass, double Ages)> now = new()
        {
            [(solution.Controller.Start, scenario.InitialIndex, 0)] = (1, 0),
        };
        for (int step = 0; ; step++)
        {
            Dictionary<(int Node, int State, int Age), (double Mass, double Ages)> next = now.ToDictionary(
                at => at.Key,
                at => (staying * at.Value.Mass, staying * at.Value.Ages)
            );
            double cost = 0;
            foreach (((int n, int state, int age), (double mass, double ages)) in now)
            {
                Sensor sensor = scenario.Actions[nodes[n].Action];
                double success = sensor.Success ?? scenario.Success;
                double penalty =
                    age == 0 ? 0
                    : listed is null ? ages
                    : listed[age - 1] * mass;
                cost += (sensor.Price * mass) + (penalty * (weights?[state][nodes[n].Estimate] ?? 1));
                foreach (Transition move in scenario.Rows[state])
                {
                    Arrive(nodes[n].Erased, 1 - success);
                    foreach (
                        Transition read in success > 0 ? sensor.Likelihoods[scenario.Delay == 0 ? move.To : state] : []
                    )
                    {
                        Arrive(nodes[n].Next[read.To], success * read.Probability);
                    }

                    void Arrive(int to, double chance)
                    {
                        bool right = nodes[to].Estimate == move.To;
                        (int, int, int) key = (to, move.To, right ? 0 : Math.Min(age + 1, listed?.Count ?? 1));
                        (double share, (double Mass, double Ages) old) = (
                            (1 - staying) * chance * move.Probability,
                            next.GetValueOrDefault(key)
                        );
                        next[key] = (old.Mass + (share * mass), old.Ages + (right ? 0 : share * (ages + mass)));
                    }
                }
            }

            double Change((int, int, int) key) =>
                Math.Abs(next[key].Mass - now.GetValueOrDefault(key).Mass)
                + (listed is null ? Math.Abs(next[key].Ages - now.GetValueOrDefault(key).Ages) : 0);
            total += step > 0 ? cost : 0;
            if (step == slots)
            {
                return total / step;
            }

            if (slots is null && (step == 3000 || next.Keys.Sum(Change) < 1e-10))
            {
                return cost;
            }

            now = next;
        }
    }
}
