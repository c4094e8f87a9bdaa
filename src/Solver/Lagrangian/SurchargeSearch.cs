using System.Diagnostics;
using System.Numerics;
using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Finds the surcharge λ whose Lagrangian bound Σ weight · g(λ) − λ · M is highest, by Kelley's cutting-plane method.
/// </summary>
/// <remarks>
/// Each pass solves every kind of source at one λ, and adds the controllers that it finds to the
/// <see cref="CuttingPlanes"/>, whose top gives the next λ. Once that is near, passes also narrow each source's bracket
/// by a round, until the bound is within the gap of the top.
/// </remarks>
internal sealed class SurchargeSearch
{
    private const int MostKinds = 10_000;
    private const int MostRoughPasses = 16;
    private const int MostMovesInARow = 3;
    private const int MostRetreats = 4;
    private const double RoughGap = 0.05;
    private const double FarOff = 0.7;
    private const int RestartRounds = 4;

    private readonly Fleet fleet;
    private readonly Fraction? budget;
    private readonly SolveOptions options;
    private readonly CancellationToken stop;
    private readonly RelaxedSource[] sources;
    private readonly CuttingPlanes planes;
    private readonly Stopwatch clock = Stopwatch.StartNew();

    // The pulls that a slot may have on average.
    private readonly Fraction capacity;
    private (Fraction Lower, Fraction Surcharge, LowerBoundCertificate[] Certificates)? best;

    // The surcharge of the latest pass.
    private Fraction surcharge = Fraction.Zero;

    public SurchargeSearch(Fleet fleet, Fraction? budget, SolveOptions options, CancellationToken stop)
    {
        options.Validate();
        if (options.HoldsLastValue && budget is null)
        {
            LastValue.RequireExactSensors(fleet);
        }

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
        SolveOptions each = options with { Threads = Math.Max(1, options.Threads / fleet.Kinds.Length) };
        sources =
        [
            .. fleet.Kinds.Select(
                (kind, k) =>
                    new RelaxedSource(kind, fleet.Alone[k], copies[k], room + scenarioBytes[k] + FileSize.Frame, each)
            ),
        ];
        planes = new(sources, Numbers.ToDouble(capacity), Highest);
    }

    private double SecondsLeft => options.Seconds - clock.Elapsed.TotalSeconds ?? double.PositiveInfinity;

    private bool IsStopped => stop.IsCancellationRequested || SecondsLeft <= 0;

    /// <summary>
    /// A price divided by the weight has a limit, so a higher surcharge would change no source's problem.
    /// </summary>
    private double Highest => Limits.Price * fleet.Kinds.Max(kind => kind.Weight);

    private double Lower => Numbers.ToDouble(best!.Value.Lower);

    private bool IsClosed => planes.Ceiling <= Lower * (1 + options.Gap);

    /// <summary>Whether the bound is so loose that the controllers are a poor guide to its best λ.</summary>
    private bool IsFarOff => Lower < FarOff * planes.Ceiling;

    public LagrangianBound Run()
    {
        Approach();
        Narrow();
        Retreat();
        return Finish();
    }

    /// <summary>Finds λ roughly, from the controllers alone. With a limit on time, this gets a third of it.</summary>
    private void Approach()
    {
        Solve(Fraction.Zero, RoughGap, refine: false, SecondsLeft / 8);
        if (budget is { } share)
        {
            sources[0].AddSchedule(Numbers.ToDouble(share));
        }

        for (
            int pass = 0;
            pass < MostRoughPasses && !IsStopped && !(3 * clock.Elapsed.TotalSeconds > options.Seconds);
            pass++
        )
        {
            Fraction next = planes.Next(surcharge, 0.01 * planes.At(surcharge));
            if (next == surcharge)
            {
                return;
            }

            Solve(next, RoughGap, refine: false, SecondsLeft / 8);
        }
    }

