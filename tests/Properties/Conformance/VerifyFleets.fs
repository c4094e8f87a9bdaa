/// Verify on the logs of a fleet's simulator.
module internal Properties.VerifyFleets

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec.General
open Properties.FleetSimulator

/// Each has the policy that it claims, and what the report must say.
let private wrongChoices = [
    "one pull too many", "greedy", "at most 2", choosing (fun now -> if now.Slot = 40 then [ 0; 1; 3 ] else now.Right)
    "one too few", "oldest", "2 sources", choosing (fun now -> if now.Slot = 40 then now.Right.Tail else now.Right)
    "a gain left unused", "mpc:1", "policy mpc:1", choosing (fun now -> List.truncate 1 now.Right)
    "the lowest scores", "oldest", "policy oldest", rescoring (fun _ _ score -> -score)
    "the weight forgotten", "greedy", "policy greedy", rescoring (fun _ k score -> if k = 2 then score / 3.0 else score)
    "the oldest under the name of mpc",
    "mpc:2",
    "policy mpc:2",
    rescoring (fun now k _ -> float now.Tracked[k].SinceDelivery)
    "turns that move by one",
    "round-robin",
    "policy round-robin",
    choosing (fun now -> [ now.Slot % 4; (now.Slot + 1) % 4 ])

    "a look at the true states",
    "greedy",
    "policy greedy",
    rescoring (fun now k score -> if now.States[k] = now.Tracked[k].Known.Estimate then 0.0 else score)
]

let private wrongDraws = [
    "one seed for every source", "are not independent", sharing (fun _ _ kind -> 0, kind)
    "one move for two unlike sources",
    "moves of sources \"b\" and \"c\"",
    sharing (fun _ k kind -> (if kind = 0 then min k 2 else k), kind)
    "one seed for the copies", "\"a 1\" and \"a 2\"", sharing (fun _ k kind -> max k 1, kind)
    "one channel for all", "the erasures of", sharing (fun _ k kind -> k * (1 - kind), kind)
    "shared numbers in half the slots", "are not independent", sharing (fun slot k kind -> k * (slot % 2), kind)
    "a neighbour's move one slot later",
    "moves of sources \"b\" and \"c\" are not independent, at a lag of 1 draw",
    sharingOverTime (fun slot k kind -> if (k, kind) = (3, 0) then slot - 1, 2, 0 else slot, k, kind)
    "a seed of 100 · source + t", "at a lag of 100 draws", sharingOverTime (fun slot k kind -> 100 * k + slot, 0, kind)
    "an erasure drawn with a neighbour's move",
    "erasures and the moves of sources \"b\" and \"c\"",
    sharing (fun _ k kind -> if (k, kind) = (2, 1) then 3, 0 else k, kind)
    "sources that wait while idle", "do not follow the scenario", { sound with MovesWhileIdle = false }
    "random pulls that are neighbours",
    "where chance gives",
    choosing (fun now -> [ now.Right.Head; now.Right.Head + 1 ])
]

/// Pulls by a score of the test's own, from each source's weight and belief.
let private scoring (score: Fleet.Source<float> -> Fleet.Tracked<float> -> float) =
    let sources = Fleets.inDoubles mixed Estimator.Map
    rescoring (fun now k _ -> score sources[k] now.Tracked[k])

let private meanAge (own: Fleet.Tracked<float>) =
    own.Known.Belief |> Array.sumBy (Array.mapi (fun age mass -> float age * mass) >> Array.sum)

let private stale () =
    let before = ref None

    choosing (fun now ->
        let scores = defaultArg before.Value now.Scores
        before.Value <- Some now.Scores
        Fleets.ranked 2 now.Tracked scores)

