using System.Text;

namespace AoiiVerified.Solver;

/// <summary>
/// The sizes past which a scenario is not solved. They bound the memory and the length of the first round.
/// </summary>
internal static class SolverLimits
{
    /// <summary>The most nodes × states × layers, which sets the memory of the controller's search.</summary>
    public const int ControllerCells = 6_000_000;

    /// <summary>
    /// The largest total size of the belief points, which sets the memory of the lower bound's search.
    /// </summary>
    public const int PointCells = 20_000_000;

    private const int States = 1_024;
    private const int Ages = 256;
    private const int Sweep = 50_000_000;
    private const int ScenarioBytes = 16 << 20;

    /// <summary>Refuses a scenario that is too large, and otherwise gives its bytes in a solution file.</summary>
    public static int Require(Scenario scenario)
    {
        (double states, double layers) = (scenario.States.Count, scenario.Layers);
        double readings = scenario.Sensors.Sum(sensor => (double)sensor.Readings.Length);
        double likelihoods = scenario.Sensors.Sum(sensor => sensor.Likelihoods.Sum(row => (double)row.Length));
        Limits.Require(states, States, "states to solve for", "use fewer states");
        Limits.Require(layers, Ages, "ages in the list to solve for", "shorten it");
        Limits.Require(
            states * states * layers,
            ControllerCells,
            "states² × layers to solve for",
            "use fewer states or ages"
        );
        Limits.Require(readings, 4 * States, "readings of all sensors to solve for", "use fewer sensors or readings");
        Limits.Require(
            states * layers * (scenario.TransitionCount + likelihoods),
            Sweep,
            "states × layers × (non-zero transitions + non-zero likelihoods) to solve for",
            "use fewer states, sensors or ages"
        );

        string text = JsonText.OneLine(json => ScenarioWriter.Embed(json, scenario, exact: true));
        int bytes = Encoding.UTF8.GetByteCount(text);
        Limits.Require(bytes, ScenarioBytes, "bytes of the scenario in exact fractions", "round its numbers");
        InputException.At("the scenario in exact fractions could not be read back", () => Scenario.Parse(text));
        return bytes;
    }
}
