using AoiiVerified.Formats;
using AoiiVerified.Model;

/// <summary>
/// A policy that idles while the expected AoII is under a threshold. Otherwise it pulls the sensors in turn, and moves
/// to the next only when a reading has arrived. Each run gets a new instance, so a scheduler may keep state.
/// </summary>
internal sealed class Threshold(double threshold) : IScheduler
{
    private int deliveries;

    public string NextSensor(BeliefView belief) =>
        belief.ExpectedAoii < threshold
            ? Scenario.IdleAction
            : belief.Scenario.Sensors[deliveries % belief.Scenario.Sensors.Count].Name;

    /// <summary>Called after each slot. The observation is null after an erasure, or after idling.</summary>
    public void Observe(string sensor, string? observation) => deliveries += observation is null ? 0 : 1;
}
