/// Seeded property tests and short assertions, for every test file.
[<AutoOpen>]
module internal Properties.Harness

open System
open System.IO
open Expecto
open FsCheck
open FsCheck.FSharp
open AoiiVerified.Formats
open AoiiVerified.Spec

/// The seed of every random test. Set AOII_SEED to replay a failure, or to try other cases.
let seed =
    match Environment.GetEnvironmentVariable "AOII_SEED" with
    | null -> 1
    | text -> int text

/// Whether long sweeps run at their full size, as they do in CI with AOII_THOROUGH=1.
let isThorough: bool = Environment.GetEnvironmentVariable "AOII_THOROUGH" = "1"

/// The quick or the full size of a sweep. End the name of each test that uses it with "(sweep)".
let sized (quick: 'T) (full: 'T) : 'T = if isThorough then full else quick

let forAll (count: int) (name: string) (arbitrary: Arbitrary<'T>) (body: 'T -> unit) : Test =
    let config = {
        FsCheckConfig.defaultConfig with
            maxTest = count
            replay = Some(uint64 seed, 0x9E3779B97F4A7C15UL, None)
    }

    testPropertyWithConfig config name (Prop.forAll arbitrary body)

/// A property of whatever is drawn from a seeded generator. A failure prints that generator's seed.
let forRandom (count: int) (name: string) (body: Random -> unit) : Test =
    forAll count name (Arb.fromGen (Gen.choose (0, Int32.MaxValue - 1))) (Random >> body)

/// The full path of a file, given its path in the repository.
let repository (relative: string) : string =
    Path.GetFullPath(Path.Combine(__SOURCE_DIRECTORY__, "..", "..", "..", relative))

let equal (expected: 'T) (actual: 'T) : unit =
    Expect.equal actual expected "they should be equal"

let near (tolerance: float) (expected: float) (actual: float) : unit =
    if Double.IsNaN(expected - actual) || abs (expected - actual) > tolerance then
        failtestf "expected %.17g within %g, got %.17g" expected tolerance actual

let allNear (tolerance: float) (expected: float seq) (actual: float seq) : unit =
    Array.iter2 (near tolerance) (Array.ofSeq expected) (Array.ofSeq actual)

let contains (part: string) (text: string) : unit =
    Expect.stringContains text part "it should say so"

/// Requires an InputException whose message has the given part.
let refused (part: string) (action: unit -> 'T) : unit =
    match
        (try
            Choice1Of2(action ())
         with :? InputException as error ->
             Choice2Of2 error.Message)
    with
    | Choice1Of2 _ -> failtestf "expected a refusal that says %s" part
    | Choice2Of2 message -> contains part message

let exact (text: string) : Rational = Rational(Numbers.ParseExact text)

let toDouble (number: Rational) : float = Numbers.ToDouble number.Value

let sum (numbers: Rational seq) : Rational =
    Rational(numbers |> Seq.fold (fun total number -> total + number.Value) Fractions.Fraction.Zero)

let times (a: Rational) (b: Rational) : Rational = Rational(a.Value * b.Value)
