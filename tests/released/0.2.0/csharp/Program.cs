// Written against 0.2.0, and never edited. It uses what that release added. Named arguments, method groups and bare
// nulls are here on purpose: a renamed parameter or a new overload breaks them.
using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;
using AoiiVerified.Solver;

Sensor smoke = Sensor.Noisy(
    name: "smoke",
    likelihoods:
    [
        new Dictionary<string, double> { ["no"] = 0.9, ["yes"] = 0.1 },
        new Dictionary<string, double> { ["no"] = 0.2, ["yes"] = 0.8 },
    ],
    success: null,
    price: 0.05
);
Scenario alarm = Scenario
    .Create(["calm", "fire"], [[0.9, 0.1], [0.3, 0.7]], [smoke], success: 0.8, ageCap: 5, idle: true)
    .WithDelay(delay: 0)
    .WithPenalty(penalty: new Penalty(age: [1, 3, 4], weights: [[0, 1], [2, 0]]));
Console.WriteLine($"{alarm.Delay} {alarm.Penalty!.Age![1]} {alarm.Penalty.GetWeights()![1][0]} {smoke.IsNoisy}");
Console.WriteLine($"{smoke.GetLikelihoods()[1]["yes"]} {alarm.WithPenalty(null).Penalty is null}");

AoiiMonitor monitor = new(alarm, Policy.Create(name: "threshold", start: _ => new Threshold()));
SimulatedSource source = new(alarm, seed: 2);
AoiiCounter counter = new(scenario: alarm, uncapped: false);
for (int slot = 0; slot < 8; slot++)
{
    string sensor = monitor.NextSensor();
    monitor.Observe(sensor, source.Pull(sensor));
    Console.WriteLine($"{sensor} {monitor.ExpectedAoii:F9} {counter.Count(state: source.State, estimate: monitor.Estimate)} {counter.Age}");
}

monitor.ObserveAndEstimate(sensor: "smoke", observation: null, estimate: "fire");
Console.WriteLine($"{monitor.Estimate} {monitor.ExpectedAoii:F9}");

ChainAnalysis chain = new(scenario: Scenario.FireFreeze);
Console.WriteLine($"{chain.ClosedClasses.Count} {chain.Period(closedClass: chain.ClosedClasses[0])} {chain.Unreachable.Count}");
Console.WriteLine($"{chain.Indistinguishable.Count} {string.Join(' ', chain.Stationary()!.Select(p => $"{p:F9}"))}");
StringWriter pomdp = new();
new PomdpExport(scenario: Scenario.FireFreeze.WithAgeCap(2), discount: 0.9).Write(output: pomdp);
Console.WriteLine(pomdp.ToString().Split('\n').Single(line => line.StartsWith("discount")));

// A saved solution gives the same controller in every release. A fresh one may be better, so only its truth is shown.
Solution saved = Solution.Load(path: args[0], note: null);
Controller table = saved.Controller;
int node = table.Next(node: table.Start, observation: null);
Console.WriteLine($"{saved.Lower} {saved.Upper} {saved.Gap:F9} {table.Count} {table.EstimateAt(node)} {table.SensorAt(node)}");

Scenario coin = Scenario.Create(["A", "B"], [[0.75, 0.25], [0.25, 0.75]], [new Sensor("look", ["a", "b"])]);
List<SolveProgress> rounds = [];
SolveOptions limits = new() { Gap = 1e-3, Seconds = null, Rounds = 50, Nodes = null, Threads = 1, Progress = rounds.Add, Note = null };
Solution solved = Optimum.Solve(scenario: coin, options: limits, stop: default);
(int round, double lower, double upper, int points, int nodes) = rounds[^1];
Console.WriteLine($"{solved.Lower <= 1.0 / 3 && 1.0 / 3 <= solved.Upper} {solved.Gap <= 1e-3} {round == rounds.Count}");
Console.WriteLine($"{(lower, upper) == (solved.Lower, solved.Upper)} {points > 0} {nodes == solved.Controller.Count}");
Console.WriteLine(new SolveProgress(Round: 1, Lower: 2, Upper: 3, Points: 4, Nodes: 5).Points);
Func<Scenario, SolveOptions?, CancellationToken, Solution> solve = Optimum.Solve;
string file = Path.GetTempFileName();
solve(coin, null, default).Save(path: file);
Console.WriteLine(Solution.Load(file).Scenario.States.Count);
File.Delete(file);

ComparisonOptions comparison = new() { Slots = 4000, Replications = 4, Seed = 2, Threads = 1, Uncapped = true };
Sweep sweep = new(
    points: [new SweepPoint(name: "saved", scenario: saved.Scenario, budget: null)],
    policies: ["controller", "mpc:1"],
    options: new SweepOptions { Comparison = comparison, Estimators = [Estimator.AgeAware], Solve = _ => saved }
);
sweep.Train(progress: null, cancellation: default);
Policy budgeted = Policy.RoundRobin.WithEstimator(Estimator.LastValue).WithBudget(share: 0.25);
foreach (PolicyResult result in sweep.Run()[0].Concat(Comparison.Run(saved.Scenario, [budgeted], comparison)))
{
    Console.WriteLine($"{result.Policy.Name} {result.Policy.Budget} {result.Policy.GivesEstimates} {result.Total.Mean:F9}");
}

CheckOptions check = new() { Cases = 12, SmallOnly = true, ZeroDelay = true, Noise = true, Penalty = true, LastValue = true };
Report report = ConformanceCheck.Run(
    header =>
    {
        AoiiMonitor subject = new(header.Scenario, Policy.Mpc(Math.Max(1, header.Depth)).WithEstimator(header.Estimator));
        return (sensor, observation) =>
        {
            string? choice = header.Depth > 0 ? subject.NextSensor() : null;
            subject.Observe(sensor, observation);
            return new Answers { Choice = choice, Estimate = subject.Estimate, Belief = subject.GetBelief() };
        };
    },
    check
);
Console.WriteLine($"{report.Verdict} {check.Scenarios.Count}");

internal sealed class Threshold : IScheduler
{
    public string NextSensor(BeliefView belief)
    {
        Console.Write($"{belief.Slot} {belief.Estimate} {belief.StateProbabilities[0]:F9} {belief.AgeMoments[1]:F9} ");
        Console.Write($"{belief.AgesOf(state: 1)[1]:F9} {belief.ActionValues(depth: 1)[0]:F9} ");
        Console.Write($"{belief.ObservationProbability(sensor: "smoke", observation: "yes"):F9} ");
        return belief.ExpectedAoii < 0.3 ? Scenario.IdleAction : belief.Scenario.Sensors[0].Name;
    }

    public void Observe(string sensor, string? observation) => Console.Write($"{observation ?? "-"} ");
}
