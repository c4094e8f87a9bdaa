using System.Diagnostics;
using System.Numerics;
using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Finds the surcharge λ whose Lagrangian bound Σ weight · g(λ) − λ · M is highest, by Kelley's cutting-plane method.
/// </summary>
/// <remarks>
/// Each pass solves every kind of source at one λ. Every controller that is found costs a linear function of λ, and the
/// least of a source's lines is an upper bound on g. The next pass is at the top of that model. Passes are rough until
/// the top is near, and then as precise as was asked. The model only steers: the bound rests on the certificates alone.
/// </remarks>
internal sealed class SurchargeSearch
{
    private const int MostKinds = 10_000;
    private const int MostRoughPasses = 16;
    private const int MostPrecisePasses = 4;
    private const double RoughGap = 0.05;
    private const int RoughRounds = 2;
    private const int RestartRounds = 4;

    private readonly Fleet fleet;
    private readonly Fraction? budget;
    private readonly SolveOptions options;
    private readonly CancellationToken stop;
    private readonly RelaxedSource[] sources;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    // The pulls that a slot may have on average.
    private readonly Fraction capacity;
    private (Fraction Lower, Fraction Surcharge, LowerBoundCertificate[] Certificates)? best;

    public SurchargeSearch(Fleet fleet, Fraction? budget, SolveOptions options, CancellationToken stop)
    {
        options.Validate();
        Limits.Require(
            fleet.Kinds.Length,
            MostKinds,
            "different sources to solve for",
            "give alike sources a \"count\""
        );
        (this.fleet, this.budget, this.options, this.stop) = (fleet, budget, options, stop);
        capacity = budget ?? fleet.Pulls;
        int[] scenarioBytes =
        [
            .. fleet.Kinds.Select((kind, k) => At(kind, () => SolverLimits.Require(fleet.Alone[k]))),
        ];
        long written = fleet.KindOfEntry.Sum(kind => scenarioBytes[kind] + 100L);
        Limits.Require(written, Limits.TextBytes, "bytes of the fleet in exact fractions", "round its numbers");
        long room = Math.Min(Limits.TextBytes, (BoundFile.MostBytes - (2 * written)) * 9 / 20 / fleet.Kinds.Length);
        int[] copies = new int[fleet.Kinds.Length];
        Array.ForEach(fleet.EntryOf, entry => copies[fleet.KindOfEntry[entry]]++);
        sources =
        [
            .. fleet.Kinds.Select(
                (kind, k) =>
                    new RelaxedSource(kind, fleet.Alone[k], copies[k], room + scenarioBytes[k] + FileSize.Frame)
            ),
        ];
    }

    private double SecondsLeft => options.Seconds - clock.Elapsed.TotalSeconds ?? double.PositiveInfinity;

    private bool IsStopped => stop.IsCancellationRequested || SecondsLeft <= 0;

    /// <summary>
    /// A price divided by the weight has a limit, so a higher surcharge would change no source's problem.
    /// </summary>
    private double Highest => Limits.Price * fleet.Kinds.Max(kind => kind.Weight);

    private int ThreadsEach => Math.Max(1, options.Threads / sources.Length);

    public LagrangianBound Run()
    {
        SolveOptions precise = options with { Seconds = null, Threads = ThreadsEach, Progress = null, Note = null };
        SolveOptions rough = precise with
        {
            Gap = Math.Max(options.Gap, RoughGap),
            Rounds = Math.Min(options.Rounds ?? RoughRounds, RoughRounds),
        };

        // With a limit on time, the rough passes get a third of it at most.
        Fraction surcharge = Fraction.Zero;
        for (int pass = 0; pass < MostRoughPasses; pass++)
        {
            Solve(surcharge, rough, SecondsLeft / 8);
            (surcharge, bool isNear) = Next(surcharge, 0.002);
            if (isNear || IsStopped || 3 * clock.Elapsed.TotalSeconds > options.Seconds)
            {
                break;
            }
        }

        for (int pass = 0; pass < MostPrecisePasses && !IsStopped; pass++)
        {
            Solve(surcharge, precise, pass == 0 ? 0.7 * SecondsLeft : SecondsLeft);
            (surcharge, bool isNear) = Next(surcharge, Math.Max(options.Gap / 4, 1e-6));
            if (isNear)
            {
                break;
            }
        }

        return Finish(rough with { Rounds = Math.Min(options.Rounds ?? RestartRounds, RestartRounds) });
    }

