namespace AoiiVerified.Data;

/// <summary>
/// Translates the cells of a simulator's table into sensors, readings and states. A column may hold names, indexes from
/// 0 or indexes from 1, and all its values are looked at before that is decided.
/// </summary>
/// <remarks>
/// Call <see cref="Survey"/> for every row, then <see cref="Settle"/> once, and then <see cref="Pull"/> and
/// <see cref="Find"/> for each row.
/// </remarks>
internal sealed class Codebook(Scenario scenario, RunColumns columns, RunOptions options)
{
    private const int ValuesKept = 2 * Limits.States;

    private static readonly string[] Keys = ["sensor", "choice", "estimate", "state"];
    private static readonly Coding[] Bases = [Coding.FromZero, Coding.FromOne];

    private readonly Vocabulary actions = new("sensor", scenario.Actions.Select(action => action.Name));
    private readonly Vocabulary states = new("state", scenario.States);
    private readonly Vocabulary[] readings =
    [
        .. scenario.Sensors.Select(sensor => new Vocabulary($"reading of {Names.Quote(sensor.Name)}", sensor.Readings)),
    ];
    private readonly Dictionary<string, HashSet<string>> seen = Keys.ToDictionary(
        key => key,
        _ => new HashSet<string>()
    );
    private readonly HashSet<(string Sensor, string Observation)> pulls = [];
    private readonly Dictionary<string, Coding> codings = [];
    private readonly string? erasure = options.Erasure is null ? null : Vocabulary.Spelling(options.Erasure);

    /// <summary>Whether a cell is a usual way to write "no value", such as NA, None or a negative number.</summary>
    public static bool IsPlaceholder(string cell) =>
        Vocabulary.Spelling(cell) is "" or "NA" or "nan" or "None" or "null" or "<missing>" or "<undefined>"
        || Cell.Approximate(cell) < 0;

    /// <summary>
    /// Whether sensor 0 is idling, as in a restless bandit's 0 for passive and 1 for active. The proof is that nothing
    /// ever arrives at 0, and that a reading does at the index which would otherwise be idling's.
    /// </summary>
    public static bool ShowsIdleAtZero(IEnumerable<(Scenario Of, string Sensor, string Seen)> pulls, string? erasure)
    {
        (string Code, string Last, bool Arrived)[] all =
        [
            .. from pull in pulls
            where pull.Of.Idle && !pull.Of.Sensors.Any(sensor => Cell.IsNumber(sensor.Name))
            let lost = IsPlaceholder(pull.Seen) || Vocabulary.Spelling(pull.Seen) == Vocabulary.Spelling(erasure ?? "")
            select (Vocabulary.Code(pull.Sensor), $"{pull.Of.Sensors.Count}", !lost),
        ];
        return all.Any(pull => pull.Arrived && pull.Code == pull.Last)
            && all.Where(pull => pull.Code == "0").Select(pull => pull.Arrived).Distinct().SequenceEqual([false]);
    }

    /// <summary>Whether a row has neither a sensor nor an observation, which marks it as slot 0.</summary>
    public bool HasNoPull(Record row) =>
        actions.Find(columns.Text(row, "sensor"), Coding.Names) is null
        && IsPlaceholder(columns.Text(row, "sensor"))
        && (IsPlaceholder(columns.Text(row, "observation")) || IsErasureCode(columns.Text(row, "observation")));

    /// <summary>Records the distinct values in a row's columns. Slot 0 may hold placeholders.</summary>
    public void Survey(Record row, bool hasPull)
    {
        bool IsGiven(string key) =>
            hasPull ? !IsBlank(row, key) : VocabularyOf(key) == states && !IsPlaceholder(columns.Text(row, key));
        foreach (string key in Keys.Where(key => seen[key].Count < ValuesKept && IsGiven(key)))
        {
            seen[key].Add(columns.Text(row, key));
        }

        if (hasPull && pulls.Count < ValuesKept)
        {
            pulls.Add((columns.Text(row, "sensor"), columns.Text(row, "observation")));
        }
    }

