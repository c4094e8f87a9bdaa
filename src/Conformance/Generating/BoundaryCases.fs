// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Pairs of cases on either side of a decision boundary, for a program that gives its choices but no action values. In
/// a random case one action is clearly best, so a slightly wrong look-ahead still chooses it. In a pair, the same two
/// actions nearly tie, and each is best in one case. Almost any error in their values then changes one of the choices.
module internal AoiiVerified.Conformance.BoundaryCases

open System
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The most pairs that are drawn in search of one that exposes a given mistake.
let private mostPairs = 200

let private beforeLastSlot (case: Case) =
    let header = case.Header
    let problem = Translate.inDoubles header
    header, problem, Seq.last (RandomHistory.beliefs problem case)

let private values (case: Case) : float[] =
    let _, problem, known = beforeLastSlot case
    Search.actionValues problem LookAhead.noTerminalCost case.Depth known

let private best (values: float[]) : int = Array.IndexOf(values, Array.min values)

/// Draws a case and a second matrix. If their best actions differ, the mixture of the two matrices is bisected to where
/// each action leads by about the margin. That fails where an estimate changes, as the values jump there.
let private tryPair (features: Generate.Features) (depth: int) (margin: float) (random: Random) : (Case * Case) option =
    let shape: Generate.Shape = {
        Chain = RandomScenario.Dense
        States = 3, 3
        Sensors = 2, 2
        Caps = [ 3 ]
        Depths = depth, depth
        Slots = 3, 3
    }

    let case = Generate.case features shape random
    let other = ExtremeCases.sticky random case.Rows.Length

    let mixed (share: Fraction) = {
        case with
            Rows = (case.Rows, other) ||> List.map2 (List.map2 (fun own others -> own + share * (others - own)))
    }

    let first, second = best (values case), best (values (mixed Fraction.One))

    let rec bisect (winner: int) (low: Fraction, high: Fraction) (steps: int) : Case option =
        let middle = (low + high) / Fraction 2
        let found = values (mixed middle)
        let lead, aim = found[second] - found[first], (if winner = first then margin else -margin)

        if abs (lead - aim) < margin / 3.0 then
            Some(mixed middle) |> Option.filter (fun _ -> best found = winner)
        elif steps = 0 then
            None
        else
            bisect winner (if lead > aim then middle, high else low, middle) (steps - 1)

    let side (winner: int) =
        bisect winner (Fraction.Zero, Fraction.One) (int (Math.Log2(1.0 / margin)) + 3)

    if first = second then
        None
    else
        side first |> Option.bind (fun one -> side second |> Option.map (fun two -> one, two))

/// Whether a program with this mutation makes a choice that is wrong by half the margin, however it breaks ties.
let private exposes (mutation: Mutation) (margin: float) (case: Case) : bool =
    let header, problem, known = beforeLastSlot case

    let rule, variant =
        Rule.create (margin / 2.0) false, Variant.Variant(header, problem, [ mutation ], Variant.styles.Head)

    let right = Search.ranges problem (Rule.mayBeLargest rule) LookAhead.noTerminalCost case.Depth known

    VariantSearch.actionValues
        header.Scenario
        rule
        variant
        infinity
        case.Depth
        (variant.Start(known.Estimate, known.Belief))
    |> Option.exists (fun wrong ->
        let allowed, chosen = Rule.mayBeLeast rule right, Rule.mayBeLeast (Rule.create 1e-9 false) wrong
        chosen |> List.forall (fun action -> not (List.contains action allowed)))

/// A pair with this lead. If a mutation is given, one of the two is a case in which it changes the choice.
let pair
    (features: Generate.Features)
    (depth: int, margin: float, mutation: Mutation option)
    (random: Random)
    : Case * Case =
    let suits (drawn: int, (one: Case, two: Case)) =
        drawn >= mostPairs
        || mutation |> Option.forall (fun own -> List.exists (exposes own margin) [ one; two ])

    Seq.initInfinite (fun _ -> tryPair features depth margin random)
    |> Seq.choose id
    |> Seq.indexed
    |> Seq.find suits
    |> snd

/// The depth, the margin and the mutation of each pair. A margin of 3e-4 shows even in single precision, and the finer
/// pairs catch smaller errors.
let wanted (features: Generate.Features) : (int * float * Mutation option) list =
    let mutations = [
        yield! [ OpenLoop; DepthShort; DepthLong; Discounted(0.9, false) ]
        yield! [ SuccessIsOne; SuccessFactorLeftOut; ErasureBranchLeftOut; SuccessSwapped ]
        if features.Prices then
            yield! [ PricesLeftOut; PriceAtRootOnly; PriceOnDelivery; IdleAtRootOnly ]
        if features.Channels then
            yield! [ OneChannel; ChannelsMultiplied ]
        if features.Noise then
            NoiseLeftOutOfProbability
        if features.ZeroDelay then
            ProbabilityBeforeAdvancing
    ]

    [ for mutation in mutations -> 2, 3e-4, Some mutation ]
    @ [ 2, 1e-6, Some(Discounted(0.999, false)); 2, 1e-6, None; 3, 3e-4, None ]
