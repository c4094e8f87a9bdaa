using System.Globalization;
using OxyPlot;
using OxyPlot.Legends;

namespace AoiiVerified.Cli;

/// <summary>What all plots share: colours, fonts, the legend, and the export to SVG.</summary>
internal static class Plots
{
    private const int FontSize = 13;
    private const int LegendLineSpacing = 8;

    // The width of a character as a share of the font size. The viewer picks the font, so this allows for a wide one.
    private const double CharacterWidth = 0.64;

    // The height in pixels that the titles and the bottom axis take from the legend.
    private const int HeightOfMargins = 140;

    // From Okabe and Ito's palette for colour-blind readers.
    public static readonly OxyColor Orange = OxyColor.Parse("#E69F00");
    public static readonly OxyColor Blue = OxyColor.Parse("#0072B2");
    public static readonly OxyColor Vermilion = OxyColor.Parse("#D55E00");

    /// <summary>For a thick line that others are drawn over and compared with.</summary>
    public static readonly OxyColor Grey = OxyColor.Parse("#B8B8B8");

    public static PlotModel Create(string? title, string? subtitle = null) =>
        new()
        {
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "sans-serif",
            DefaultFontSize = FontSize,
            Title = title is null ? null : PlotText.Literal(title),
            TitleFontSize = 15,
            Subtitle = subtitle,
            SubtitleFontSize = FontSize,
            Legends =
            {
                new Legend
                {
                    LegendPlacement = LegendPlacement.Outside,
                    LegendPosition = LegendPosition.RightTop,
                    LegendSymbolLength = 60,
                    LegendLineSpacing = LegendLineSpacing,
                    LegendFontSize = FontSize,
                },
            },
        };

    /// <summary>Writes a plot as SVG. It grows from the given size so that the whole legend fits.</summary>
    public static void Write(TextWriter output, PlotModel plot, int width, int height)
    {
        int[] labels = [.. plot.Series.Where(series => series.Title is not null).Select(series => series.Title.Length)];

        // Many viewers ignore SVG's dominant-baseline attribute. The workaround places text without it.
        SvgExporter exporter = new()
        {
            Width = width + Math.Ceiling(CharacterWidth * FontSize * labels.DefaultIfEmpty().Max()),
            Height = Math.Max(height, HeightOfMargins + (labels.Length * (FontSize + LegendLineSpacing))),
            IsDocument = true,
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new WideText(),
        };
        string svg = PlotText.RestoreBraces(exporter.ExportToString(plot));
        output.WriteLine(svg.TrimStart('\uFEFF').ReplaceLineEndings("\n"));
    }

    /// <summary>Estimates the size of text from its length, so that the layout needs no installed fonts.</summary>
    private sealed class WideText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(CharacterWidth * fontSize * text.Length, fontSize);
    }
}
