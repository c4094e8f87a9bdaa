// Written against 0.3.0, and never edited. It uses what that release added. Named arguments, method groups and bare
// nulls are here on purpose: a renamed parameter or a new overload breaks them.
using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;
using AoiiVerified.Solver;

string Saved(string name) => Path.Combine(Path.GetDirectoryName(args[0])!, name);
string Line(IEnumerable<double> values) => string.Join(' ', values.Select(value => $"{value:F9}"));

Scenario door = Scenario
    .Create(["shut", "open"], [[0.9, 0.1], [0.3, 0.7]], [new Sensor("read", ["shut", "open"])], success: 0.8, ageCap: 6)
    .WithDelay(0);
Fleet fleet = new(sources: [new FleetSource(name: "door", scenario: door, weight: 1, count: 2), new("gate", door, 3)], pulls: 1);
FleetSource gate = fleet.Sources[1];
Console.WriteLine($"{string.Join(',', fleet.SourceNames)} {fleet.WithPulls(pulls: 2).Pulls} {gate.Name} {gate.Weight} {gate.Count} {gate.Scenario.Delay}");

FleetPolicy own = FleetPolicy.Create(name: "stale", start: _ => new Stale());
FleetMonitor gateway = new(fleet: fleet, policy: own, options: null);
IReadOnlyList<SimulatedSource> sources = SimulatedSource.Of(fleet: fleet, seed: 4);
for (int slot = 0; slot < 6; slot++)
{
    (string name, string sensor) = gateway.NextPulls().Single();
    string?[] readings = [.. fleet.SourceNames.Zip(sources, (one, source) => source.Pull(one == name ? sensor : Scenario.IdleAction))];
    string? reading = readings[fleet.SourceNames.ToList().IndexOf(name)];
    gateway.Observe(results: [(new SourcePull(Source: name, Sensor: sensor), reading)]);
    Console.WriteLine($"{gateway.View.Slot} {name} {reading ?? "-"} {gateway.EstimateOf(source: "gate")} {gateway.View.Gain(source: 2, depth: 2):F9}");
}

ComparisonOptions comparison = new() { Slots = 4001, Replications = 4, Seed = 2, Threads = 2, Uncapped = true };
FleetPolicy.Whittle.RequireFits(fleet: fleet, options: comparison);
FleetPolicy[] rankings =
[
    FleetPolicy.Random,
    FleetPolicy.RoundRobin,
    FleetPolicy.Oldest.WithEstimator(estimator: Estimator.LastValue),
    FleetPolicy.Greedy,
    FleetPolicy.Mpc(depth: 2),
    FleetPolicy.Parse(name: "whittle"),
    own,
];
foreach (FleetResult result in FleetComparison.Run(fleet: fleet, policies: rankings, options: comparison, cancellation: default))
{
    Console.Write($"{result.Policy} {result.Policy.Estimator} {result.IdleShare} {Line([result.SourceCosts[2], result.PullShares[2]])} ");
    Console.WriteLine(Line([result.MeanAoii.Mean, result.RealizedAoii.Mean, result.MeanPrice.Mean, result.Total.Ci95, result.GapToBest.Mean]));
}

// A saved bound reads the same in every release. A fresh one, and how gain-index does, may be better, so only their truth is shown.
LagrangianBound ofFleet = LagrangianBound.Load(path: Saved("bound-1.json"), note: null);
LagrangianBound ofBudget = LagrangianBound.Load(Saved("bound-budget.json"));
Console.WriteLine($"{ofFleet.Lower} {ofFleet.Surcharge} {ofFleet.Budget is null} {ofFleet.Controller is null} {ofBudget.Budget} {ofBudget.Lower}");
Console.WriteLine(Fleet.Load(path: Saved("fleet-1.json"), note: null).WithPulls(1).ToJson() == ofFleet.Fleet.ToJson());
FleetResult gained = FleetComparison.Run(ofFleet.Fleet, [FleetPolicy.GainIndex(bound: ofFleet)], comparison)[0];
Console.WriteLine($"{gained.Policy.Name} {gained.Policy.GivesEstimates} {gained.Total.Mean > ofFleet.Lower}");

