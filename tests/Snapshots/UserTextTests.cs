using System.Xml.Linq;

namespace Snapshots;

/// <summary>Users' names come out as plain text, and never act as markup, escape codes or formulas.</summary>
public sealed class UserTextTests : Workspace
{
    [Fact]
    public void NamesStayText()
    {
        const string Name = "=1+1 & [red]";
        Assert.Equal(0, Run(["import", "clean.csv", "--sensor", "@<b>\"\e[31m=a,b,b", "-o", Name]).Status);
        Result table = Run(["compare", Name, "--slots", "100", "--policy", "fixed:@<b>\"\e[31m", "--plot", "plot.svg"]);
        Assert.Contains(Name, table.Output, StringComparison.Ordinal);
        Assert.DoesNotContain('\e', table.Output);
        string[] labels =
        [
            .. XDocument
                .Load(In("plot.svg"))
                .Descendants()
                .Where(element => !element.HasElements)
                .Select(element => element.Value),
        ];
        Assert.Contains(Name, labels);
        Assert.Contains("fixed:@<b>\"\\u001b[31m", labels);

        string row = Run(["compare", Name, "--slots", "100", "--policy", "random", "--format", "csv"])
            .Output.Split('\n')[1];
        Assert.StartsWith($"'{Name},", row, StringComparison.Ordinal);
        Assert.Contains(",\"'@<b>\"\"\\u001b[31m=1\",", row, StringComparison.Ordinal);

        string trace = Run("trace four-states.json --slots 1")
            .Output.Replace("\"estimate\": \"aα\"", "\"estimate\": \"]]><b>\\u0001\"", StringComparison.Ordinal);
        Assert.Contains(
            "]]><b>\\u0001",
            XDocument.Parse(RunOn(trace, "verify --format junit").Output).Descendants("failure").Single().Value,
            StringComparison.Ordinal
        );
    }

    // To OxyPlot, "_{" starts a subscript and "^{" a superscript.
    [Theory]
    [InlineData("T_{in}")]
    [InlineData("x^{2}")]
    [InlineData("open_{")]
    public void BracesAreDrawnLiterallyInEveryPlot(string name)
    {
        File.WriteAllText(
            In($"{name}.json"),
            $$"""
            {"format": "aoii-scenario/1", "states": ["state {{name}}", "b"], "transitions": [[0.5, 0.5], [0.5, 0.5]],
             "sensors": [{"name": "{{name}}", "reads": ["a", "b"]}]}
            """
        );
        string call = $"{name}.json --policy fixed:{name} --slots 100";
        Assert.Superset(Set($"{name}, fixed:{name}", $"state {name}", name), Texts($"trace {call} --plot"));

        // The scenario's name is on the axis, then in the title, then in the legend.
        Assert.Superset(Set(name, $"fixed:{name}"), Texts($"compare {call} --plot"));
        Assert.Superset(Set(name, $"fixed:{name}"), Texts($"compare {call} --success 0.5,1 --gap-plot"));
        Assert.Contains($"{name}, random", Texts($"compare {name}.json grid:2x2 --success 0.5,1 --slots 100 --plot"));

        HashSet<string> Texts(string line)
        {
            Assert.Equal(0, Run($"{line} plot.svg").Status);
            return new Figure(In("plot.svg")).Texts;
        }

        static HashSet<string> Set(params string[] texts) => [.. texts];
    }
}
