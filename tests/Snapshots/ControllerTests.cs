using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using AoiiVerified.Formats;

namespace Snapshots;

/// <summary>A solution's finite-state controller and lower bound, as used by compare, trace and replay.</summary>
public sealed class ControllerTests : Workspace
{
    [Fact]
    public void AControllerMeetsItsBoundsAndItsTracesVerify()
    {
        Assert.Equal(0, Run("solve smoke-alarm.json --rounds 4 -o solved.json").Status);
        JsonElement solved = JsonDocument.Parse(File.ReadAllText(In("solved.json"))).RootElement;
        (double lower, double upper) = (
            solved.GetProperty("lower").GetDouble(),
            solved.GetProperty("upper").GetDouble()
        );

        const string Compare = "compare smoke-alarm.json --policy random,controller --solution solved.json";
        Result compared = Run(
            $"{Compare} --estimator map,age-aware --age-cap none --slots 1e5 --format json --plot p.svg"
        );
        JsonElement[] rows = [.. JsonDocument.Parse(compared.Output).RootElement.EnumerateArray()];
        double Of(string key) => rows[^1].GetProperty(key).GetDouble();
        Assert.Equal(["map", "age-aware", "given"], rows.Select(row => row.GetProperty("estimator").GetString()));
        Assert.Equal(upper, Of("total"), 2.5 * Of("totalCi95"));
        Assert.Equal((lower, Of("total") - lower), (Of("lowerBound"), Of("aboveBound")));
        Assert.Contains(XDocument.Load(In("p.svg")).Descendants(), element => element.Value == "lower bound");

        const string Trace = "trace smoke-alarm.json --policy controller --solution solved.json --slots 40";
        (string model, string spec) = (Run(Trace).Output, Run($"{Trace} --engine spec").Output);
        Assert.Equal(0, RunOn(model + spec, "verify --strict --tolerance 1e-12 --solution solved.json").Status);
        Assert.Equal(model.Split('\n')[1..], RunOn(model, "replay").Output.Split('\n')[1..]);

        Result other = Run($"{Compare} --success 0.5");
        Assert.Equal(2, other.Status);
        Assert.Contains("solved.json cannot be used on smoke-alarm.json", other.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void ALastValueBoundStandsOnlyBesideTheRowsThatItBounds()
    {
        Assert.Equal(0, Run("solve door.json --estimator last-value --rounds 3 -o held.json").Status);
        Assert.Equal(0, Run("solve door.json --rounds 3 -o free.json").Status);
        Assert.Contains(
            "no last-value policy has a mean cost below",
            Run("verify held.json").Output,
            StringComparison.Ordinal
        );
        (double held, double free) = (Solution.Load(In("held.json")).Lower, Solution.Load(In("free.json")).Lower);

        const string Compare =
            "compare door.json --policy mpc:1,controller:last-value --estimator map,last-value "
            + "--age-cap none --slots 2000 --format json --plot p.svg --solution held.json";
        (string?, string?, double?, string?)[] Rows(string line) =>
            [
                .. from row in JsonNode.Parse(Run(line).Output)!.AsArray()
                select (
                    (string?)row["policy"],
                    (string?)row["estimator"],
                    (double?)row["lowerBound"],
                    (string?)row["boundEstimator"]
                ),
            ];
        (string?, string?, double?, string?)[] holding =
        [
            ("mpc:1", "last-value", held, "last-value"),
            ("controller:last-value", "last-value", held, "last-value"),
        ];
        Assert.Equal([("mpc:1", "map", null, null), .. holding], Rows(Compare));
        Assert.Equal([("mpc:1", "map", free, null), .. holding], Rows($"{Compare} --solution free.json"));
        string[] labels = [.. XDocument.Load(In("p.svg")).Descendants().Select(element => element.Value)];
        Assert.Superset(new HashSet<string> { "lower bound", "lower bound, last-value" }, labels.ToHashSet());

        Result other = Run("compare door.json --policy controller --solution held.json");
        Assert.Equal(2, other.Status);
        Assert.Contains("it is for the policy controller:last-value", other.Errors, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("controller:last-value", "", "--estimator last-value")]
    [InlineData("controller", " --budget 0.1", "--nodes 50")]
    [InlineData("controller:last-value", " --budget 0.1", "--estimator last-value")]
    [InlineData("gain-index:last-value", " --budget 0.1", "--estimator last-value")]
    public void ASolvedPolicysTracesVerify(string policy, string budget, string options)
    {
        Assert.Equal(0, Run($"solve door.json{budget} {options} --rounds 1 -o solved.json").Status);
        string trace = $"trace door.json --policy {policy}{budget} --solution solved.json --slots 200";
        (string model, string spec) = (Run(trace).Output, Run($"{trace} --engine spec").Output);
        Assert.Contains(
            "\"sensor\":\"switch\"",
            model.Replace(" ", "", StringComparison.Ordinal),
            StringComparison.Ordinal
        );
        Assert.Equal(0, RunOn(model + spec, "verify --strict --solution solved.json").Status);

        // Round-robin pulls as often, but not when the table does.
        string paced = Run($"trace door.json --policy round-robin --estimator last-value{budget} --slots 200").Output;
        string claimed = paced.Replace("round-robin", policy, StringComparison.Ordinal);
        Assert.Equal(policy[0] == 'c' ? 1 : 0, RunOn(claimed, "verify --solution solved.json").Status);
    }

    // Here it is best to hold the likelier state for ever, which only a budget allows.
    [Fact]
    public void ABudgetOfOneLetsALastValuePolicyIdle()
    {
        File.WriteAllText(
            In("coin.json"),
            """
            {"format": "aoii-scenario/1", "states": [0, 1], "transitions": [[0.9, 0.1], [0.9, 0.1]],
             "sensors": [{"name": "s", "reads": [0, 1]}]}
            """
        );
        Assert.Equal(0, Run("solve coin.json --estimator last-value -o busy.json").Status);
        const string Policy = "coin.json --budget 1 --policy controller:last-value";
        string row = Run($"compare {Policy} --solution busy.json --age-cap none --slots 2000 --format json").Output;
        Assert.InRange((double)JsonNode.Parse(row)![0]!["lowerBound"]!, 0.11, 1.0 / 9);
        string unsolved = Run(
            "compare coin.json --budget 1 --policy random --estimator last-value "
                + "--solution busy.json --age-cap none --slots 2000"
        ).Output;
        Assert.DoesNotContain("bound", unsolved, StringComparison.Ordinal);
        Assert.Equal(0, RunOn(Run($"trace {Policy}").Output, "verify").Status);
    }

    [Fact]
    public void AFleetsLastValueTraceIsHeldToThatEstimator()
    {
        File.WriteAllText(
            In("pair.json"),
            """{"format":"aoii-fleet/1","pulls":1,"sources":[{"name":"n","scenario":"door.json","count":2}]}"""
        );
        Assert.Equal(0, Run("solve pair.json --estimator last-value --rounds 1 -o held.json").Status);
        Assert.Equal(
            0,
            RunOn(Run("trace pair.json --policy gain-index:last-value --solution held.json").Output, "verify").Status
        );
        string guessing = Run("trace pair.json --policy mpc:1 --estimator age-aware --slots 200").Output;
        Assert.Equal(
            1,
            RunOn(guessing.Replace("mpc:1", "gain-index:last-value", StringComparison.Ordinal), "verify").Status
        );
    }

    [Fact]
    public void AControllerThatNeverPullsOrFlickersIsNotExportedInSilence()
    {
        Result solved = Run("solve door.json --budget 0.001 --nodes 10 --rounds 1 -o sparing.json");
        Result exported = Run("show sparing.json --format c");
        Assert.Equal((0, 0), (solved.Status, exported.Status));
        Assert.All([solved.Errors, exported.Errors], errors =>
            Assert.Contains("the controller never pulls", errors, StringComparison.Ordinal)
        );
        Assert.Contains("the estimate changes in 100% of the slots", exported.Errors, StringComparison.Ordinal);

        Assert.Equal(0, Run("solve door.json --budget 0.1 --estimator last-value --rounds 1 -o held.json").Status);
        Assert.Equal("", Run("show held.json --format c").Errors);
    }

    [Fact]
    public void AWideBracketIsNotHeldAgainstThePolicies()
    {
        const string Compare =
            "compare fire-freeze --success 0.5 --policy controller,mpc:1 --age-cap none --slots 1000";
        Result wide = Run($"{Compare} --solution solution-fire-freeze.json");
        Assert.Contains(
            "gap is 7.23%, so other policies may beat its controller",
            wide.Errors,
            StringComparison.Ordinal
        );
        Assert.Contains("the optimum could be as high as 1.0286213", wide.Output, StringComparison.Ordinal);

        Result narrow = Run(Compare);
        Assert.Contains("above bound", narrow.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("loose", narrow.Output + narrow.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void WithNoFileItSolvesFirstAndSaysWhyACapHidesTheBound()
    {
        Result result = Run("compare four-states.json --success 1 --policy controller --slots 100");
        Assert.Equal(0, result.Status);
        Assert.Contains(
            "the lower bound is not shown, as it is on the uncapped",
            result.Errors,
            StringComparison.Ordinal
        );
        Assert.Contains("controller  given", result.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("bound", result.Output, StringComparison.Ordinal);
    }
}
