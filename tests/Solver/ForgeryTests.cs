using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AoiiVerified.Conformance;
using Fractions;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>A file whose claim is false is refused, whatever else in it was changed to cover for that.</summary>
public sealed class ForgeryTests
{
    private const string Lower = "\"lower\": \"5/16\"";
    private const string Upper = "\"upper\": \"1/3\"";
    private const string Values = "[[[0, 0, 1]], [[1, 0, 1]]]";

    /// <summary>
    /// Forgeries of the worked example. Each gives the flaw that must be reported, and then pairs of old and new text.
    /// The forged file meets every condition of the certificates but that one.
    /// </summary>
    public static TheoryData<string, string[]> Forgeries =>
        new()
        {
            {
                "point 0 with the estimate \"A\" and the sensor \"look\"",
                [Lower, "\"lower\": 0.312500000000000000000000000001"]
            },
            { "node 0, for the probability of \"A\"", [Upper, "\"upper\": 0.333333333333333333333333333333"] },
            {
                "takes more probability from \"B\"",
                [Lower, "\"lower\": 0.375", "[1, 4, 3, 1]", "[1, 2, 3, 1]", "[0, 4, 2, 1]", "[0, 2, 2, 1]"]
            },
            {
                "takes more age from \"B\"",
                [Lower, "\"lower\": 0.375", "1, 1]], \"excess\": 1", "1, 2]], \"excess\": 2"]
            },
            { "takes more age", ["[[[0], [0]]]", "[[[0, 1], [0]]]"] },
            { "splits one successor twice", [Lower, "\"lower\": 0.375", "], [0]]]", "], [0, 0]]]"] },
            { "negative weight", [Lower, "\"lower\": 0.375", "[1, 4, 3, 1]", "[1, 4, 3, 1, 1, -1]"] },
            { "do not sum to the scale", ["[[0, 1, 1]]", "[[0, 0, 1]]"] },
            { "negative amount", ["[[0, 1, 1]]", "[[0, 1, 1], [1, 0, -1]]"] },
            { "denominator is not positive", ["[1, 4, 3, 1]", "[1, -4, 3, 1]"] },
            { "can reach \"A\"", [Lower, "\"lower\": 0.375", "\"excess\": 0", "\"excess\": -1"] },
            { "can reach \"B\"", ["[[1, 1]], \"excess\": 0", "[[1, 1, 1]], \"excess\": 0"] },
            { "point 0 with the estimate \"A\"", ["\"corners\": [0, 0]", "\"corners\": [1, 0]"] },
            { "point 0 with the estimate \"A\"", ["[[[0], [0]]]", "[]"] },
            { "unit must be positive", [Upper, "\"upper\": 0", "\"unit\": \"1/3\"", "\"unit\": -1"] },
            { "for the age of \"A\"", [Upper, "\"upper\": 0.25", Values, "[[[0, 0, 0]], [[1, 0, 0]]]"] },
            { "negative value for age", [Upper, "\"upper\": 0", Values, "[[[0, 0, -3]], [[1, 0, -3]]]"] },
            { "wrong number of layers", [Upper, "\"upper\": 0.25", Values, "[[[0, 0]], [[1, 0]]]"] },
            { "node 0 can occur with the state \"A\"", [Upper, "\"upper\": 0", Values, "[[], []]"] },
            { "node 1 can occur with the state \"B\"", [Values, "[[[0, 0, 1]], []]"] },
            { "node 1, for the probability of \"B\"", ["\"estimate\": \"B\"", "\"estimate\": \"A\""] },
            { "node 0 can occur with the state \"B\"", ["\"b\": 1}, \"erased\": 0", "\"b\": 0}, \"erased\": 0"] },
            { "cost + next value > upper + value", ["\"reads\"", "\"price\": 1e-300, \"reads\""] },
            { "cost + next value < lower + value", ["\"reads\"", "\"success\": 0.999, \"reads\""] },
            { "takes more age from \"B\"", ["\"states\"", "\"delay\": 0, \"states\""] },
            { "takes more probability from \"B\"", ["[\"3/4\", \"1/4\"], [", "[0.9, 0.1], ["] },
        };

    [Fact]
    public void TheWorkedExampleHolds() => Assert.Equal(Verdict.Pass, Verify(TwoStates).Verdict);

