using System.Text.Json.Nodes;
using AoiiVerified.Conformance;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>No part of a fleet's or a budget's bound can be changed so that it claims more than it shows.</summary>
public sealed class BoundForgeryTests
{
    private const string OfFleet = "bound-1.json";
    private const string OfBudget = "bound-budget.json";
    private const string BadSum = "Σ weight · g − surcharge · pulls is only";
    private const string BadSource = "with the surcharge is not shown";

    [Theory]
    [InlineData(OfFleet)]
    [InlineData(OfBudget)]
    public void ASavedBoundHoldsAndIsWrittenBackUnchanged(string file)
    {
        string path = Repository($"tests/saved/{file}");
        Assert.Equal(Verdict.Pass, VerifyBound(File.ReadAllText(path)).Verdict);
        Assert.Equal(File.ReadAllText(path), LagrangianBound.Load(path).ToJson());
    }

    [Theory]
    [InlineData(OfFleet, BadSum, "lower=+1e-6")]
    [InlineData(OfFleet, BadSum, "fleet.pulls=2")]
    [InlineData(OfFleet, BadSum, "fleet.sources.0.count=1")]
    [InlineData(OfFleet, BadSum, "surcharge=+0.01")]
    [InlineData(OfFleet, BadSource, "surcharge=0")]
    [InlineData(OfFleet, BadSource, "fleet.sources.0.weight=2")]
    [InlineData(OfFleet, BadSource, "fleet.sources.0.scenario.success=1")]
    [InlineData(OfFleet, BadSource, "fleet.sources.0.scenario.sensors.0.price=0")]
    [InlineData(OfFleet, "for source \"tank\"", "solutions.2.lower=+0.01", "lower=+0.02")]
    [InlineData(OfFleet, "for source \"pump\"", "solutions.1.lower=+0.01")]
    [InlineData(OfFleet, "negative", "surcharge=-1")]
    [InlineData(OfBudget, BadSum, "lower=+1e-6")]
    [InlineData(OfBudget, BadSum, "budget=0.1001")]
    [InlineData(OfBudget, BadSource, "surcharge=0.9")]
    [InlineData(OfBudget, BadSource, "solutions.0.lower=+1e-4", "lower=+1e-4")]
    [InlineData(OfBudget, BadSource, "scenario.success=0.7")]
    public void AForgeryIsWrong(string file, string flaw, params string[] edits) =>
        AssertRefused(Verdict.Wrong, flaw, VerifyBound(Edited(file, edits)));

    [Theory]
    [InlineData(OfFleet, "of one scenario and one weight", "solutions.0.sources=[0, 1]")]
    [InlineData(OfFleet, "source \"door\" has two solutions", "solutions.0.sources=[0, 0]")]
    [InlineData(OfFleet, "source \"door\" has no solution", "solutions=[]")]
    [InlineData(OfFleet, "unknown key \"budget\"", "budget=0.1")]
    [InlineData(OfFleet, "write it out in place", "fleet.sources.0.scenario=\"door.json\"")]
    [InlineData(OfFleet, "\"weight\" must be", "fleet.sources.0.weight=-1")]
    [InlineData(OfFleet, "\"values\" needs 4 numbers", "solutions.0.alphaVectors.0.values=[0]")]
    [InlineData(OfBudget, "budget", "budget=-1")]
    [InlineData(OfBudget, "there is no node", "controller.start=1000")]
    public void AMalformedBoundIsUnusable(string file, string cause, params string[] edits) =>
        AssertRefused(Verdict.Unusable, cause, VerifyBound(Edited(file, edits)));

    [Fact]
    public void ATrueBoundOfAnotherFleetIsRefused()
    {
        Fleet fleet = LagrangianBound.Load(Repository($"tests/saved/{OfFleet}")).Fleet;
        Assert.Equal(Verdict.Pass, VerifyBound(Edited(OfFleet), fleet).Verdict);
        Fleet easier = fleet.WithScenarios(scenario => scenario.WithSuccess(1));
        Assert.All([fleet.WithPulls(2), easier], other =>
            Assert.NotEqual(Verdict.Pass, VerifyBound(Edited(OfFleet), other).Verdict)
        );
    }

    private static void AssertRefused(Verdict verdict, string cause, Outcome outcome)
    {
        Assert.Contains(cause, outcome.Summary, StringComparison.Ordinal);
        Assert.Equal(verdict, outcome.Verdict);
    }

    /// <summary>A saved file after edits of the form PATH=JSON, or PATH=+NUMBER to add to a number.</summary>
    private static string Edited(string file, params string[] edits)
    {
        JsonNode root = JsonNode.Parse(File.ReadAllText(Repository($"tests/saved/{file}")))!;
        foreach (string[] edit in edits.Select(one => one.Split('=')))
        {
            string[] path = edit[0].Split('.');
            JsonNode parent = path[..^1]
                .Aggregate(root, (node, key) => int.TryParse(key, out int at) ? node[at]! : node[key]!);
            JsonNode value = JsonNode.Parse(edit[1].TrimStart('+'))!;
            parent[path[^1]] = edit[1][0] == '+' ? (decimal)parent[path[^1]]! + (decimal)value : value;
        }

        return root.ToJsonString();
    }
}
