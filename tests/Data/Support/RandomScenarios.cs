using System.Numerics;
using Fractions;

namespace DataTests;

/// <summary>Random scenarios, which between them use every key of the file format.</summary>
internal static class RandomScenarios
{
    private static readonly string[] Readings = ["a", "b", "c"];

    private enum RowKind
    {
        Dense,
        Sparse,
        Uniform,
        Rare,
        Absorbing,
        Periodic,
    }

    public static Scenario Draw(Random random)
    {
        int states = random.Next(20) == 0 ? random.Next(12, 19) : random.Next(1, 7);
        RowKind kind = random.Pick(Enum.GetValues<RowKind>());
        Fraction[]? ages = random.Next(2) == 0 ? null : AgePenalty(random);
        Fraction[][]? weights = random.Next(2) == 0 ? null : Weights(random, states);
        return new Scenario(
            Many(states, state => $"s{state + 1}"),
            Many(states, from => Row(random, kind, states, from)),
            Many(random.Next(1, 4), k => Sensor(random, $"sensor{k + 1}", states)),
            Percent(random, 0, 10, 55, 80, 100),
            initial: random.Next(states),
            ageCap: random.Pick(1, 2, 3, 5, 15),
            idle: random.Next(2) == 0,
            delay: random.Next(2),
            new Penalty((ages, weights))
        );
    }

    private static T[] Many<T>(int count, Func<int, T> item) => [.. Enumerable.Range(0, count).Select(item)];

    private static Fraction Percent(Random random, params int[] choices) => new(random.Pick(choices), 100);

    private static Transition[] Row(Random random, RowKind kind, int states, int from)
    {
        int[] all = Many(states, to => to);
        int[] few = [.. random.GetItems(all, random.Next(1, 4)).Distinct()];
        Fraction tiny = new(BigInteger.One, BigInteger.Pow(10, random.Pick(4, 6, 8, 10)));
        return kind switch
        {
            RowKind.Sparse => Distribution(random, few),
            RowKind.Uniform => Transition.Normalize(few.Select(to => (to, Fraction.One))),
            RowKind.Rare => Transition.Normalize(
                few.Select((to, k) => (to, k == 0 ? 1 - (tiny * (few.Length - 1)) : tiny))
            ),
            RowKind.Absorbing when from == 0 || random.Next(5) == 0 => Distribution(random, [from]),
            RowKind.Periodic => Distribution(random, [.. all.Where(to => states == 1 || to % 2 != from % 2)]),
            _ => Distribution(random, all),
        };
    }

    /// <summary>Shares out hundredths or thousandths, so that every probability is a short decimal.</summary>
    private static Transition[] Distribution(Random random, int[] targets)
    {
        int units = random.Pick(20, 100, 1000);
        int[] cuts = [0, .. Many(targets.Length - 1, _ => random.Next(units + 1)).Order(), units];
        return Transition.Normalize(targets.Select((to, k) => (to, new Fraction(cuts[k + 1] - cuts[k]))));
    }

    private static Sensor Sensor(Random random, string name, int states)
    {
        bool noisy = random.Next(2) == 0;
        (string, Fraction)[] Likelihoods(int state) =>
            [.. Distribution(random, noisy ? [0, 1, 2] : [random.Next(3)]).Select(at => (Readings[at.To], at.Exact))];
        Fraction? success = random.Next(2) == 0 ? null : Percent(random, 0, 30, 55, 100);
        return new Sensor(name, Many(states, Likelihoods), success, Percent(random, 0, 0, 0, 5, 150), null);
    }

    private static Fraction[] AgePenalty(Random random) =>
        [.. Many(random.Next(1, 8), _ => Percent(random, 0, 25, 100, 150, 900)).Order()];

    private static Fraction[][] Weights(Random random, int states) =>
        Many(states, state => Many(states, estimate => state == estimate ? 0 : Percent(random, 0, 50, 100, 500)));
}
