namespace AoiiVerified.Model;

/// <summary>
/// A scheduling rule of one's own, to be wrapped by <see cref="Policy.Create"/>. Each run gets an instance to itself,
/// so it may keep state and needs no locks.
/// </summary>
public interface IScheduler
{
    /// <summary>The name of the sensor to pull now, or <see cref="Scenario.IdleAction"/> where it is allowed.</summary>
    /// <param name="belief">What the monitor knows.</param>
    string NextSensor(BeliefView belief);

    /// <summary>
    /// Called after each slot, once the belief has been updated. Under a budget, it is called only for the slots with a
    /// pull.
    /// </summary>
    /// <param name="sensor">The sensor that was pulled.</param>
    /// <param name="observation">Its reading, or null if nothing arrived.</param>
    void Observe(string sensor, string? observation) { }
}
