using System.Globalization;
using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>The paper's two scenarios.</summary>
internal static partial class BuiltInScenarios
{
    private static readonly Fraction Success = new(4, 5);

    /// <summary>
    /// The steps of the random walk, with their probabilities in twentieths. At an edge, the steps that would leave the
    /// grid are dropped and the others are rescaled.
    /// </summary>
    private static readonly (int X, int Y, int Weight)[] GridMoves =
    [
        (0, 0, 10),
        (-1, 0, 4),
        (1, 0, 4),
        (0, -1, 1),
        (0, 1, 1),
    ];

    /// <summary>The built-in scenario of this name, or null if there is none and the name may be a path.</summary>
    public static Scenario? Find(string name)
    {
        if (!name.StartsWith("grid:", StringComparison.Ordinal))
        {
            return name == "fire-freeze" ? FireFreeze() : null;
        }

        Match size = GridName().Match(name);
        return InputException.At(name, () =>
            size.Success
                ? Grid(Side(1), Side(2))
                : throw new InputException("write a grid as grid:WIDTHxHEIGHT, for example grid:5x5")
        );

        double Side(int group) => double.Parse(size.Groups[group].ValueSpan, CultureInfo.InvariantCulture);
    }

    public static Scenario FireFreeze()
    {
        // The transition matrix of the paper's equation (23), in twentieths.
        int[][] weights =
        [
            [2, 14, 2, 1, 1],
            [8, 8, 2, 1, 1],
            [1, 1, 16, 1, 1],
            [1, 1, 2, 2, 14],
            [1, 1, 2, 8, 8],
        ];
        return new Scenario(
            ["fire", "hot", "mild", "freeze", "cold"],
            [.. weights.Select(row => Transition.Normalize(row.Select((weight, to) => (to, new Fraction(weight)))))],
            [
                new Sensor("temperature", ["H", "H", "M", "L", "L"]),
                new Sensor("fire", ["yes", "no", "no", "no", "no"]),
                new Sensor("freeze", ["no", "no", "no", "yes", "no"]),
            ],
            Success
        );
    }

    // The sides are doubles so that huge ones are refused by the limit on states, and do not overflow first.
    public static Scenario Grid(double width, double height)
    {
        if (width < 1 || height < 1)
        {
            throw new InputException("each side of a grid must be at least 1");
        }

        Limits.Require(width * height, Limits.States, "states", "use a smaller grid");
        (int X, int Y)[] cells =
        [
            .. Enumerable.Range(0, (int)(width * height)).Select(i => (i % (int)width, i / (int)width)),
        ];
        return new Scenario(
            [.. cells.Select(cell => $"x{cell.X + 1}y{cell.Y + 1}")],
            [.. cells.Select(Row)],
            [
                new Sensor("x", cells.Select(cell => $"x{cell.X + 1}")),
                new Sensor("y", cells.Select(cell => $"y{cell.Y + 1}")),
            ],
            Success
        );

        Transition[] Row((int X, int Y) cell) =>
            Transition.Normalize(
                from move in GridMoves
                let x = cell.X + move.X
                let y = cell.Y + move.Y
                where x >= 0 && x < width && y >= 0 && y < height
                select ((y * (int)width) + x, new Fraction(move.Weight))
            );
    }

    [GeneratedRegex(@"^grid:([0-9]+)[xX]([0-9]+)\z")]
    private static partial Regex GridName();
}