    [Theory]
    [MemberData(nameof(Forgeries))]
    public void AForgeryIsRefusedWithItsFlaw(string flaw, string[] changes)
    {
        Outcome outcome = Verify(
            changes
                .Chunk(2)
                .Aggregate(TwoStates, (text, pair) => text.Replace(pair[0], pair[1], StringComparison.Ordinal))
        );
        Assert.Equal(Verdict.Wrong, outcome.Verdict);
        Assert.Contains(flaw, outcome.Summary, StringComparison.Ordinal);
    }

    [Fact]
    public void NoChangeToACertificateShowsABoundThatTheOtherRulesOut() => ForRandom(8, random =>
        {
            Solution solution = Solve(Generated.Scenario(random), 3);
            Fraction hair = new(1, 1_000_000_000_000);
            for (int attempt = 0; attempt < 6; attempt++)
            {
                JsonNode file = JsonNode.Parse(solution.ToJson())!;
                string side = attempt % 2 == 0 ? "lower" : "upper";
                file[side] = Numbers.Ratio(
                    side == "lower"
                        ? solution.UpperBoundCertificate.Bound + hair
                        : solution.LowerBoundCertificate.Bound - hair
                );
                JsonNode[] numbers = [.. Leaves(file[$"{side}Certificate"]).Where(IsAmount)];
                foreach (JsonNode number in random.GetItems(numbers, attempt / 2).Distinct())
                {
                    // A weight past the format's limit would make the file unreadable, which is another refusal.
                    long most = number.GetPath().Contains("splits", StringComparison.Ordinal)
                        ? int.MaxValue
                        : long.MaxValue;
                    number.ReplaceWith(Math.Min((number.GetValue<long>() * random.Next(4)) + random.Next(2), most));
                }

                Outcome outcome = Verify(file.ToJsonString());
                Assert.Equal(Verdict.Wrong, outcome.Verdict);
                string inequality = side == "lower" ? @"< lower \+ value|takes more" : @"> (upper \+ )?value";
                Assert.Matches($"^the {side} bound .* is not shown: .*({inequality})", outcome.Summary);
            }
        });

    [Fact]
    public void AChangedControllerOrScenarioPassesOnlyIfItsMeanIsStillInTheBracket()
    {
        int falsified = 0;
        ForRandom(60, random =>
        {
            JsonNode file = JsonNode.Parse(Saved)!;
            (JsonNode scenario, JsonArray nodes) = (file["scenario"]!, file["controller"]!["nodes"]!.AsArray());
            (JsonNode node, JsonNode sensor) = (nodes[random.Next(nodes.Count)]!, scenario["sensors"]![0]!);
            Action[] changes =
            [
                () => node["estimate"] = scenario["states"]![random.Next(3)]!.DeepClone(),
                () => node["erased"] = random.Next(nodes.Count),
                () => node["next"]!["yes"] = random.Next(nodes.Count),
                () => (node["sensor"], node["next"]) = ("idle", new JsonObject()),
                () => file["controller"]!["start"] = random.Next(nodes.Count),
                () => sensor["price"] = random.Next(20) / 100.0,
                () => sensor["success"] = random.Next(11) / 10.0,
                () => sensor["reads"]![random.Next(3)] = "yes",
                () => scenario["delay"] = 1,
                () => scenario["transitions"]![random.Next(3)] = new JsonArray(0.5, 0.25, 0.25),
                () => scenario["penalty"]!["age"]![2] = random.Next(3, 9),
                () => scenario["penalty"]!["weights"]![2]![random.Next(2)] = random.Next(9),
            ];
            changes[random.Next(changes.Length)]();
            Solution forged = Read(file.ToJsonString());
            if (MeanOf(forged) is var mean && (mean < forged.Lower || mean > forged.Upper))
            {
                Assert.Equal(Verdict.Wrong, Verify(file.ToJsonString()).Verdict);
                falsified++;
            }
        });
        Assert.InRange(falsified, 15, 60);
    }

    /// <summary>Whether a number is a value, a weight or an age. Changing one leaves the file well formed.</summary>
    private static bool IsAmount(JsonNode leaf) =>
        Regex.IsMatch(
            leaf.GetPath(),
            @"(corners\[\d+\]|excess|splits\[\d+\]\[(?!1\])\d*[13579]\]|known\[\d+\]\[[2-9]\]|values.*\[[1-9]\])$"
        );

    internal static IEnumerable<JsonNode> Leaves(JsonNode? node) =>
        node switch
        {
            JsonObject members => members.SelectMany(member => Leaves(member.Value)),
            JsonArray items => items.SelectMany(Leaves),
            null => [],
            _ => [node],
        };
}