ControllerMeans means = ControllerMeans.Of(table: ofBudget.Controller!)!;
Console.WriteLine(Line([means.Penalty, means.Price, means.PullRates["s"], ControllerMeans.Of(solution: Solution.Load(args[0]))!.Penalty]));

List<double> lowers = [];
SolveOptions limits = new() { Seconds = null, Rounds = 3, Threads = 1, SurchargeProgress = at => lowers.Add(at.Lower + (0 * at.Surcharge)) };
LagrangianBound solved = Optimum.SolveFleet(fleet: fleet, options: limits, stop: default);
Func<Scenario, double, SolveOptions?, CancellationToken, LagrangianBound> underBudget = Optimum.SolveUnderBudget;
string file = Path.GetTempFileName();
underBudget(door, 0.25, limits, default).Save(path: file);
Console.WriteLine($"{solved.Lower > 0} {lowers.Count > 0} {LagrangianBound.Load(file).Budget} {solved.ToJson().Length > 0}");
File.Delete(file);

Scenario pump = ofBudget.Fleet.Sources[0].Scenario;
Policy batched = Policy.CreateBatched(name: "batched", start: () => new Holding(), givesEstimates: true, paced: true);
Sweep sweep = new(
    [new SweepPoint("pump", pump, 0.1)],
    ["batched", "gain-index"],
    new SweepOptions { Comparison = comparison, OwnPolicies = [batched], SolveUnderBudget = (_, _) => ofBudget }
);
IReadOnlyList<PolicyResult> rows = sweep.Run()[0];
Console.WriteLine($"{rows[0].Policy.Name} {Line([rows[0].Total.Mean, rows[0].RealizedAoii.Mean, rows[0].PullShares["s"]])}");
Console.WriteLine($"{rows[1].Policy.Name} {Policy.GainIndex(bound: ofBudget).Budget}");

TraceStart start = TraceStart.Create(scenario: door.WithAgeCap(1), belief: [[0.75, 0], [0, 0.25]], estimate: null);
AoiiMonitor unsure = new(door.WithAgeCap(1), Policy.RoundRobin, new MonitorOptions { Start = start });
unsure.Observe("read", null);
Console.WriteLine($"{start.Estimate} {start.GetBelief()[1][1]} {Line(unsure.View.StateProbabilities.ToArray())}");

Report report = ConformanceCheck.Run(
    header =>
    {
        AoiiMonitor subject = new(header.Scenario, Policy.Random.WithEstimator(header.Estimator), new() { Start = header.Start });
        return (sensor, observation) =>
        {
            subject.Observe(sensor, observation);
            return new Answers { Estimate = subject.Estimate, ExpectedAoii = (float)subject.ExpectedAoii };
        };
    },
    new CheckOptions { Cases = 12, SmallOnly = true, Start = true, SinglePrecision = true }
);
Console.WriteLine(report.Verdict);

internal sealed class Stale : IFleetScorer
{
    public void Score(FleetView fleet, Span<double> scores)
    {
        for (int source = 0; source < fleet.Fleet.SourceNames.Count; source++)
        {
            scores[source] = fleet.SlotsSinceDelivery[source] + fleet.BeliefOf(source: source).ExpectedAoii;
        }
    }
}

internal sealed class Holding : IBatchScheduler
{
    public void NextSensors(IReadOnlyList<BatchedRun> runs, Span<string> sensors)
    {
        for (int run = 0; run < runs.Count; run++)
        {
            sensors[run] = runs[run].IsAsked ? runs[run].LastSensor ?? "s" : Scenario.IdleAction;
        }
    }

    public void NextEstimates(IReadOnlyList<BatchedRun> runs, Span<string> estimates)
    {
        for (int run = 0; run < runs.Count; run++)
        {
            BeliefView belief = runs[run].Belief;
            int likeliest = belief.StateProbabilities[0] >= 0.5 ? 0 : 1;
            estimates[run] = runs[run].LastObservation is null ? belief.Estimate : belief.Scenario.States[likeliest];
        }
    }
}
