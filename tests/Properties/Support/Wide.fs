/// Random cases of the general model, with any mixture of its features, and helpers that run the specification on them.
module internal Properties.Wide

open System
open AoiiVerified.Conformance
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let everything = { Cases.extended with ZeroDelay = true; Noise = true; Penalty = true; LastValue = true }

let draw (adjust: Generate.Shape -> Generate.Shape) (random: Random) : Case =
    Generate.case everything (adjust (Generate.shape (random.Next 140))) random

let shaped (adjust: Generate.Shape -> Generate.Shape) : FsCheck.Arbitrary<Case> = Cases.arbitrary (draw adjust)

let any = shaped id

let short = shaped Cases.shortShape

let tiny = shaped Cases.tinyShape

let problem (case: Case) : GeneralProblem<Rational> = Translate.exactly case.Header

/// The specification's estimate and belief in every slot from 0.
let walk (problem: GeneralProblem<'N>) (history: History) : Knowledge<'N> list =
    history
    |> List.scan
        (fun known (action, observation) -> Option.get (Step.next problem known action observation))
        (Step.initial problem)

let last (problem: GeneralProblem<'N>) (history: History) : Knowledge<'N> = List.last (walk problem history)
