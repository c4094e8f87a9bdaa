using AoiiVerified.Formats;
using AoiiVerified.Model;

/// <summary>Idles while the expected AoII is under a threshold, and otherwise pulls the sensors in turn.</summary>
internal sealed class Threshold(double threshold) : IScheduler
{
    private int deliveries;

    public string NextSensor(BeliefView belief) =>
        belief.ExpectedAoii < threshold
            ? Scenario.IdleAction
            : belief.Scenario.Sensors[deliveries % belief.Scenario.Sensors.Count].Name;

    public void Observe(string sensor, string? observation) => deliveries += observation is null ? 0 : 1;
}