    /// <summary>
    /// Solves every source at one surcharge, in about so many seconds, and keeps the bound if it is better.
    /// </summary>
    private void Solve(Fraction surcharge, SolveOptions each, double seconds)
    {
        double end = clock.Elapsed.TotalSeconds + seconds;
        LowerBoundCertificate[] found = ForEach(k =>
        {
            // Most solves end early, so one may take several times its even share of the time that is left.
            double left = end - clock.Elapsed.TotalSeconds;
            using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
            if (double.IsFinite(left))
            {
                double share = Math.Min(1, 3.0 * options.Threads / (sources.Length - k + (sources.Length > 1 ? 5 : 0)));
                limit.CancelAfter(TimeSpan.FromSeconds(Math.Max(left * share, 0)));
            }

            // A certificate also holds at any higher surcharge, so a better one from there is kept.
            LowerBoundCertificate? earlier = best?.Surcharge <= surcharge ? best.Value.Certificates[k] : null;
            LowerBoundCertificate latest = sources[k].Solve(surcharge, each, limit.Token);
            return earlier?.Bound > latest.Bound ? earlier : latest;
        });
        Fraction lower = sources
            .Zip(found, (source, own) => source.Copies * source.Source.ExactWeight * own.Bound)
            .Aggregate(-surcharge * capacity, (sum, term) => sum + term);
        best = best?.Lower >= lower ? best : (lower, surcharge, found);
        options.SurchargeProgress?.Invoke(
            (Numbers.ToDouble(surcharge), Numbers.RoundedDown(RoundedDown(best.Value.Lower)))
        );
    }

    /// <summary>
    /// The surcharge to try next, and whether the model promises no more than a share above the last one.
    /// </summary>
    private (Fraction Surcharge, bool IsNear) Next(Fraction last, double share)
    {
        double pulls = Numbers.ToDouble(capacity);
        double Model(double at) => sources.Sum(source => source.Copies * source.BestAt(at).At(at)) - (at * pulls);
        double Slope(double at) => sources.Sum(source => source.Copies * source.BestAt(at).Rate) - pulls;

        // While every known controller pulls too often, the model has no top. The cost of a slot over its pulls gives
        // the scale of λ.
        double from = Numbers.ToDouble(last);
        double far = Math.Min(Highest, Math.Max(3 * from, (Model(from) / pulls) + 1e-6));
        (double low, double high) = (0, far);
        for (int step = 0; step < 60; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Slope(middle) > 1e-9 * pulls ? (middle, high) : (low, middle);
        }

        Fraction next = Numbers.ParseExact(Numbers.Significant(low, 5));
        return (next, next == last || (high < far && Model(low) - Model(from) <= share * Model(low)));
    }

    private LagrangianBound Finish(SolveOptions forRestarts)
    {
        (Fraction lower, Fraction surcharge, LowerBoundCertificate[] certificates) = best!.Value;
        double? share = budget is { } exact ? Numbers.ToDouble(exact) : null;
        using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (options.Seconds is { } seconds)
        {
            limit.CancelAfter(TimeSpan.FromSeconds(Math.Max(SecondsLeft, seconds / 5)));
        }

        SourceSolution[] solutions = ForEach(k => new SourceSolution(
            certificates[k],
            sources[k].RestartedAlphaVectors(surcharge, share ?? 0, forRestarts, limit.Token)
                ?? sources[k].AlphaVectors(surcharge, share ?? 0, ThreadsEach)
        ));
        if (WhyLoose(Numbers.ToDouble(surcharge)) is { } why)
        {
            options.Note?.Invoke($"the bound may be loose, as {why}");
        }

        return new LagrangianBound(
            fleet,
            budget,
            surcharge,
            RoundedDown(lower),
            Array.ConvertAll(fleet.KindOfEntry, kind => solutions[kind]),
            share is { } most ? sources[0].WithinBudget(most) : null
        );
    }

    private string? WhyLoose(double surcharge)
    {
        RelaxedSource[] wide = Array.FindAll(sources, source => source.Gap > options.Gap);
        if (surcharge >= 0.999 * Highest)
        {
            return "the surcharge reached the limit on a price; scale the penalties and prices down";
        }

        if (wide.MaxBy(source => source.Gap)?.Source is not { } widest)
        {
            return null;
        }

        string who = budget is null
            ? $"source {Names.Quote(widest.Name)}{(wide.Length > 1 ? $" and {wide.Length - 1} more" : "")}"
            : "this source";
        return new BeliefMdp(widest.Scenario).Chain.Classes.Length > 1
            ? $"{who} can end in several closed classes, and only the cheapest counts"
            : $"the bracket stayed wide for {who}; allow more seconds or rounds"
                + (options.Nodes is null ? "" : ", or more nodes");
    }

    /// <summary>Rounds a sum that is not negative down to eight digits.</summary>
    private static Fraction RoundedDown(Fraction sum)
    {
        Fraction unit = Decimals.Unit(Numbers.ToDouble(sum) * 1e-7).Exact;
        Fraction units = sum / unit;
        return unit * new Fraction(BigInteger.Divide(units.Numerator, units.Denominator));
    }

    /// <summary>Works on every kind of source, several at a time.</summary>
    private T[] ForEach<T>(Func<int, T> work) =>
        OrderedJobs.Map(sources.Length, options.Threads, k => At(sources[k].Source, () => work(k)));

    private T At<T>(FleetSource source, Func<T> work) => budget is null ? Fleet.At(source, work) : work();
}
