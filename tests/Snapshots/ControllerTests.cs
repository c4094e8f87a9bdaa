using System.Text.Json;
using System.Xml.Linq;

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
