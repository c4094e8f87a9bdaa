/// Converts the specification's types to those of the compiled Dafny, and back. It computes nothing of the model.
module Comparison.Bridge

open System
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

type Real = Dafny.BigRational
type Problems = Proved.Problems.__default
type PathSums = Proved.Paths.__default
type Beliefs = Proved.Beliefs.__default
type NoCap = Proved.Uncapped.__default
type Policies = Proved.Policies.__default
type Estimator = Proved.Policies._IEstimator
type Checker = Proved.Certificates.__default

let private real (x: Fraction) : Real = Real(x.Numerator, x.Denominator)

let rational (x: Real) : Rational =
    Rational(if x.num.IsZero then Fraction.Zero else Fraction(x.num, x.den))

let option (x: Proved.Sums._IOption<'T>) : 'T option =
    if x.is_Some then Some x.dtor_value else None

let private naturals (numbers: int seq) : Dafny.ISet<bigint> =
    Dafny.Set<bigint>.FromCollection(numbers |> Seq.map bigint)

let private sequence (items: 'T[]) : Dafny.ISequence<'T> = Dafny.Sequence<'T>.FromArray items

let private by (f: int -> 'T) : Func<bigint, 'T> = Func<bigint, 'T>(int >> f)

/// One entry of a sparse row. It is 0 if the row does not list the position.
let private entry (row: (int * Rational) list) (position: bigint) : Real =
    row |> List.sumBy (fun (j, x) -> if j = int position then x.Value else Fraction.Zero) |> real

let problem (own: GeneralProblem<Rational>) : Proved.Problems._IProblem =
    let readings =
        own.Actions
        |> Array.map (fun action -> action.Likelihoods |> Seq.collect (List.map fst) |> naturals)

    let weights =
        match own.Weights with
        | None -> Proved.Sums.Option.create_None ()
        | Some w -> Proved.Sums.Option.create_Some (Func<bigint, bigint, Real>(fun i j -> real (w[int i][int j]).Value))

    Proved.Problems.Problem.create (
        bigint own.Transitions.Length,
        bigint own.Initial,
        Func<_, _, _>(fun i j -> entry own.Transitions[int i] j),
        bigint own.Actions.Length,
        by (Array.get readings),
        Func<_, _, _, _>(fun a i r -> entry own.Actions[int a].Likelihoods[int i] r),
        by (fun a -> real own.Actions[a].Success.Value),
        by (fun a -> real own.Actions[a].Price.Value),
        (if own.Delay = Delay.Zero then
             Proved.Problems.Delay.create_Zero ()
         else
             Proved.Problems.Delay.create_One ()),
        bigint own.Cap,
        defaultArg own.AgePenalty [||] |> Array.map (_.Value >> real) |> sequence,
        weights
    )

let observation (own: Observation) : Proved.Problems._IObservation =
    match own with
    | Erased -> Proved.Problems.Observation.create_Erased ()
    | Reading reading -> Proved.Problems.Observation.create_Reading (bigint reading)

/// A history from each slot's pull and estimate, oldest first.
let history (pulls: History) (estimates: int list) : Proved.Problems._IHistory =
    let slot before (action: int, seen) (estimate: int) =
        Proved.Problems.History.create_Slot (before, bigint action, observation seen, bigint estimate)

    List.fold2 slot (Proved.Problems.History.create_Start ()) pulls estimates

let vector (own: GeneralProblem<Rational>) (f: bigint -> Real) : Rational[] =
    Array.init own.Transitions.Length (bigint >> f >> rational)

let belief (own: GeneralProblem<Rational>) (f: Proved.Problems._ICell -> Real) : Belief<Rational> =
    Array.init own.Transitions.Length (fun i ->
        Array.init (own.Cap + 1) (fun d -> rational (f (Proved.Problems.Cell.create (bigint i, bigint d)))))

/// A certificate's rows as a function of (state, layer), multiplied by their unit.
let private layered (unit: Fraction) (rows: Layered[]) : Func<Proved.Problems._ICell, Real> =
    Func<_, _>(fun (cell: Proved.Problems._ICell) ->
        let amount (struct (state, layers): Layered) : int64 =
            if state = int cell.dtor_state then
                defaultArg (Array.tryItem (int cell.dtor_age) layers) 0L
            else
                0L

        real (unit * Fraction(Array.sumBy amount rows)))

/// The mixture that a group of estimates uses after an action and an observation. It is empty if there is no split.
let private split (splits: Split[]) (action: bigint) (seen: Proved.Problems._IObservation) =
    let after = if seen.is_Erased then None else Some(int action, int seen.dtor_reading)

    let parts = [
        for own in splits |> Array.filter (fun own -> own.After = after) do
            for struct (point, weight) in own.Parts -> point, Rational(Fraction(weight, own.Denominator))
    ]

    Proved.Certificates.Split.create (naturals (List.map fst parts), Func<_, _>(entry parts))

/// The first state that can give a reading of an action. The proved ReadsTheState says whether it is the only one.
let stateRead (own: GeneralProblem<Rational>) (action: int) (reading: int) : int option =
    own.Actions[action].Likelihoods |> Array.tryFindIndex (List.exists (fst >> (=) reading))

let free: Estimator = Proved.Policies.Estimator.create_Free ()

let lastValue (own: GeneralProblem<Rational>) : Estimator =
    Proved.Policies.Estimator.create_LastValue (
        Func<bigint, bigint, bigint>(fun a r -> bigint (defaultArg (stateRead own (int a) (int r)) 0))
    )

let lower (estimator: Estimator) (held: int option[]) (own: LowerCertificate) : Proved.Certificates._ILowerCertificate =
    let inUnits (amount: int64) : Real =
        real (own.LowerUnit.Value * Fraction amount)

    let cases (point: Point) =
        let unlisted = [| 0 .. own.Corners.Length - 1 |] |> Array.except (Array.collect fst point.Cases)

        Array.append point.Cases [| unlisted, point.Otherwise |]
        |> Array.filter (fst >> Array.isEmpty >> not)
        |> Array.map (fun (estimates, splits) ->
            Proved.Certificates.Case.create (
                naturals estimates,
                Func<_, _, _>(split (Array.map (Array.get point.Splits) splits))
            ))
        |> sequence

    let holds (k: int) : Proved.Sums._IOption<bigint> =
        match held[k] with
        | None -> Proved.Sums.Option.create_None ()
        | Some estimate -> Proved.Sums.Option.create_Some (bigint estimate)

    let cornerOf (point: Point, estimate: int option) : int option =
        match point.Known, estimate with
        | [| struct (state, [| _ |]) |], None when point.Excess >= 0L -> Some state
        | _ -> None

    Proved.Certificates.LowerCertificate.create (
        real own.Lower.Value,
        estimator,
        bigint own.Points.Length,
        by (fun k -> layered (Fraction(1, own.Scale)) own.Points[k].Known),
        by holds,
        by (fun k -> inUnits own.Points[k].Excess),
        by (Array.get own.Points >> cases),
        naturals (Seq.zip own.Points held |> Seq.choose cornerOf),
        by (Array.get own.Corners >> inUnits)
    )

/// A certificate for any estimates, whose points are all free.
let freeLower (own: LowerCertificate) : Proved.Certificates._ILowerCertificate =
    lower free (Array.create own.Points.Length None) own

let controller (start: int) (nodes: ControllerNode[]) : Proved.Policies._IController =
    let node (own: ControllerNode) =
        let onReading = own.OnReading |> Array.map bigint |> sequence
        Proved.Policies.Node.create (bigint own.Guess, bigint own.Pull, bigint own.OnErasure, onReading)

    Proved.Policies.Controller.create (bigint nodes.Length, by (Array.get nodes >> node), bigint start)

let upper (estimator: Estimator) (own: UpperCertificate) : Proved.Certificates._IUpperCertificate =
    Proved.Certificates.UpperCertificate.create (
        real own.Upper.Value,
        estimator,
        controller own.Start own.Nodes,
        by (fun n -> naturals [ for struct (state, _) in own.Values[n] -> state ]),
        by (Array.get own.Values >> layered own.UpperUnit.Value)
    )
