using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Which column of a simulator's table holds each key of a trace.</summary>
internal sealed partial class RunColumns
{
    private static readonly string[] Keys =
    [
        "t",
        "sensor",
        "observation",
        "observationProbability",
        "choice",
        "estimate",
        "expectedAoii",
        "state",
        "aoii",
    ];

    private readonly string[] header;
    private readonly Dictionary<string, int> positions = [];

    public RunColumns(Table table, Scenario scenario, Action<string> note)
    {
        header = table.Header.Cells;
        List<(string Label, int Column)> values = [];
        List<(string Label, int Column)> cells = [];
        List<string> ignored = [];
        foreach ((int column, string name) in header.Index())
        {
            if (Family().Match(name) is { Success: true } member)
            {
                (member.Groups["belief"].Success ? cells : values).Add((member.Groups["label"].Value, column));
            }
            else if (KeyOf(name) is not { } key)
            {
                ignored.AddRange(name.Length > 0 ? [name] : []);
            }
            else if (!positions.TryAdd(key, column))
            {
                throw new InputException($"two columns are called {Names.Quote(key)}; rename one");
            }
        }

        if (Array.Find(["sensor", "observation"], key => !Has(key)) is { } absent)
        {
            throw new InputException(
                positions.Count == 0 && table.SeemsHeaderless
                    ? "there seems to be no header; the first line must name the columns, as t,sensor,observation"
                    : $"there is no column \"{absent}\"; the columns are {Names.List(header)}"
            );
        }

        if (ignored.Count > 0)
        {
            note(
                $"ignored the {(ignored.Count == 1 ? "column" : "columns")} {Names.List(ignored, 30)}; those read are "
                    + $"{string.Join(", ", Keys)}, actionValues_SENSOR and belief_STATE_AGE"
            );
        }

        string[] actions = Array.ConvertAll(scenario.Actions, action => action.Name);
        ActionValues = values.Count == 0 ? [] : Arrange(values, actions, "actionValues_SENSOR", "sensors");
        IsBeliefOneCell = cells is [("", _)];
        IsBeliefFlat = IsBeliefOneCell || (cells.Count > 0 && cells.All(cell => Cell.IsWhole(cell.Label)));
        Belief = cells is [] or [("", _)] ? [.. cells.Select(cell => cell.Column)] : ArrangeBelief(cells, scenario);
    }

    /// <summary>The column of each action's value, in the scenario's order. It is empty if there are none.</summary>
    public int[] ActionValues { get; }

    /// <summary>
    /// The columns of the belief, state by state, or in order of number if <see cref="IsBeliefFlat"/>. It is empty if
    /// there are none.
    /// </summary>
    public int[] Belief { get; }

    /// <summary>Whether the belief's columns are only numbered, as in belief_17, so their layout is unknown.</summary>
    public bool IsBeliefFlat { get; }

    /// <summary>Whether one column holds the whole belief, as pandas writes a column of arrays.</summary>
    public bool IsBeliefOneCell { get; }

    /// <summary>How many of a header's names are keys.</summary>
    public static int Found(string[] names) => names.Count(name => KeyOf(name) is not null);

    /// <summary>Whether a name is that of a column of the belief or of the action values.</summary>
    public static bool IsOfFamily(string name) => Family().IsMatch(name);

    /// <summary>Where a header has a key, or −1.</summary>
    public static int IndexOf(string[] names, string key) => Array.FindIndex(names, name => KeyOf(name) == key);

    public bool Has(string key) => positions.ContainsKey(key);

    public int Position(string key) => positions[key];

    public string Name(int column) => header[column];

    /// <summary>A row's cell, or "" if there is no such column.</summary>
    public string Text(Record row, string key) => positions.TryGetValue(key, out int column) ? row.Cells[column] : "";

    /// <summary>The text of each number in a row's belief.</summary>
    public string[] BeliefTexts(Record row, int count)
    {
        string[] texts = Array.ConvertAll(Belief, column => row.Cells[column]);
        texts = IsBeliefOneCell ? [.. ArrayPunctuation().Split(texts[0]).Where(text => text.Length > 0)] : texts;
        return texts.Contains("...") ? throw new InputException("the belief is cut short by \"...\"; use tolist()")
            : texts.Length == count ? texts
            : throw new InputException($"the belief needs {count} numbers, for ages 0 to the cap, not {texts.Length}");
    }

