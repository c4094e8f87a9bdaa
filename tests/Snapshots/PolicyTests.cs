using System.Globalization;
using System.Text;
using AoiiVerified.Formats;
using AoiiVerified.Model;

namespace Snapshots;

/// <summary>
/// Snapshots of each policy's decisions and estimates, so that none changes unnoticed. The specification must pass each
/// run first, so a snapshot cannot record a wrong one.
/// </summary>
public sealed class PolicyTests : Workspace
{
    private const int Slots = 60;

    [Theory]
    [InlineData(
        "fire-freeze",
        "map",
        "random round-robin erasure-aware fixed:freeze mpc:1 mpc:2 mpc:3 rl-mpc:1",
        "network-fire-freeze.json"
    )]
    [InlineData(
        "grid:3x3",
        "map",
        "random round-robin erasure-aware fixed:y mpc:1 mpc:2 mpc:3 rl-mpc:1 rl-mpc:2",
        "network-1.json"
    )]
    [InlineData("fire-freeze", "age-aware", "round-robin mpc:1", null)]
    [InlineData("grid:5x5", "age-aware", "erasure-aware mpc:2", null)]
    [InlineData("priced.json", "map", "random round-robin mpc:1 mpc:2 mpc:3", null)]
    [InlineData("smoke-alarm.json", "age-aware", "random mpc:2", null)]
    [InlineData("tank-level.json", "map", "erasure-aware mpc:3", null)]
    [InlineData("priced.json", "last-value", "round-robin mpc:2", null)]
    [InlineData("link-status.json", "last-value", "mpc:1", null)]
    public Task DecisionsAndEstimates(string name, string estimator, string policies, string? network)
    {
        Scenario scenario = Scenario.Load(File.Exists(In(name)) ? In(name) : name);
        StringBuilder text = new();
        StringBuilder traces = new();
        foreach (string policy in policies.Split(' '))
        {
            TerminalCostNetwork? terminal = policy.StartsWith("rl-", StringComparison.Ordinal)
                ? TerminalCostNetwork.Load(In(network!))
                : null;
            string options = $"--estimator {estimator} --slots {Slots} --seed 7";
            options += terminal is null ? "" : $" --network {network}";
            string trace = Run($"trace {name} --policy {policy} {options}").Output;
            string[] lines = trace.Split('\n');
            traces.Append(trace);

            AoiiMonitor monitor = new(
                scenario,
                Policy.Parse(policy, terminal).WithEstimator(EstimatorNames.Parse(estimator)),
                new MonitorOptions { Seed = 7 }
            );
            SimulatedSource source = new(scenario, 7);
            text.Append(policy).Append('\n');
            for (int t = 1; t <= Slots; t++)
            {
                string sensor = monitor.NextSensor();
                string? observation = source.Pull(sensor);
                monitor.Observe(sensor, observation);
                Assert.Contains($"\"sensor\": \"{sensor}\"", lines[t], StringComparison.Ordinal);
                Assert.Contains(
                    $"\"estimate\": \"{monitor.Estimate}\", "
                        + $"\"expectedAoii\": {Numbers.Shortest(monitor.ExpectedAoii)},",
                    lines[t],
                    StringComparison.Ordinal
                );
                text.Append(
                    CultureInfo.InvariantCulture,
                    $"{t, 3} {sensor, -11} {observation ?? "-", -6} {monitor.Estimate, -6} {monitor.ExpectedAoii:F9}\n"
                );
            }
        }

        Result verdict = RunOn(
            traces.ToString(),
            $"verify --strict --tolerance 1e-12{(network is null ? "" : $" --network {network}")}"
        );
        Assert.True(verdict.Status == 0, verdict.ToString());
        return Approve(
            text.ToString(),
            $"Policies.{name.Replace(':', '-').Replace(".json", "", StringComparison.Ordinal)}.{estimator}"
        );
    }
}