/// Each has the policy that it claims, and the titles of the mistakes that must be named.
let private wrongRankings = [
    "greedy", [ "scores without the sources' weights" ], (fun () -> scoring (fun _ own -> meanAge own))
    "greedy",
    [ "scores with the weights applied twice" ],
    (fun () -> scoring (fun source own -> source.Weight ** 2.0 * meanAge own))
    "mpc:1",
    [ "scores without the sources' weights" ],
    (fun () -> rescoring (fun _ k gain -> if k = 2 then gain / 3.0 else gain))
    "oldest", [ "pulling the lowest scores" ], (fun () -> rescoring (fun _ _ score -> -score))
    "greedy", [ "the scores of the slot before" ], stale
    "greedy", [ "the policy oldest, in place of greedy" ], (fun () -> scoring (fun _ own -> float own.SinceDelivery))
    "oldest",
    [ "the policy greedy, in place of oldest" ],
    (fun () -> scoring (fun source own -> source.Weight * meanAge own))
    "greedy", [], (fun () -> choosing (fun now -> if now.Slot = 150 then List.except now.Right [ 0..3 ] else now.Right))
    "greedy", [], (fun () -> rescoring (fun now k score -> if k = 2 && now.Slot < 150 then score / 3.0 else score))
]

/// One source of weight 3 that is pulled in every third slot, with a filter of the given habits and an edited log.
let private alone (habits: Mistaken.Habits) (edit: Slot list -> Slot list) : string list =
    let source = FleetSource("b", Fleets.flipping 0.1 0.15 0.6, 3.0)
    let header, slots = FleetHeader(Fleet([ source ], 1), Estimator.Map, null).Of 0, ref 0

    let everyThird _ _ =
        slots.Value <- slots.Value + 1
        if slots.Value % 3 = 0 then 0 else 1

    FaultySimulator.run { FaultySimulator.sound with Sensor = everyThird } habits header 200 (Random seed)
    |> edit
    |> FaultySimulator.verify header
    |> FaultySimulator.names

/// A slot with its belief left out, and these costs.
let private logging (slot: Slot) (expected: float) (realised: float) =
    Slot(slot.T, slot.Pull, Answers(Estimate = slot.Answers.Estimate, ExpectedAoii = expected), slot.State, realised)

/// Logs other costs. They are given each slot, its two right costs, and the slots since a delivery.
let private costs (change: Slot -> float -> float -> float -> float * float) (slots: Slot list) : Slot list =
    let next (before: float) (slot: Slot) =
        let wait = if slot.Pull.IsErased then before + 1.0 else 0.0
        logging slot <|| change slot slot.Answers.ExpectedAoii.Value slot.Aoii.Value wait, wait

    fst (List.mapFold next 0.0 slots)

let private agedOnlyWhenPulled (slots: Slot list) : Slot list =
    let next (before: float) (slot: Slot) =
        let age =
            if slot.Pull.Action = 1 then before
            elif slot.Aoii.Value = 0.0 then 0.0
            else before + 1.0

        logging slot slot.Answers.ExpectedAoii.Value age, age

    fst (List.mapFold next 0.0 slots)

let private wrongSources = [
    let plain, making = Mistaken.right, List.singleton >> Mistaken.making
    let withoutBelief = costs (fun _ own age _ -> own, age)
    "a long belief", [ "uncapped-belief" ], making CapIgnored, id
    "a cost with no cap", [ "uncapped-belief" ], making CapIgnored, withoutBelief

    for mutation in [ IdlingFreezesAll; IdlingFreezesSource; IdlingFreezesAges ] do
        string mutation, [ "frozen-while-idle" ], making mutation, withoutBelief

    "a freeze on erasures too", [ "frozen-on-erasure" ], making ErasureFreezesAll, withoutBelief
    "a realised age that waits", [ "frozen-while-idle" ], plain, agedOnlyWhenPulled
    "a weighted cost", [ "weighted-cost" ], plain, costs (fun _ own age _ -> 3.0 * own, age)
    "two weighted costs", [ "weighted-cost" ], plain, costs (fun _ own age _ -> 3.0 * own, 3.0 * age)
    "a cost times another number", [], plain, costs (fun _ own age _ -> 2.0 * own, age)
    "the age of information", [ "age-of-information" ], plain, costs (fun _ own _ wait -> own, wait + 1.0)
    "that age in both columns", [ "age-of-information" ], plain, costs (fun _ _ _ wait -> wait, wait)
    "that age while wrong", [ "age-of-information" ], plain, costs (fun _ own age wait -> own, wait * min age 1.0)
    "the slots since a pull", [], plain, costs (fun slot own _ _ -> own, float (slot.T % 3L))
]

