using System.Globalization;
using System.Xml.Linq;

namespace Snapshots;

/// <summary>How a line is drawn in the legend. A part that it does not have is an empty string.</summary>
/// <param name="Colour">The colour of the line.</param>
/// <param name="Dashes">Its dash pattern.</param>
/// <param name="Marker">The marker's corners, relative to the first one, or "circle".</param>
/// <param name="Fill">The colour and opacity inside the marker.</param>
internal sealed record Symbol(string Colour, string Dashes, string Marker, string Fill);

/// <summary>Reads the texts, the legend and the error bars back from a plot's SVG file.</summary>
internal sealed class Figure(string path)
{
    private readonly XElement svg = XDocument.Load(path).Root!;

    public HashSet<string> Texts => [.. svg.Descendants().Where(IsText).Select(text => text.Value)];

    /// <summary>Each label of the legend, in order, with the line and the marker that follow it in the file.</summary>
    public OrderedDictionary<string, Symbol> Legend =>
        new(Labels.Select(label => KeyValuePair.Create(label.Value, SymbolOf(label))));

    /// <summary>Whether every label starts inside the picture and has room there, at 7 pixels a character.</summary>
    public bool LegendFits =>
        Labels.All(label =>
            Numbers(label.Attribute("transform")!.Value["translate(".Length..^1]) is [double x, double y]
            && x + (7 * label.Value.Length) < (double)svg.Attribute("width")!
            && y < (double)svg.Attribute("height")!
        );

    // The legend is the last group that holds text.
    private IEnumerable<XElement> Labels =>
        svg.Elements().Last(group => group.Elements().Any(IsText)).Elements().Where(IsText);

    /// <summary>The pixel rows of the two ends of each vertical line of this colour, from left to right.</summary>
    public (double Top, double Bottom)[] VerticalLines(string colour) =>
        [
            .. from line in svg.Descendants()
            where line.Name.LocalName == "polyline" && Style(line, "stroke") == colour
            let ends = Numbers(line.Attribute("points")!.Value)
            where ends.Length == 4 && ends[0] == ends[2] && ends[1] != ends[3]
            orderby ends[0]
            select (Math.Min(ends[1], ends[3]), Math.Max(ends[1], ends[3])),
        ];

    private static bool IsText(XElement element) => element.Name.LocalName == "text";

    private static Symbol SymbolOf(XElement label)
    {
        XElement[] parts = [.. label.ElementsAfterSelf().TakeWhile(part => !IsText(part))];
        XElement? marker = parts.ElementAtOrDefault(1);
        return new Symbol(
            Style(parts[0], "stroke"),
            Style(parts[0], "stroke-dasharray"),
            marker is null ? "" : Shape(marker),
            marker is null ? "" : $"{Style(marker, "fill")} {Style(marker, "fill-opacity")}"
        );
    }

    private static string Shape(XElement marker)
    {
        if (marker.Attribute("points") is not { } points)
        {
            return "circle";
        }

        // The coordinates are x and y in turn.
        double[] values = Numbers(points.Value);
        return string.Join(' ', values.Select((value, index) => (int)Math.Round(value - values[index % 2])));
    }

    private static string Style(XElement element, string property) =>
        element
            .Attribute("style")!
            .Value.Split(';')
            .Select(entry => entry.Split(':'))
            .FirstOrDefault(entry => entry[0] == property)
            ?[1]
        ?? "";

    private static double[] Numbers(string text) =>
        Array.ConvertAll(text.Split(' ', ','), number => double.Parse(number, CultureInfo.InvariantCulture));
}