    private static string? KeyOf(string name) =>
        Array.Find(Keys, key => key.Equals(Cell.Key(name), StringComparison.OrdinalIgnoreCase));

    private static string[] Counting(int from, int count) => [.. Enumerable.Range(from, count).Select(n => $"{n}")];

    /// <summary>
    /// Puts labelled items in the order of <paramref name="names"/>. The labels are either those names or indexes.
    /// Every name needs an item, so the indexes show whether they start at 0 or at 1.
    /// </summary>
    private static T[] Arrange<T>(List<(string Label, T Item)> labelled, string[] names, string form, string what)
    {
        int[]? Match(string[] wanted, Func<string, string> key)
        {
            ILookup<string, int> found = labelled
                .Index()
                .ToLookup(entry => key(entry.Item.Label), entry => entry.Index);
            int[] order = [.. wanted.Select(name => found[key(name)].FirstOrDefault(-1))];
            return labelled.Count == wanted.Length && order.Where(at => at >= 0).Distinct().Count() == order.Length
                ? order
                : null;
        }

        static string Unpadded(string label) => label.TrimStart('0');
        int[]? byName = Match(names, name => name) ?? Match(names, Cell.Key);
        int[]? byIndex = Match(Counting(0, names.Length), Unpadded) ?? Match(Counting(1, names.Length), Unpadded);
        if (byName is not null && byIndex is not null && !byName.SequenceEqual(byIndex))
        {
            throw new InputException(
                $"the numbers in the columns {form} could be names or indexes, as the {what} are called "
                    + $"{Names.List(names)}; list them in rising order in the scenario, or rename them"
            );
        }

        return Array.ConvertAll(
            byName
                ?? byIndex
                ?? throw new InputException(
                    $"the columns {form} must cover the {names.Length} {what} ({Names.List(names, 4)}) once each, by "
                        + $"name or by number, but they have {labelled.Count}: "
                        + Names.List([.. labelled.Select(entry => entry.Label)], 4)
                ),
            at => labelled[at].Item
        );
    }

    private int[] ArrangeBelief(List<(string Label, int Column)> cells, Scenario scenario)
    {
        const string form = "belief_STATE_AGE";
        int ages = scenario.AgeCap + 1;
        if (IsBeliefFlat)
        {
            string what = $"cells of {scenario.States.Count} states × {ages} ages";
            return Arrange(cells, Counting(0, scenario.States.Count * ages), "belief_N", what);
        }

        List<(string, int[])> states =
        [
            .. cells
                .Select(cell => (Parts: StateAndAge().Match(cell.Label), cell.Column))
                .GroupBy(
                    cell => cell.Parts.Groups["state"].Value,
                    cell => (cell.Parts.Groups["age"].Value, cell.Column)
                )
                .Select(state => (state.Key, Arrange([.. state], Counting(0, ages), form, "ages from 0 to the cap"))),
        ];
        return [.. Arrange(states, [.. scenario.States], form, "states").SelectMany(row => row)];
    }

    // A column of the belief or of the action values, with its label: belief_hot_3, R's belief.hot.3 and belief.1..3.,
    // belief[1][3], belief(2,4) or belief17.
    [GeneratedRegex(
        @"^[#% ]*(?i:(?<belief>belief)|action[_. ]?values?)(?:[_. \[(]+|(?=[0-9])|\z)(?<label>.*?)[.\])]?\z",
        RegexOptions.Singleline
    )]
    private static partial Regex Family();

    [GeneratedRegex(@"(?:np\.float[0-9]+|array|tensor|dtype=[\w.]+|[\s,;()\[\]])+")]
    private static partial Regex ArrayPunctuation();

    [GeneratedRegex(@"^(?<state>.+?)(?>[_., \[\]]+)(?<age>[0-9]+)\z", RegexOptions.Singleline)]
    private static partial Regex StateAndAge();
}
