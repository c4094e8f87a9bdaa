namespace AoiiVerified.Conformance

/// Evidence against the law of a series of draws, where each draw's law may depend on all that came before.
///
/// For a tilt θ, a draw x multiplies the evidence by exp(θx) / E[exp(θx)], the likelihood ratio of the tilted law to
/// the true one. Under the true law that product is a martingale of mean 1, and so is its average over several θ.
/// By Ville's inequality it ever reaches 1/α with probability at most α, however many or few the draws.
type internal TestMartingale() =
    static let tilts = [|
        for size in [ 0.02; 0.06; 0.2; 0.6; 2.0; 5.0; 12.0 ] do
            yield! [ size; -size ]
    |]

    static let factors = Array.map exp tilts

    let logs = Array.zeroCreate<float> tilts.Length
    let mutable trials = 0.0
    let mutable total = 0.0
    let mutable expected = 0.0

    /// The logarithm of the mean of some numbers, from their logarithms.
    static member LogMean(logs: float[]) : float =
        let top = Array.max logs

        if System.Double.IsFinite top then
            top + log (logs |> Array.averageBy (fun own -> exp (own - top)))
        else
            top

    member _.Trials: float = trials

    /// The events that happened, or the sum of the ages.
    member _.Total: float = total

    member _.Expected: float = expected

    member _.LogEvidence: float = TestMartingale.LogMean logs

    /// The evidence from several runs, of which up to this many may share their random numbers. They then fall into
    /// that many sets of independent runs, and by Hölder's inequality this root of the product has mean at most 1.
    member _.LogEvidenceSharing(runs: int) : float =
        TestMartingale.LogMean(logs |> Array.map (fun own -> own / float runs))

    /// An event of the given probability happened, or did not.
    member _.Add(chance: float, happened: bool) : unit =
        let x = if happened then 1.0 else 0.0
        trials <- trials + 1.0
        total <- total + x
        expected <- expected + chance

        for k in 0 .. tilts.Length - 1 do
            logs[k] <- logs[k] + tilts[k] * x - log (1.0 - chance + chance * factors[k])

    /// An age was drawn from a law. The martingale is on log(1 + age), so that one size of tilt suits short and long ages.
    member _.AddAge(law: (int * float) list, age: int) : unit =
        trials <- trials + 1.0
        total <- total + float age
        expected <- expected + (law |> List.sumBy (fun (own, chance) -> float own * chance))

        for k in 0 .. tilts.Length - 1 do
            let tilted (own: int) = (1.0 + float own) ** tilts[k]
            logs[k] <- logs[k] + log (tilted age / (law |> List.sumBy (fun (own, chance) -> chance * tilted own)))

/// Evidence against a whole table of distributions, which gathers small errors from many rows. It is the likelihood
/// ratio of a forecast that learns each row from its earlier draws, and so is a martingale too.
type internal TableMartingale() =
    /// For how many draws the forecast still trusts the row as given.
    static let trusts = [| 1.0; 8.0; 64.0; 512.0; 4096.0 |]

    let logs = Array.zeroCreate<float> trusts.Length

    member _.LogEvidence: float = TestMartingale.LogMean logs

    /// An entry of the given probability was drawn. `sofar` holds the earlier draws from its row.
    member _.Add(chance: float, sofar: TestMartingale) : unit =
        for k in 0 .. trusts.Length - 1 do
            logs[k] <- logs[k] + log ((sofar.Total + trusts[k] * chance) / (sofar.Trials + trusts[k]) / chance)
