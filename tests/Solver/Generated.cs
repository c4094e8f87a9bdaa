using System.Text.Json.Nodes;

namespace SolverTests;

/// <summary>
/// Small scenarios with every feature of the general model, and the awkward chains and channels often. Exact
/// sensors may still give a state several readings.
/// </summary>
internal static class Generated
{
    public static Scenario Scenario(Random random, bool exact = false)
    {
        int states = random.Next(1, 5);
        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
        JsonArray Many(int count, Func<int, JsonNode> item) => new([.. Enumerable.Range(0, count).Select(item)]);
        JsonObject Distribution(string prefix, int count)
        {
            int[] weights = [.. Enumerable.Range(0, count).Select(_ => Pick(0, 1, 2, 7))];
            weights[random.Next(count)]++;
            return new(
                weights.Select(
                    (weight, k) => KeyValuePair.Create($"{prefix}{k}", (JsonNode?)$"{weight}/{weights.Sum()}")
                )
            );
        }

        string kind = Pick("mixing", "mixing", "mixing", "absorbing", "periodic", "nearly periodic");
        JsonNode Row(int state) =>
            kind == "absorbing" && state > 0 && random.Next(2) == 0 ? new JsonObject { [$"s{state}"] = 1 }
            : kind == "periodic" || (kind == "nearly periodic" && state > 0)
                ? new JsonObject { [$"s{(state + 1) % states}"] = 1 }
            : Distribution("s", states);

        JsonNode Sensor(int position)
        {
            bool noisy = random.Next(2) == 0;
            return new JsonObject
            {
                ["name"] = $"sensor{position}",
                ["reads"] = Many(states, state =>
                    noisy ? Distribution(exact ? $"r{state}." : "r", 3) : $"r{(exact ? state : random.Next(3))}"
                ),
                ["success"] = Pick(null, null, "0", "1/3", "1"),
                ["price"] = Pick(0, 0, 0.05, 1),
            };
        }

        int penalty = 0;
        JsonObject scenario = new()
        {
            ["format"] = "aoii-scenario/1",
            ["states"] = Many(states, state => $"s{state}"),
            ["transitions"] = Many(states, Row),
            ["sensors"] = Many(random.Next(1, 3), Sensor),
            ["success"] = Pick(0, 0.2, 0.8, 1),
            ["initial"] = $"s{random.Next(states)}",
            ["idle"] = Pick(false, true),
            ["delay"] = Pick(0, 1),
            ["penalty"] = new JsonObject
            {
                ["age"] = Pick(null, Many(random.Next(1, 5), _ => penalty += random.Next(3))),
                ["weights"] = Pick(null, Many(states, i => Many(states, j => i == j ? 0 : Pick(0, 0.5, 1, 4)))),
            },
        };
        return AoiiVerified.Formats.Scenario.Parse(scenario.ToJsonString());
    }
}