/// Six equal sources, of which four are pulled, so that most slots have a tie.
let private twins (tieBreak: Moment -> int -> float) = {
    rescoring (fun now k score -> score + 1e-3 * tieBreak now k) with
        Fleet = Fleet([ FleetSource("a", (Fleets.flipping 0.1 0.1 1.0).WithAgeCap 4, 1.0, 6) ], 4)
}

let private fails (said: string) (outcome: Outcome) =
    equal Verdict.Wrong outcome.Verdict
    contains said (Report("verify", [ outcome ], None).ToText())

let tests =
    testList "verify a fleet" [
        for claim in [ "random"; "round-robin"; "oldest"; "greedy"; "mpc:1" ] do
            test $"a right simulator of {claim} passes, with its policy and its draws checked" {
                let outcome = verify true sound claim 600
                equal (Verdict.Pass, 2400L) (outcome.Verdict, outcome.Counts["policy"])
                Expect.contains outcome.Details "fleet: no sign that sources share their random numbers" "it says so"
            }

        test "another rule for ties passes, unless the check is strict" {
            let lastFirst = rescoring (fun _ k score -> score + 0.01 * float k)
            equal Verdict.Pass (verify false lastFirst "oldest" 60).Verdict
            fails "policy oldest" (verify true lastFirst "oldest" 60)
        }

        test "a look at the true states is caught even if no one source shows it" {
            let peeking (now: Moment) k score =
                if now.States[k] = now.Tracked[k].Known.Estimate then score else score + 0.15

            let many = Fleet([ FleetSource("a", (Fleets.flipping 0.2 0.2 1.0).WithAgeCap 2, 1.0, 20) ], 2)
            fails "over all the sources" (verify false { rescoring peeking with Fleet = many } "random" 1000)
        }

        test "ties that are broken by the true age fail, in either direction, and by chance they pass" {
            for sign in [ 1.0; -1.0 ] do
                fails "a tie" (verify false (twins (fun now k -> sign * float now.Ages[k])) "oldest" 1200)

            let random = Random seed
            let outcome = verify false (twins (fun _ _ -> random.NextDouble())) "oldest" 1200
            equal (Verdict.Pass, []) (outcome.Verdict, outcome.Warnings)
        }

        test "round-robin may begin with any source" {
            for first in 1..3 do
                let turns = choosing (fun now -> [ for place in 0..1 -> (first + 2 * now.Slot + place) % 4 ])
                equal Verdict.Pass (verify true turns "round-robin" 10).Verdict

            fails
                "policy round-robin"
                (verify false (choosing (fun now -> [ now.Slot % 2; now.Slot % 2 + 2 ])) "round-robin" 10)
        }

        for position, (claim, titles, simulator) in List.indexed wrongRankings do
            test $"wrong ranking {position + 1}, claimed as {claim}, is named only as what reproduces it" {
                let outcome = verify false (simulator ()) claim 300
                equal (Verdict.Wrong, titles) (outcome.Verdict, List.concat outcome.Findings |> List.map _.Title)
            }

        for name, ids, habits, edit in wrongSources do
            test $"{name} is named only as what reproduces it" { equal ids (alone habits edit) }

        test "runs that are each too short to show shared numbers fail together" {
            let run (k: int) =
                simulate { sharing (fun _ _ kind -> 0, kind) with Seed = seed + k } "oldest" 8

            let outcomes = FleetVerifier.verify (Verifying.settings false 0.0) None "run" (Array.init 150 run)

            equal [ OutcomeKind.Pool ] [
                for own in outcomes do
                    if own.Verdict <> Verdict.Pass then
                        own.Kind
            ]
        }

        for name, claim, said, simulator in wrongChoices do
            test $"{name} is caught" { fails said (verify false simulator claim 60) }

        for name, said, simulator in wrongDraws do
            test $"{name} is caught" { fails said (verify false simulator "random" 1000) }
    ]
