using Fractions;

namespace AoiiVerified.Data;

/// <summary>
/// The options of <c>aoii fit</c>. A long export, below, is a log with one row for each reading of each sensor, and a
/// column that names the sensor.
/// </summary>
internal sealed record FitOptions(LogColumn[] Sensors, Fraction Success, Fraction Smoothing)
{
    public const string NoTime = "none";

    /// <summary>The time's columns with commas between, or <see cref="NoTime"/>, or null to have them found.</summary>
    public string? Time { get; init; }

    public TimeFormat? TimeFormat { get; init; }

    /// <summary>Whether an empty cell means that the sensor has no new reading, and not that it is missing.</summary>
    public bool Sparse { get; init; }

    public DateOrder? DateOrder { get; init; }

    /// <summary>The columns that tell devices or subjects apart.</summary>
    public string[] Groups { get; init; } = [];

    /// <summary>
    /// The pulls in a slot of a fleet with a source for each group, or null for one scenario of them all.
    /// </summary>
    public int? Pulls { get; init; }

    /// <summary>The length of a slot at which to sample the log, or null if each row is a slot.</summary>
    public Duration? Slot { get; init; }

    /// <summary>Values that mark a missing one, besides the usual.</summary>
    public string[] Missing { get; init; } = [];

    /// <summary>In a long export, the column that names the sensor of each row.</summary>
    public string? Entity { get; init; }

    /// <summary>In a long export, the column that holds the reading, or null to have it found.</summary>
    public string? Value { get; init; }

    public bool NoHeader { get; init; }

    public string? Sheet { get; init; }

    /// <summary>Whether --time none would go with the other options.</summary>
    public bool MayIgnoreTime => (Time, Slot, DateOrder, TimeFormat) is (null, null, null, null);

    public void RequireUsable()
    {
        Names.Index(Sensors.Select(sensor => sensor.Name), "sensor");
        Scenario.RequireSize(1, Math.Max(1, Sensors.Length), 1);
        bool linesUp = Entity is not null || Sparse;
        string? fault =
            Smoothing.IsNegative ? "--smoothing must not be negative"
            : Sensors.Length == 0 && Entity is null ? "name at least one column with --sensor"
            : Pulls is not null && Groups.Length == 0 ? "--fleet needs --group, the column that tells its sources apart"
            : Time == NoTime && (linesUp || (Slot, DateOrder, TimeFormat) is not (null, null, null))
                ? "--slot, --entity, --sparse, --dates and --time-format need times; do not give --time none"
            : linesUp && Slot is null
                ? $"--{(Sparse ? "sparse" : "entity")} needs --slot, as in --slot 5m, to line the sensors up"
            : Entity is null && Value is not null ? "--value goes with --entity"
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
