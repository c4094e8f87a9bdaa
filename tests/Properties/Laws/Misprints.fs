/// Justifies each departure from the paper. The formula as printed must break a law that the corrected one keeps.
module internal Properties.Misprints

open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec

let private cases =
    lazy (List.filter (fun (case: Case) -> case.Rows.Length <= 3) (Generate.tiny Generate.paperOnly 1))

/// The program's estimate and belief after the case's last slot.
let private finalState (program: Mistaken.Program) (case: Case) =
    let scenario = case.Scenario

    Cases.pulls case
    |> List.fold
        (fun b pull -> program.Step(b, scenario.Actions[pull.Action], Option.ofObj (scenario.ObservationOf pull)))
        program.Initial

let private normalised program case =
    finalState program case ||> Normalisation.isNormal

/// Whether the program's belief equals the one found by listing every path of the source.
let private sufficient program case =
    let _, b = Option.get (Definition.posterior (Cases.problem case) (Cases.history case))

    Array.forall2
        (fun e a -> abs (toDouble e - a) < 1e-12)
        (Array.concat b)
        (Array.concat (snd (finalState program case)))

/// Whether the program's action value at depth 2 equals the cost of the best policy tree.
let private optimal (program: Mistaken.Program) (case: Case) =
    let early = { case with Pulls = List.truncate 1 case.Pulls }

    let best = Optimality.policyCosts (Cases.problem early) (Cases.history early) 2 0 |> List.min

    abs (toDouble best - program.Value(finalState program early, case.Scenario.Actions[0], 2)) < 1e-8

/// A test that the law holds on every case without the mistake, and fails on some case with it. Cases with very fine
/// probabilities are left out. Their scores can lie at the tie tolerance, where a correct program may go either way.
let private breaks (name: string) (mistake: Mutation) (law: Mistaken.Program -> Case -> bool) =
    test name {
        let plain =
            cases.Value
            |> List.filter (fun case -> List.concat case.Rows |> List.forall (fun p -> p.Denominator <= 1000I))

        let holds behaviour =
            plain |> List.forall (fun case -> law (Mistaken.Program(behaviour, case.Header)) case)

        Expect.isTrue (holds Mistaken.right) "the corrected formula should keep the law"
        Expect.isFalse (holds (Mistaken.making [ mistake ])) "the printed formula should break it"
    }

let tests =
    testList "misprints" [
        breaks "(7) breaks normalisation" ColumnNormaliser normalised
        breaks "(8) breaks normalisation" PriorNormaliser normalised
        breaks "(9) breaks normalisation" CapLosesMass normalised
        breaks "(10) breaks sufficiency" SensorIgnored sufficient
        breaks "Algorithm 1 misses the best policy tree" StageCostLeftOut optimal

        test "(17) misses the best policy tree" {
            // (17) fixes all the pulls in advance. On a grid, the best second pull depends on the first reading.
            let scenario = Scenario.Grid(3, 3)
            let header = Cases.headerOf scenario

            let best = Optimality.policyCosts (Paper.exactly header) [ 0, Erased ] 2 0 |> List.min |> toDouble

            let value behaviour =
                let program = Mistaken.Program(behaviour, header)

                program.Value(program.Step(program.Initial, scenario.Actions[0], None), scenario.Actions[0], 2)

            near 1e-12 best (value Mistaken.right)

            Expect.isGreaterThan
                (value (Mistaken.making [ OpenLoop ]))
                (best + 1e-4)
                "a fixed sequence should cost more"
        }

        test "a reading of freeze reveals state 4, not state 5" {
            let scenario = Scenario.FireFreeze
            let problem = Paper.exactly (Cases.headerOf scenario)
            let pull = scenario.FindPull("freeze", "yes")

            let revealed =
                Belief.condition
                    problem
                    (Cases.lastBelief problem [ 0, Erased ])
                    pull.Action
                    (Translate.observation pull)

            equal (Array.map exact [| "0"; "0"; "0"; "1"; "0" |]) (Belief.marginal (Option.get revealed))
        }
    ]