    /// <summary>Decides the coding of every column, and refuses the table if one could be read in two ways.</summary>
    public void Settle(Action<string> note)
    {
        (Vocabulary, string)[] Values(string key) => [.. seen[key].Select(cell => (VocabularyOf(key), cell))];
        bool idlesAtZero = options.IdlesAtZero
            ?? ShowsIdleAtZero(pulls.Select(p => (scenario, p.Sensor, p.Observation)), erasure);
        if (idlesAtZero)
        {
            note("sensor 0 was read as idle and 1 as the first sensor, since nothing arrives at 0");
        }

        Coding[] bases = options.IndexFrom switch
        {
            null => ProvenBases(note),
            Coding.Names => [],
            Coding given => [given],
        };
        Array.ForEach(Keys, key =>
            codings[key] =
                idlesAtZero && VocabularyOf(key) == actions ? Coding.IdleAtZero : Choose(key, Values(key), bases, note)
        );
        (Vocabulary Readings, string Cell)[] observed =
        [
            .. from pull in pulls
            let sensor = actions.Find(pull.Sensor, codings["sensor"])
            where sensor < readings.Length && !IsErased(pull.Observation, readings[sensor!.Value])
            select (readings[sensor!.Value], pull.Observation),
        ];
        Coding coding = codings["observation"] = Choose("observation", observed, bases, note);
        Vocabulary[] used = [.. readings.Intersect(observed.Select(value => value.Readings))];
        if (erasure is not null && Array.Find(used, sensor => sensor.Find(erasure, coding) is not null) is { } clash)
        {
            throw new InputException(
                $"--erasure {options.Erasure} is also a {clash.What}; mark erasures with another code, or an empty cell"
            );
        }

        foreach (Vocabulary sensor in used.Where(_ => coding != Coding.Names))
        {
            note($"an observation is the index of a {sensor.What}: {sensor.Legend(coding)}");
        }
    }

    public Pull Pull(Record row)
    {
        int action = Find(row, "sensor")
            ?? throw new InputException("column \"sensor\": it is empty; name one, or idle");
        string cell = columns.Text(row, "observation");
        if (IsErased(cell, readings.ElementAtOrDefault(action)))
        {
            return new Pull(action, Formats.Pull.Erased);
        }

        // --erasure takes one code, which must not be a reading.
        Coding coding = codings["observation"];
        bool mayBeCode = erasure is null && readings.All(own => own.Find(cell, coding) is null);
        string remedy = "leave the cell empty" + (mayBeCode ? $", or give --erasure {Cell.Canonical(cell)}" : "");
        string sensor = Names.Quote(columns.Text(row, "sensor"));
        return action == readings.Length
                ? throw new InputException($"nothing can arrive after {sensor}, which is idling; {remedy}")
            : readings[action].Find(cell, coding) is { } reading ? new Pull(action, reading)
            : throw new InputException(
                IsPlaceholder(cell)
                    ? $"the observation {Names.Quote(Cell.Canonical(cell))} is no reading; to mark an erasure, {remedy}"
                    : $"column \"observation\": {readings[action].WhyUnknown(cell, coding)}; "
                        + $"to mark an erasure, {remedy}"
            );
    }

    /// <summary>The position of the action or state in a row's cell, or null if it is left out.</summary>
    public int? Find(Record row, string key) =>
        IsBlank(row, key)
            ? null
            : VocabularyOf(key).Find(columns.Text(row, key), codings[key])
                ?? throw new InputException(
                    $"column \"{key}\": {VocabularyOf(key).WhyUnknown(columns.Text(row, key), codings[key])}"
                );

    // NA is how R writes an empty cell.
    private static bool IsBlank(string cell, Vocabulary? names) =>
        cell.Length == 0 || (cell == "NA" && names?.Find(cell, Coding.Names) is null);

