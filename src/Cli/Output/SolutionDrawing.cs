namespace AoiiVerified.Cli;

/// <summary>Draws a small controller in Graphviz's dot language.</summary>
internal static class SolutionDrawing
{
    private const int MostNodes = 256;

    public static void Write(TextWriter output, Controller controller)
    {
        Scenario scenario = controller.Scenario;
        Limits.Require(controller.Count, MostNodes, "nodes to draw", "ask aoii solve for fewer with --nodes");
        output.WriteLine("digraph controller {");
        output.WriteLine("  // A dashed link is followed when nothing arrives.");
        output.WriteLine("  node [shape=box, style=rounded];");
        output.WriteLine("  start [shape=point];");
        output.WriteLine($"  start -> {controller.Start};");
        foreach ((int from, PolicyNode node) in controller.Nodes.Index())
        {
            Sensor sensor = scenario.Actions[node.Action];
            string pull = node.Action < scenario.Sensors.Count ? $"pull {sensor.Name}" : Scenario.IdleAction;
            output.WriteLine($"  {from} [label={Label([$"{from}: guess {scenario.States[node.Estimate]}", pull])}];");
            foreach (
                IGrouping<int, string> link in node.Next.Index().GroupBy(at => at.Item, at => sensor.Readings[at.Index])
            )
            {
                output.WriteLine($"  {from} -> {link.Key} [label={Label(link)}];");
            }

            output.WriteLine($"  {from} -> {node.Erased} [style=dashed];");
        }

        output.WriteLine("}");
    }

    // Graphviz reads \N and &amp; inside quotes too, and limits the length of each quoted piece.
    private static string Label(IEnumerable<string> lines) =>
        string.Join(
            " + \"\\n\" + ",
            lines.Select(line =>
                '"'
                + Names
                    .Printable(line)
                    .Replace("\\", "\\\\", StringComparison.Ordinal)
                    .Replace("\"", "\\\"", StringComparison.Ordinal)
                    .Replace("&", "&amp;", StringComparison.Ordinal)
                + '"'
            )
        );
}