    /// <summary>
    /// The bound is below the ceiling for two reasons: the brackets are open, and λ is not the best. Each pass either
    /// narrows the brackets or moves λ, whichever could gain more. A move is the cheaper, so it is favoured.
    /// </summary>
    private void Narrow()
    {
        double Spare() => SecondsLeft - (IsFarOff ? options.Seconds / 10 ?? 0 : 0);

        List<double> widths = [];
        for (
            int moves = 0;
            !(IsClosed || IsStopped || Spare() <= 0 || widths.Count == options.Rounds || Bracket.HasStalled(widths));

        )
        {
            double leastGain = Math.Max(sources.Sum(source => source.Width) / 4, options.Gap * Lower / 10);
            Fraction next = moves < MostMovesInARow ? planes.Next(surcharge, leastGain) : surcharge;
            if (
                next == surcharge
                && moves < MostMovesInARow
                && widths.Count > 0
                && sources.All(source => source.IsClosed)
            )
            {
                // This ends the search where the bound is 0, and so has no relative gap.
                return;
            }

            moves = next == surcharge ? 0 : moves + 1;

            // The brackets are on costs that include the surcharges, so they must be narrower than the gap.
            Solve(next, planes.ShareLeft(next) * options.Gap / 2, refine: moves == 0, Spare());
            if (moves == 0)
            {
                widths.Add((planes.Ceiling ?? planes.At(surcharge)) - Lower);
            }
        }
    }

    /// <summary>
    /// A coarse relaxation gives its monitor so much free information that it needs fewer pulls. So a lower λ can then
    /// give a higher bound.
    /// </summary>
    private void Retreat()
    {
        double last = double.NegativeInfinity;
        for (int pass = 0; pass < MostRetreats && IsFarOff && !IsStopped && !surcharge.IsZero && Lower > last; pass++)
        {
            last = Lower > 0 ? Lower : last;
            Solve(CuttingPlanes.Rounded(Numbers.ToDouble(surcharge) / 3), RoughGap, refine: false, SecondsLeft);
        }
    }

    /// <summary>
    /// Solves every source at one surcharge, in about so many seconds, and keeps the bound if it is better.
    /// </summary>
    private void Solve(Fraction next, double gap, bool refine, double seconds)
    {
        surcharge = next;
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

            sources[k].Solve(surcharge, gap, refine, limit.Token);
            return sources[k].Certificate;
        });
        Fraction lower = sources
            .Zip(found, (source, own) => source.Copies * source.Source.ExactWeight * own.Bound)
            .Aggregate(-surcharge * capacity, (sum, term) => sum + term);
        best = best?.Lower >= lower ? best : (lower, surcharge, found);
        options.SurchargeProgress?.Invoke(
            (Numbers.ToDouble(surcharge), Numbers.RoundedDown(RoundedDown(best.Value.Lower)))
        );
    }

    private LagrangianBound Finish()
    {
        (Fraction lower, Fraction certified, LowerBoundCertificate[] certificates) = best!.Value;
        double? share = budget is { } exact ? Numbers.ToDouble(exact) : null;
        using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (options.Seconds is { } seconds)
        {
            limit.CancelAfter(TimeSpan.FromSeconds(Math.Max(SecondsLeft, seconds / 5)));
        }

        // While the brackets are wide, the controllers know the best surcharge better than the certificates do.
        Fraction top = planes.Best ?? certified;
        int rounds = Math.Min(options.Rounds ?? RestartRounds, RestartRounds);
        SourceSolution[] solutions = ForEach(k => new SourceSolution(
            certificates[k],
            sources[k].RestartedAlphaVectors(top, share ?? 0, rounds, limit.Token)
                ?? sources[k].AlphaVectors(top, share ?? 0)
        ));
        if (WhyLoose(Numbers.ToDouble(certified)) is { } why)
        {
            options.Note?.Invoke($"the bound may be loose, as {why}");
        }

        return new LagrangianBound(
            fleet,
            budget,
            certified,
            RoundedDown(lower),
            Array.ConvertAll(fleet.KindOfEntry, kind => solutions[kind]),
            share is { } allowed ? sources[0].WithinBudget(allowed) : null
        )
        {
            HoldsLastValue = options.HoldsLastValue,
            Ceiling = planes.Ceiling is { } most
                ? Math.Max(Numbers.ToDouble(Decimals.Bound(most, Math.Ceiling)), Lower)
                : null,
        };
    }

    private string? WhyLoose(double at)
    {
        if (at >= 0.999 * Highest)
        {
            return "the surcharge reached the limit on a price; scale the penalties and prices down";
        }

        if (IsClosed || !Solution.AreFarApart(Lower, planes.Ceiling ?? double.PositiveInfinity))
        {
            return null;
        }

        FleetSource widest = sources.MaxBy(source => source.Width)!.Source;
        string who = budget is null ? widest.Place : "this source";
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
