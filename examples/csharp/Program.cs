using AoiiVerified.Conformance;
using AoiiVerified.Formats;
using AoiiVerified.Model;

// Drive a monitor slot by slot. In an application, your own sensors take the place of the simulated source.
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

// Put a policy of your own beside MPC, on the same paths. Here a pull has a price, and the monitor may idle.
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

// Check an implementation against the specification, as a unit test would. Here it is the library's own.
Report report = ConformanceCheck.Run(header =>
{
    AoiiMonitor subject = new(header.Scenario, Policy.RoundRobin);
    return (sensor, observation) =>
    {
        subject.Observe(sensor, observation);
        return new Answers { Estimate = subject.Estimate, Belief = subject.GetBelief() };
    };
});
report.EnsurePassed();
Console.Write(report);
