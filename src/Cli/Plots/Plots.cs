using System.Globalization;
using OxyPlot;
using OxyPlot.Legends;

namespace AoiiVerified.Cli;

/// <summary>What all plots share: colours, the legend, and SVG that any viewer draws alike.</summary>
internal static class Plots
{
    private const int LongestLabel = 40;

    // From Okabe and Ito's palette for colour-blind readers.
    public static readonly OxyColor Orange = OxyColor.Parse("#E69F00");
    public static readonly OxyColor Blue = OxyColor.Parse("#0072B2");
    public static readonly OxyColor Vermilion = OxyColor.Parse("#D55E00");
    public static readonly OxyColor[] Palette =
    [
        OxyColors.Black,
        Orange,
        OxyColor.Parse("#009E73"),
        Blue,
        Vermilion,
        OxyColor.Parse("#CC79A7"),
        OxyColor.Parse("#56B4E9"),
    ];

    public static PlotModel Create(string? title) =>
        new()
        {
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "sans-serif",
            DefaultFontSize = 13,
            Title = title,
            TitleFontSize = 15,
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendSymbolLength = 48,
                    LegendLineSpacing = 8,
                    LegendFontSize = 13,
                },
            },
        };

    /// <summary>A user's text, made short and safe enough for a label.</summary>
    public static string Clip(string text)
    {
        int start = Math.Max(0, text.Length - LongestLabel);
        start += start > 0 && char.IsLowSurrogate(text[start]) ? 1 : 0;
        return Names.Printable(start > 0 ? "…" + text[start..] : text);
    }

    /// <summary>Writes a plot, with room for its legend beside the given width.</summary>
    public static void Write(TextWriter output, PlotModel plot, int width, int height)
    {
        int[] labels = [.. plot.Series.Where(series => series.Title is not null).Select(series => series.Title.Length)];

        // Many viewers ignore dominant-baseline, so text is placed without it.
        SvgExporter exporter = new()
        {
            Width = width + (8 * labels.DefaultIfEmpty().Max() * ((labels.Length / 20) + 1)),
            Height = height,
            IsDocument = true,
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new WideText(),
        };
        output.WriteLine(exporter.ExportToString(plot).TrimStart('\uFEFF').ReplaceLineEndings("\n"));
    }

    /// <summary>Measures text with room to spare, as the viewer picks the font and some are wide.</summary>
    private sealed class WideText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.64 * fontSize * text.Length, fontSize);
    }
}
