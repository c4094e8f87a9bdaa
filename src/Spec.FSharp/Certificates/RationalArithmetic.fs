/// Exact arithmetic for the two checkers. Rational has its operators only through INumber, for generic code, so code
/// that works on Rational itself uses these dotted ones.
module internal AoiiVerified.Spec.Certificates.RationalArithmetic

open AoiiVerified.Spec

let ofInt (number: int64) : Rational = Rational(Fractions.Fraction number)
let ofBigInt (number: bigint) : Rational = Rational(Fractions.Fraction number)
let zero: Rational = ofInt 0L
let one: Rational = ofInt 1L

let inline (+.) (a: Rational) (b: Rational) : Rational = Rational(a.Value + b.Value)
let inline (-.) (a: Rational) (b: Rational) : Rational = Rational(a.Value - b.Value)
let inline ( *. ) (a: Rational) (b: Rational) : Rational = Rational(a.Value * b.Value)
let inline (/.) (a: Rational) (b: Rational) : Rational = Rational(a.Value / b.Value)
let inline (<.) (a: Rational) (b: Rational) : bool = a.Value.CompareTo b.Value < 0

let inline sum ([<InlineIfLambda>] term: 'T -> Rational) (items: 'T seq) : Rational =
    Seq.fold (fun total item -> total +. term item) zero items
