/// The transition matrix with each row written over one denominator. A row that was rescaled to sum to 1 has a long
/// denominator of its own, and adding such fractions one by one would take nearly all of the checkers' time.
module internal AoiiVerified.Spec.Certificates.WholeRows

open AoiiVerified.Spec
open AoiiVerified.Spec.General
open RationalArithmetic

/// P(i, j) is the numerator listed for j, divided by Denominator. All of these are whole numbers.
type Row = { Denominator: Rational; Numerators: (int * Rational) list }

/// The least common multiple of positive whole numbers.
let commonMultiple (numbers: bigint seq) : bigint =
    numbers
    |> Seq.fold (fun common next -> common * (next / bigint.GreatestCommonDivisor(common, next))) 1I

let ofProblem (problem: GeneralProblem<Rational>) : Row[] = [|
    for row in problem.Transitions do
        let denominator = ofBigInt (commonMultiple [ for _, p in row -> p.Value.Denominator ])
        { Denominator = denominator; Numerators = [ for j, p in row -> j, p *. denominator ] }
|]
