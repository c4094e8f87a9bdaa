using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;

// Three uses of the .NET libraries. docs/library.md describes them, and says how to get the packages.

// 1. Run a monitor slot by slot. It chooses a sensor, is told what arrived, and updates its estimate. A reading of null
// is an erasure. In an application, your own sensors take the place of the simulated source.
Scenario scenario = Scenario.Load("grid:5x5");
AoiiMonitor monitor = new(scenario, Policy.Mpc(2));
SimulatedSource source = new(scenario, seed: 1);
for (int slot = 0; slot < 10; slot++)
{
    string sensor = monitor.NextSensor();
    string? reading = source.Pull(sensor);
    monitor.Observe(sensor, reading);
    Console.WriteLine(
        $"pulled {sensor}, got {reading ?? "nothing"}; estimate {monitor.Estimate}, truth {source.State}"
    );
}

// 2. Compare a policy of your own, in Threshold.cs, with model predictive control (MPC) that looks two slots ahead.
// Both see the same source paths and erasures. In this scenario each pull costs 2, and the monitor may idle instead.
Scenario priced = Scenario.Create(
    scenario.States,
    scenario.GetTransitions(),
    scenario.Sensors.Select(sensor => new Sensor(sensor.Name, sensor.Reads, price: 2)),
    success: 0.8,
    idle: true
);
Policy[] policies = [Policy.Create("threshold", _ => new Threshold(1.5)), Policy.Mpc(2)];
foreach (PolicyResult result in Comparison.Run(priced, policies, new ComparisonOptions { Slots = 100_000 }))
{
    Console.WriteLine($"{result.Policy}: AoII plus price {result.Total.Mean:F2} ± {result.Total.Ci95:F2}");
}

// 3. Check a belief update against the specification, as a unit test would. The outer function is called at the start
// of each generated case, and the inner one in each slot. Put your own code in place of AoiiMonitor.
Report report = ConformanceCheck.Run(header =>
{
    AoiiMonitor subject = new(header.Scenario, Policy.RoundRobin);
    return (sensor, observation) =>
    {
        subject.Observe(sensor, observation);
        return new Answers { Estimate = subject.Estimate, Belief = subject.GetBelief() };
    };
});
report.EnsurePassed(); // On a failure this throws, with the diagnosis as its message.
Console.Write(report);
