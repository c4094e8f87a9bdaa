/// Recognises a program whose formulas are right but whose numbers are rounded, either when they are printed or by
/// single-precision arithmetic.
module internal AoiiVerified.Conformance.RoundedNumbers

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.VariantRun
open AoiiVerified.Conformance.Variant

/// A tolerance wide enough that scores which single precision cannot tell apart count as tied.
let private loose: Rule = { Tolerance = 1e-5; Relative = 1e-6; Strict = false }

let private pairs (evidence: Evidence) : Pair seq =
    let right = Variant(evidence.Header, evidence.Judge.Problem, [], styles.Head)

    follow loose right evidence.Start.Beliefs.Head.Belief.Value numbersAhead evidence
    |> Seq.collect (fun step ->
        Seq.concat [ beliefPairs right step; probabilityPairs right step; valuePairs loose evidence right step ])

let private error (((low, high), actual): Pair) =
    max 0.0 (max (low - actual) (actual - high))

let private rounded (digits: int) (value: float) =
    Double.Parse(Numbers.Significant(value, digits), Globalization.CultureInfo.InvariantCulture)

/// Whether the program's number is the right one, rounded to this many decimal places.
let private hasDecimals (decimals: int) (pair: Pair) =
    let scale = 10.0 ** float decimals
    abs (snd pair * scale - round (snd pair * scale)) < 1e-4 && error pair * scale <= 0.5001

/// Whether the program's number is the right one, rounded to this many significant digits. An error under 1e-12 is
/// always allowed, since ordinary arithmetic in doubles may cause it.
let private hasDigits (digits: int) (pair: Pair) =
    let actual = snd pair
    let lastPlace = 10.0 ** (floor (log10 (abs actual)) + 1.0 - float digits)
    rounded digits actual = actual && error pair <= max 1e-12 (0.5001 * lastPlace)

/// Whether a number is a single-precision value, printed to any number of digits.
let private isSingle (value: float) =
    [ 1..17 ] |> List.exists (fun digits -> rounded digits (float (float32 value)) = value)

/// The rounding that explains every number in the evidence, if any does. Two decimal places are the fewest that are
/// recognised, so no error may exceed 0.006, or 1e-5 of a large number.
let diagnose (evidence: Evidence list) : KnownMistakes.Mistake option =
    let all = evidence |> Seq.collect pairs |> Seq.cache

    let allWithin (bound: float) =
        all |> Seq.forall (fun pair -> error pair <= max bound (1e-5 * abs (fst (fst pair))))

    // R's jsonlite rounds to decimals, except that it gives the smallest numbers a few significant digits.
    let printedShort digits =
        let tinyAndShort (pair: Pair) =
            abs (snd pair) < 1e-4 && List.exists (fun own -> hasDigits own pair) [ 1..digits ]

        Seq.forall (fun pair -> hasDecimals (digits - 1) pair || tinyAndShort pair) all
        || Seq.forall (hasDigits digits) all

    // NumPy prints an array with eight decimals, in fixed or in scientific form. Other columns may be exact.
    let byNumPy (pair: Pair) =
        hasDecimals 8 pair || hasDigits 9 pair || error pair <= 1e-12

    // Rounding affects many numbers. If only one is slightly off, the cause is something else.
    let widespread () =
        all |> Seq.filter (fun pair -> error pair > 1e-11) |> Seq.tryItem 1 |> Option.isSome

    // A program may keep its belief in singles and sum it in doubles.
    let stored =
        match evidence |> Seq.collect _.Slots |> Seq.choose (fun slot -> Option.ofObj slot.Answers.Belief) with
        | beliefs when Seq.isEmpty beliefs -> Seq.map snd all
        | beliefs -> Seq.collect Seq.concat beliefs

    if not (allWithin 0.006 && widespread ()) then
        None
    elif List.exists printedShort [ 3..9 ] || Seq.forall byNumPy all then
        Some KnownMistakes.fewDigits
    elif allWithin 1e-4 && Seq.forall isSingle stored then
        let isAllowed = evidence |> List.exists (fun one -> Rule.allowsSingles one.Judge.Settings.Rule)
        let found = KnownMistakes.singlePrecision

        Some(
            if isAllowed then
                { found with Fix = "Compute in doubles: these errors are too large even so." }
            else
                found
        )
    else
        None
