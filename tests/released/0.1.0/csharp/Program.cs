// Written against 0.1.0, and never edited. Named arguments, method groups and bare nulls are here on purpose:
// a renamed parameter or a new overload breaks them.
using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;

Scenario scenario = Scenario.Create(
    states: ["low", "middle", "high"],
    transitions: [[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.05, 0.15, 0.8]],
    sensors: [new("alarm", ["off", "off", "on"]), new(name: "gauge", reads: ["l", "m", "m"], success: 0.5, price: 0.01)],
    success: 0.9,
    initial: "middle",
    ageCap: 4,
    idle: true
);
Scenario copy = Scenario.Parse(json: scenario.ToJson());
Console.WriteLine($"{copy.States.Count} states from {copy.Initial}, cap {copy.AgeCap}, idle {copy.Idle}");
Console.WriteLine(string.Join("; ", scenario.Sensors.Select(s => $"{s.Name} {string.Join(',', s.Reads)} {s.Price}")));
Console.WriteLine($"{Scenario.Grid(width: 2, height: 3).GetTransitions()[0][0]:F9} {Scenario.IdleAction}");

AoiiMonitor monitor = new(scenario, Policy.Mpc(depth: 2), new MonitorOptions { Seed = 3, Uncapped = false });
SimulatedSource source = new(scenario, seed: 7);
for (int slot = 0; slot < 8; slot++)
{
    string sensor = monitor.NextSensor();
    string? reading = source.Pull(sensor);
    double chance = monitor.ObservationProbability(sensor, reading);
    monitor.Observe(sensor: sensor, observation: reading);
    Console.WriteLine(
        $"{monitor.Slot} {sensor} {reading ?? "-"} {chance:F9} {monitor.Estimate} {source.State} {monitor.ExpectedAoii:F9}"
    );
}

Console.WriteLine(string.Join(' ', monitor.GetActionValues(2).OrderBy(q => q.Key).Select(q => $"{q.Key}={q.Value:F9}")));
Console.WriteLine(string.Join(' ', monitor.GetStateProbabilities().Select(p => $"{p:F9}")));
try
{
    new AoiiMonitor(Scenario.FireFreeze, Policy.RoundRobin, null).Observe("fire", "no");
}
catch (InputException)
{
    Console.WriteLine("an impossible reading is refused");
}

Scenario fire = Scenario.Load("fire-freeze").WithSuccess(0.6).WithAgeCap(10);
string file = Path.GetTempFileName();
TerminalCostNetwork.Train(fire, new TrainingOptions { Iterations = 2, Samples = 200, Epochs = 2, Seed = 5 }).Save(file);
TerminalCostNetwork network = TerminalCostNetwork.Load(file);
File.Delete(file);
Func<int, Policy> mpc = Policy.Mpc;
ComparisonOptions options = new() { Slots = 4000, Replications = 4, Seed = 2, Threads = 1 };
foreach (
    PolicyResult result in Comparison.Run(
        fire,
        [
            Policy.Random,
            Policy.RoundRobin,
            Policy.ErasureAware,
            Policy.Fixed("fire"),
            Policy.Parse("mpc:1").WithEstimator(Estimator.AgeAware),
            mpc(2),
            Policy.RlMpc(1, network),
        ],
        options
    )
)
{
    (double mean, double ci95) = result.MeanAoii;
    Console.WriteLine(
        $"{result.Policy.Name} {result.Policy.Estimator} {mean:F9} {ci95:F9} {result.RealizedAoii.Mean:F9} "
            + $"{result.GapToBest.Mean:F9} {result.PullShares["fire"]:F9}"
    );
}

Console.WriteLine($"{Comparison.Run(fire, [mpc(1)], options with { Uncapped = true })[0].Total.Mean:F9}");

Report Check(Func<Answers, Answers> spoil) =>
    ConformanceCheck.Run(
        header =>
        {
            AoiiMonitor subject = new(header.Scenario, Policy.RoundRobin.WithEstimator(header.Estimator));
            return (sensor, observation) =>
            {
                subject.Observe(sensor, observation);
                return spoil(
                    new Answers { Estimate = subject.Estimate, ExpectedAoii = subject.ExpectedAoii, Belief = subject.GetBelief() }
                );
            };
        },
        new CheckOptions { Cases = 20, Seed = 4, AgeAware = true, Prices = true, Channels = true, Tolerance = 1e-9 }
    );

Report right = Check(answers => answers);
right.EnsurePassed();
Report wrong = Check(answers => answers with { ExpectedAoii = answers.ExpectedAoii + 1 });
Console.WriteLine($"{right.Verdict} {right.Mistakes.Count} {wrong.Verdict} {wrong.Passed} {wrong.FailingTrace is null}");
