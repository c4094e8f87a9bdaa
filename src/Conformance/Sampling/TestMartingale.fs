namespace AoiiVerified.Conformance

/// A test martingale for a series of random draws. Its value measures the evidence that they do not follow the claimed
/// distribution, which may be different for each draw and may depend on everything before it.
///
/// For a parameter θ, each draw x multiplies a product by exp(θx) / E[exp(θx)]. This is the likelihood ratio of an
/// exponentially tilted distribution to the claimed one. If the claim is true, the product is a martingale with mean 1,
/// and so is its average over several θ. By Ville's inequality, the probability that it ever reaches 1/α is at most α,
/// however many or few the draws.
type internal TestMartingale() =
    /// The values of θ. Small ones detect a slight error in many draws, and large ones a gross error in a few.
    static let tilts = [|
        for size in [ 0.02; 0.06; 0.2; 0.6; 2.0; 5.0; 12.0 ] do
            yield! [ size; -size ]
    |]

    static let factors = Array.map exp tilts

    /// (1 + age)^θ for each θ and each short age.
    static let powers = tilts |> Array.map (fun tilt -> Array.init 256 (fun age -> (1.0 + float age) ** tilt))

    /// The logarithm of the product, for each θ.
    let logs = Array.zeroCreate<float> tilts.Length
    let mutable trials = 0.0
    let mutable total = 0.0
    let mutable expected = 0.0

    /// log E[exp(θx)] for each θ, at the latest event's probability. Most tests have only one, and logarithms are slow.
    let divisors = Array.zeroCreate<float> tilts.Length

    let mutable latest = nan

    /// The logarithm of the mean of some numbers, from their logarithms.
    static member LogMean(logs: float[]) : float =
        let top = Array.max logs

        if System.Double.IsFinite top then
            top + log (logs |> Array.averageBy (fun own -> exp (own - top)))
        else
            top

    member _.Trials: float = trials

    /// How many of the events happened, or the sum of the ages.
    member _.Total: float = total

    /// What `Total` should be on average.
    member _.Expected: float = expected

    /// The logarithm of the martingale's value.
    member _.LogEvidence: float = TestMartingale.LogMean logs

    /// The logarithm of the evidence when the draws come from several runs, of which up to `runs` may share their
    /// random numbers. They can then be divided into that many sets of independent runs. By Hölder's inequality, the
    /// `runs`-th root of the whole product still has a mean of at most 1.
    member _.LogEvidenceSharing(runs: int) : float =
        TestMartingale.LogMean(logs |> Array.map (fun own -> own / float runs))

    /// Records whether an event of the given probability happened.
    member _.Add(chance: float, happened: bool) : unit =
        let x = if happened then 1.0 else 0.0
        trials <- trials + 1.0
        total <- total + x
        expected <- expected + chance

        for k in 0 .. tilts.Length - 1 do
            if chance <> latest then
                divisors[k] <- log (1.0 - chance + chance * factors[k])

            logs[k] <- logs[k] + tilts[k] * x - divisors[k]

        latest <- chance

    /// Records an age, given the probability of each age. Here x is log(1 + age), so that the same values of θ suit
    /// both short and long ages.
    member _.AddAge(law: (int * float) list, age: int) : unit =
        trials <- trials + 1.0
        total <- total + float age
        expected <- expected + (law |> List.sumBy (fun (own, chance) -> float own * chance))

        for k in 0 .. tilts.Length - 1 do
            let tilted (own: int) =
                if own < powers[k].Length then powers[k][own] else (1.0 + float own) ** tilts[k]

            logs[k] <- logs[k] + log (tilted age / (law |> List.sumBy (fun (own, chance) -> chance * tilted own)))

/// A test martingale for a whole table of distributions, such as the transition matrix. It adds up small errors from
/// many rows, which the tests of single entries would each miss.
///
/// It is the likelihood ratio of a Bayesian forecast to the claimed table. Each row has a Dirichlet prior centred on
/// the claim, so after n draws from it, of which m gave an entry of probability p, the forecast is (m + cp) / (n + c).
type internal TableMartingale() =
    /// The values of the prior's concentration c, over which the ratio is averaged.
    static let trusts = [| 1.0; 8.0; 64.0; 512.0; 4096.0 |]

    let logs = Array.zeroCreate<float> trusts.Length

    member _.LogEvidence: float = TestMartingale.LogMean logs

    /// Records that an entry of the given probability was drawn. `sofar` is that entry's own test, before this draw.
    member _.Add(chance: float, sofar: TestMartingale) : unit =
        for k in 0 .. trusts.Length - 1 do
            logs[k] <- logs[k] + log ((sofar.Total + trusts[k] * chance) / (sofar.Trials + trusts[k]) / chance)
