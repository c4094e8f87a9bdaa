using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// Independent sources that share one channel, so that only a few of them can be pulled in a slot. In the literature it
/// is a restless bandit. A slot costs Σ weight · penalty, plus the prices paid. Immutable.
/// </summary>
public sealed class Fleet
{
    private readonly Dictionary<string, int> index;

    /// <summary>Builds a fleet.</summary>
    /// <param name="sources">At least one entry. Their order breaks ties.</param>
    /// <param name="pulls">The most sources that are pulled in a slot.</param>
    /// <exception cref="InputException">Two sources share a name, or a number is out of range.</exception>
    public Fleet(IEnumerable<FleetSource> sources, int pulls)
    {
        FleetSource[] entries = [.. sources];
        long size = entries.Sum(entry => (long)entry.Count);
        Limits.Require(size, Limits.Sources, "sources", "use fewer");
        if (size == 0)
        {
            throw new InputException("a fleet needs at least one source");
        }

        if (pulls < 1 || pulls > size)
        {
            throw new InputException(
                $"the pulls must be from 1 to the number of sources, {Numbers.Count(size)}, not {Numbers.Count(pulls)}"
            );
        }

        (Sources, Pulls) = (entries.AsReadOnly(), pulls);
        EntryOf = [.. entries.SelectMany((entry, position) => Enumerable.Repeat(position, entry.Count))];
        SourceNames = Array.AsReadOnly([.. entries.SelectMany(NamesOf)]);
        index = Names.Index(SourceNames, "source");

        // Entries of one scenario and one weight share their tables and their solves.
        Dictionary<(Scenario, Fraction), int> kinds = [];
        KindOfEntry = Array.ConvertAll(entries, entry =>
            kinds.TryAdd((entry.Scenario, entry.ExactWeight), kinds.Count)
                ? kinds.Count - 1
                : kinds[(entry.Scenario, entry.ExactWeight)]
        );
        KindOfSource = Array.ConvertAll(EntryOf, entry => KindOfEntry[entry]);
        Kinds = [.. entries.DistinctBy(entry => (entry.Scenario, entry.ExactWeight))];
        Alone = Array.ConvertAll(Kinds, kind => kind.Alone(Fraction.Zero));
    }

    /// <summary>
    /// The entries, as they were given. One may stand for several copies, so this list is not indexed by a source's
    /// position, as <see cref="SourceNames"/> is.
    /// </summary>
    public IReadOnlyList<FleetSource> Sources { get; }

    /// <summary>The name of every source, copies included. A source's position is its place in this list.</summary>
    public IReadOnlyList<string> SourceNames { get; }

    /// <summary>The most sources that are pulled in a slot.</summary>
    public int Pulls { get; }

    internal int Size => EntryOf.Length;

    /// <summary>For each source, the position of its entry.</summary>
    internal int[] EntryOf { get; }

    /// <summary>The first entry of each kind. Entries are of one kind if they share a scenario and a weight.</summary>
    internal FleetSource[] Kinds { get; }

    /// <summary>For each entry, the position of its kind.</summary>
    internal int[] KindOfEntry { get; }

    /// <summary>For each source, the position of its kind.</summary>
    internal int[] KindOfSource { get; }

    /// <summary>For each kind, its <see cref="FleetSource.Alone"/> with no surcharge.</summary>
    internal Scenario[] Alone { get; }

    /// <summary>Reads a fleet file. The paths in it are relative to its folder.</summary>
    /// <param name="path">A path, or "-" for standard input.</param>
    /// <param name="note">Called with a message for each correction, such as a rescaled row.</param>
    /// <exception cref="InputException">The file cannot be read or is no valid fleet.</exception>
    public static Fleet Load(string path, Action<string>? note = null)
    {
        using TextInput input = TextInput.Open(path, note);
        return FleetFile.Read(input, Path.GetDirectoryName(path), note);
    }

    /// <summary>This fleet with another number of pulls in a slot.</summary>
    /// <exception cref="InputException">It is below 1, or more than the sources.</exception>
    public Fleet WithPulls(int pulls) => pulls == Pulls ? this : new(Sources, pulls);

    /// <summary>The text of a fleet file, with every scenario written in place.</summary>
    public string ToJson() =>
        Limits.Readable(JsonText.Indented(json => FleetFile.Write(json, this, exact: false), "sources"), "the fleet");

    internal int FindSource(string name) =>
        index.TryGetValue(name, out int source) ? source : throw Names.Unknown("source", name, SourceNames);

    /// <summary>This fleet with each scenario changed. Entries that shared a scenario still do.</summary>
    internal Fleet WithScenarios(Func<Scenario, Scenario> change)
    {
        Dictionary<Scenario, Scenario> changed = Sources
            .DistinctBy(entry => entry.Scenario)
            .ToDictionary(entry => entry.Scenario, entry => At(entry, () => change(entry.Scenario)));
        return new(
            Sources.Select(entry => new FleetSource(
                entry.Name,
                changed[entry.Scenario],
                entry.ExactWeight,
                entry.Count
            )),
            Pulls
        );
    }

    /// <summary>Runs some work on an entry, and names the entry in any error.</summary>
    internal static T At<T>(FleetSource entry, Func<T> work) => InputException.At(entry.Place, work);

    /// <summary>
    /// Says how this fleet differs from another, or gives null. Names and pulls count, and caps may not.
    /// </summary>
    internal string? Difference(Fleet other, Sameness sameness, bool withCaps)
    {
        if ((Size, Pulls) != (other.Size, other.Pulls))
        {
            return $"{Numbers.Count(Size, "source")} share {Numbers.Count(Pulls, "pull")}, "
                + $"and not {Numbers.Count(other.Size)} share {Numbers.Count(other.Pulls)}";
        }

        return Enumerable
            .Range(0, Size)
            .DistinctBy(source =>
                (KindOfSource[source], other.KindOfSource[source], SourceNames[source] == other.SourceNames[source])
            )
            .Select(source =>
                Of(source) is { } found ? $"for source {Names.Quote(SourceNames[source])}, {found}" : null
            )
            .FirstOrDefault(found => found is not null);

        string? Of(int source)
        {
            (FleetSource own, FleetSource theirs) = (
                Kinds[KindOfSource[source]],
                other.Kinds[other.KindOfSource[source]]
            );
            bool sameWeight =
                sameness == Sameness.Exact ? own.ExactWeight == theirs.ExactWeight : own.Weight == theirs.Weight;
            Scenario compared = Idling(theirs);
            return SourceNames[source] != other.SourceNames[source]
                    ? $"the other has {Names.Quote(other.SourceNames[source])}"
                : !sameWeight ? $"the weight is {Numbers.Shortest(own.Weight)}, not {Numbers.Shortest(theirs.Weight)}"
                : ScenarioDifference.First(
                    Idling(own),
                    withCaps ? compared : compared.WithAgeCap(own.Scenario.AgeCap),
                    sameness
                );
        }

        // Not Alone, whose prices are divided by the weight, and so are not the numbers that the user wrote.
        static Scenario Idling(FleetSource entry) =>
            entry.Scenario.WithActions([.. entry.Scenario.Sensors], idle: true);
    }

    private static IEnumerable<string> NamesOf(FleetSource entry) =>
        entry.Count == 1 ? [entry.Name] : Enumerable.Range(1, entry.Count).Select(copy => $"{entry.Name} {copy}");
}
