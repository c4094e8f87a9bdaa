using System.Globalization;
using AoiiVerified.Formats;
using AoiiVerified.Model;

namespace Snapshots;

/// <summary>
/// Tests the POMDP export. A small parser that knows only the file's syntax reads it back, and an exhaustive search
/// finds its finite-horizon optimum, which is compared with known values.
/// </summary>
public sealed class PomdpTests : Workspace
{
    [Fact]
    public void FireFreezeReachesTheOptimaOfOutsideSolvers()
    {
        // pomdp-solve and AI-Toolbox agree on these.
        double[] optima = [0.3, 0.96, 1.65848, 2.3913832];
        Pomdp pomdp = new(Run("show fire-freeze --format pomdp --discount 1").Output);
        Assert.All(optima.Index(), optimum =>
            Assert.Equal(-optimum.Item, pomdp.Value(pomdp.Start, optimum.Index + 1), 1e-12)
        );
    }

    // This penalty is the same at every age, so an estimate does not affect later costs. The greedy estimate is then
    // optimal, and so is Model's look-ahead. With no delay the POMDP needs one more step, to guess the known start.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void WithNoiseAndWeightsTheOptimumEqualsModelsLookAhead(int delay)
    {
        Scenario alarm = Scenario.Load(In("smoke-alarm.json"));
        Scenario scenario = alarm.WithDelay(delay).WithAgeCap(2).WithPenalty(new([3], alarm.Penalty!.GetWeights()));
        double optimum = new AoiiMonitor(scenario, Policy.Random.WithEstimator(Estimator.AgeAware))
            .GetActionValues(3)
            .Values.Min();
        Pomdp pomdp = Export(scenario);
        Assert.Equal(-optimum, pomdp.Value(pomdp.Start, 4 - delay), 1e-12);
    }

    // No reading arrives and the source seldom moves, so the optimum keeps the first estimate, as Model does. Its
    // errors then last, and reach the later entries of the list of penalties.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void APenaltyListedByAgeCostsTheSameAsInModel(int delay)
    {
        Scenario scenario = Scenario.Load(In("link-status.json")).WithSuccess(0).WithDelay(delay).WithAgeCap(3);
        Pomdp pomdp = Export(scenario);
        double value = new AoiiMonitor(scenario, Policy.Random).GetActionValues(4)["probe"];
        Assert.Equal(-value, pomdp.Value(pomdp.Start, 5 - delay), 1e-12);
    }

    [Fact]
    public void RowsSumToOneAndNamesStayInComments()
    {
        File.WriteAllText(
            In("odd.json"),
            """
            {"format": "aoii-scenario/1", "states": ["T: *", "a\nvalues: cost", "#é"], "idle": true, "ageCap": 2,
             "transitions": [["1/3", "1/3", "1/3"], [1e-20, "6/7", "1/7"], [0, 0, 1]],
             "sensors": [{"name": "start: 1", "reads": [":", ":", "*"], "success": "2/3", "price": 0.25}]}
            """
        );
        string text = Run("show odd.json --format pomdp").Output;
        Assert.All(text.Split('\n'), line =>
            Assert.Matches(@"^(# [ -~]*|[A-Za-z]+:( ([a-z][a-z0-9_]*|-?[0-9]+\.[0-9]+|[:*]))+|)$", line)
        );
        Pomdp pomdp = new(text);
        Assert.All(pomdp.Moves.Concat(pomdp.Signals), row =>
            Assert.Equal(1, row.Value.Sum(entry => entry.Probability), 3e-16)
        );
        Assert.Equal((6 * 9, 6 * 9), (pomdp.Moves.Count, pomdp.Signals.Count));
        Assert.Equal(-(2.0 / 3) - 0.25, pomdp.Rewards[(0, 0)], 1e-15);
    }

    private static Pomdp Export(Scenario scenario)
    {
        using StringWriter text = new() { NewLine = "\n" };
        new PomdpExport(scenario, 1).Write(text);
        return new Pomdp(text.ToString());
    }

    private sealed class Pomdp
    {
        private readonly Dictionary<string, string[]> lists = [];

        public Pomdp(string text)
        {
            foreach (
                string[] fields in text.Split('\n')
                    .Where(line => line is not ("" or ['#', ..]))
                    .Select(line => line.Split([':', ' '], StringSplitOptions.RemoveEmptyEntries))
            )
            {
                if (fields[0] is not ("T" or "O" or "R"))
                {
                    lists.Add(fields[0], fields[1..]);
                    continue;
                }

                (int, int) key = (Find("actions", fields[1]), Find("states", fields[2]));
                if (fields[0] == "R")
                {
                    Rewards.Add(key, Number(fields[^1]));
                    continue;
                }

                var table = fields[0] == "T" ? Moves : Signals;
                table.TryAdd(key, []);
                table[key].Add((Find(fields[0] == "T" ? "states" : "observations", fields[3]), Number(fields[^1])));
            }

            Assert.Equal(["reward"], lists["values"]);
        }

        public Dictionary<(int Action, int State), List<(int To, double Probability)>> Moves { get; } = [];

        public Dictionary<(int Action, int State), List<(int To, double Probability)>> Signals { get; } = [];

        public Dictionary<(int Action, int State), double> Rewards { get; } = [];

        public double[] Start => Array.ConvertAll(lists["start"], Number);

        /// <summary>The best expected reward from an unnormalised belief.</summary>
        public double Value(double[] belief, int horizon)
        {
            int[] support = [.. Enumerable.Range(0, belief.Length).Where(state => belief[state] > 0)];
            return Enumerable
                .Range(0, lists["actions"].Length)
                .Max(action =>
                    support.Sum(state => belief[state] * Rewards[(action, state)])
                    + (
                        horizon == 1
                            ? 0
                            : Number(lists["discount"][0])
                                * Successors(belief, support, action).Sum(next => Value(next, horizon - 1))
                    )
                );
        }

        private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

        private IEnumerable<double[]> Successors(double[] belief, int[] support, int action)
        {
            Dictionary<int, double[]> next = [];
            foreach (int state in support)
            {
                foreach ((int to, double move) in Moves[(action, state)])
                {
                    foreach ((int signal, double chance) in Signals[(action, to)])
                    {
                        (next.GetValueOrDefault(signal) ?? (next[signal] = new double[belief.Length]))[to] +=
                            belief[state] * move * chance;
                    }
                }
            }

            return [.. next.Values];
        }

        private int Find(string list, string name) =>
            Array.IndexOf(lists[list], name) is >= 0 and int index ? index : throw new FormatException(name);
    }
}