    private bool IsBlank(Record row, string key) => IsBlank(columns.Text(row, key), VocabularyOf(key));

    private bool IsErasureCode(string cell) => erasure is not null && Vocabulary.Spelling(cell) == erasure;

    private bool IsErased(string cell, Vocabulary? sensor) => IsBlank(cell, sensor) || IsErasureCode(cell);

    private Vocabulary VocabularyOf(string key) => key is "sensor" or "choice" ? actions : states;

    /// <summary>
    /// The first index, 0 or 1, if the table proves it, or else both. The proof is an index that is valid from only one
    /// of them: 0, or the number of states or sensors.
    /// </summary>
    /// <remarks>
    /// Observations prove nothing, because a simulator may use 0, or one past the last index, for an erasure. Nor do
    /// actions where idling is allowed, because it may use the same codes for idling.
    /// </remarks>
    private Coding[] ProvenBases(Action<string> note)
    {
        IEnumerable<(Coding Base, string Proof)> evidence =
            from key in Keys
            let names = VocabularyOf(key)
            where !(scenario.Idle && names == actions) && seen[key].Any(cell => names.Find(cell, Coding.Names) is null)
            from cell in seen[key]
            let fitting = Array.FindAll(Bases, coding => names.Find(cell, coding) is not null)
            where fitting.Length == 1
            select (fitting[0], $"column \"{key}\" has {Cell.Canonical(cell)}");
        (Coding Base, string Proof)[] proofs = [.. evidence.DistinctBy(proof => proof.Base)];
        if (proofs.Length == 1)
        {
            note($"indexes count from {(int)proofs[0].Base}, since {proofs[0].Proof}");
        }

        return proofs switch
        {
            [] => Bases,
            [var only] => [only.Base],
            _ => throw new InputException(
                $"the indexes count neither all from 0 nor all from 1: {proofs[0].Proof}, and {proofs[1].Proof}"
            ),
        };
    }

    /// <summary>
    /// The coding that fits the most of a column's values. A tie between codings that mean different things is refused,
    /// unless --index-from settles it.
    /// </summary>
    private Coding Choose(string key, (Vocabulary Names, string Cell)[] values, Coding[] bases, Action<string> note)
    {
        // A placeholder must not sway the choice. It is reported later, with the number of its line.
        values =
        [
            .. values.Where(value => !IsPlaceholder(value.Cell) || value.Names.Find(value.Cell, Coding.Names) >= 0),
        ];
        int Fits(Coding coding) => values.Count(value => value.Names.Find(value.Cell, coding) is not null);
        int most = bases.Append(Coding.Names).Max(Fits);
        Coding[] best = [.. bases.Append(Coding.Names).Where(coding => Fits(coding) == most)];
        Vocabulary[] used = [.. values.Select(value => value.Names).Distinct()];
        best =
        [
            .. best.Select(coding => used.All(names => names.NamesAreIndexes(coding)) ? Coding.Names : coding)
                .Distinct(),
        ];
        if (most == 0)
        {
            return Coding.Names;
        }

        if (options.IndexFrom is Coding.FromZero or Coding.FromOne)
        {
            if (Fits(bases[0]) < most && values.All(value => Cell.IsNumber(value.Cell)))
            {
                note($"the numbers in column \"{key}\" were read as names, since they do not all fit as indexes");
            }

            return best[0];
        }

        bool unproven = best[0] != Coding.Names && bases.Length > 1;
        return best.Length == 1 && !unproven
            ? best[0]
            : throw new InputException(
                best.Contains(Coding.Names)
                    ? $"the numbers in column \"{key}\" could be names or indexes; "
                        + "give --index-from none if they are names, or else --index-from 0 or 1"
                    : $"column \"{key}\" holds indexes, and nothing proves where they start; give --index-from 0 or 1"
            );
    }
}
