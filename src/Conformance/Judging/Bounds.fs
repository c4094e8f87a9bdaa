// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// What counts as right when ties may be broken any way.
module internal AoiiVerified.Conformance.Bounds

open System.Numerics
open AoiiVerified.Formats
open AoiiVerified.Spec

/// How close an answer must be, and whether ties must follow the product's own rule.
type Rule = { Tolerance: float; Strict: bool }

/// Rounding may put a gap on either side of the tie tolerance when it is this close to it.
let private edge = 1e-12

/// Half a unit in the twelfth significant digit, so that printing twelve digits is always enough.
let private printing = 5e-12

/// Whether a number lies between two bounds, give or take the tolerance. NaN never does.
let within (rule: Rule) (low: float, high: float) (actual: float) : bool =
    let slack (bound: float) =
        max rule.Tolerance (printing * abs bound)

    actual >= low - slack low && actual <= high + slack high

/// The positions that may be chosen as least, given a range for each score.
let mayBeLeast (rule: Rule) (ranges: (float * float)[]) : int list =
    let tie = Ties.tolerance<float>()
    let lowest = ranges |> Array.minBy fst |> fst
    let leastHigh = ranges |> Array.minBy snd |> snd
    let reach = tie + edge + (if rule.Strict then 0.0 else rule.Tolerance)

    // The strict rule never goes past a position that is certain to tie.
    let last =
        ranges
        |> Array.tryFindIndex (fun (_, high) -> rule.Strict && high - lowest <= tie - edge)
        |> Option.defaultValue (ranges.Length - 1)

    [
        for position in 0..last do
            if fst ranges[position] - leastHigh <= reach then
                position
    ]

let mayBeLargest (rule: Rule) (scores: float[]) : int list =
    mayBeLeast rule (scores |> Array.map (fun score -> -score, -score))

/// A look-ahead tree over beliefs of type 'B.
type Tree<'N, 'B> = {
    Prices: 'N[]
    Outcomes: 'B -> int -> (Observation * 'N) list
    /// One belief for each estimate that may be chosen.
    Successors: 'B -> int -> Observation -> 'B seq
    Cost: 'B -> 'N
    Terminal: 'B -> 'N
}

let private combine (low: 'N -> 'N -> 'N) (high: 'N -> 'N -> 'N) (ranges: ('N * 'N) seq) : 'N * 'N =
    ranges |> Seq.reduce (fun (a, b) (c, d) -> low a c, high b d)

/// The range of price + Σ_o T(o) · [r(b') + future(b')] for one action, over the best and worst tie choices.
let expectation<'N, 'B when 'N :> INumber<'N>>
    (tree: Tree<'N, 'B>)
    (future: 'B -> 'N * 'N)
    (b: 'B)
    (action: int)
    : 'N * 'N =
    let afterwards (next: 'B) : 'N * 'N =
        let cost = tree.Cost next
        let low, high = future next
        cost + low, cost + high

    let add (low: 'N, high: 'N) (observation, chance: 'N) : 'N * 'N =
        let best, worst =
            tree.Successors b action observation
            |> Seq.map afterwards
            |> combine (fun x y -> 'N.Min(x, y)) (fun x y -> 'N.Max(x, y))

        low + (chance * best: 'N), high + (chance * worst: 'N)

    List.fold add (tree.Prices[action], tree.Prices[action]) (tree.Outcomes b action)

let least<'N when 'N :> INumber<'N>> (ranges: ('N * 'N) seq) : 'N * 'N =
    combine (fun x y -> 'N.Min(x, y)) (fun x y -> 'N.Min(x, y)) ranges

/// The range of each action value, at a depth of at least 1.
let rec actionValues<'N, 'B when 'N :> INumber<'N>> (tree: Tree<'N, 'B>) (depth: int) (b: 'B) : ('N * 'N)[] =
    let future (next: 'B) =
        if depth > 1 then
            least (actionValues tree (depth - 1) next)
        else
            let cost = tree.Terminal next
            cost, cost

    Array.init tree.Prices.Length (expectation tree future b)

/// Stops a search that has visited too many beliefs. Ties multiply the tree in a way that no header shows.
let limited (most: int64) (tree: Tree<'N, 'B>) : Tree<'N, 'B> =
    let visited = ref 0L

    let cost b =
        visited.Value <- visited.Value + 1L

        Limits.Require(
            float visited.Value,
            most,
            "beliefs in one look-ahead, counting each way to break ties",
            "lower the depth, or use --strict"
        )

        tree.Cost b

    { tree with Cost = cost }
