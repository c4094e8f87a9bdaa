/// Users' own policies, written against the public interface.
module internal Properties.OwnPolicies

open System
open Expecto
open AoiiVerified.Formats
open AoiiVerified.Model

let own (name: string) (choose: Random -> BeliefView -> string) : Policy =
    Policy.Create(
        name,
        fun random -> {
            new IScheduler with
                member _.NextSensor belief = choose random belief
        }
    )

let private figures (scenario: Scenario) (threads: int) (policies: Policy list) = [
    for result in Comparison.Run(scenario, policies, ComparisonOptions(Slots = 3000L, Threads = threads)) ->
        result.MeanAoii, result.RealizedAoii, List.ofSeq result.PullShares
]

let private erasureAware (scenario: Scenario) =
    Policy.Create(
        "mine",
        fun _ ->
            let turn = ref 0

            {
                new IScheduler with
                    member _.NextSensor _ =
                        scenario.Sensors[turn.Value % scenario.Sensors.Count].Name

                    member _.Observe(_, observation) =
                        turn.Value <- turn.Value + (if isNull observation then 0 else 1)
            }
    )

let private batched (paced: bool) (choose: BatchedRun -> string) =
    let scheduler = {
        new IBatchScheduler with
            member _.NextSensors(runs, sensors) =
                for run in 0 .. runs.Count - 1 do
                    if runs[run].IsAsked then
                        sensors[run] <- choose runs[run]

            member _.NextEstimates(_, _) = ()
    }

    Policy.CreateBatched("mine", (fun () -> scheduler), paced = paced)

let tests =
    testList "own policies" [
        test "a built-in policy written anew gives the same bits, at any thread count and under a budget" {
            let grid = Scenario.Grid(3, 3)
            let mpc = own "mine" (fun _ belief -> grid.Sensors[TieBreaking.FirstLeast(belief.ActionValues 2)].Name)
            let random = own "mine" (fun random _ -> grid.Sensors[int (2.0 * random.NextDouble())].Name)

            let varied (policies: Policy list) =
                policies @ [ policies[0].WithBudget 0.4; policies[1].WithEstimator Estimator.LastValue ]

            equal
                (figures grid 1 (varied [ Policy.ErasureAware; Policy.Mpc 2; Policy.Random ]))
                (figures grid 3 (varied [ erasureAware grid; mpc; random ]))
        }

        test "a batched policy gives the same bits too, paced or not, with runs of unequal length" {
            let grid = Scenario.Grid(3, 3)

            let alternating = batched true (fun run -> if run.LastSensor = "x" then "y" else "x")

            let mpc =
                batched false (fun run ->
                    List.item (TieBreaking.FirstLeast(run.Belief.ActionValues 1)) [ "x"; "y"; Scenario.IdleAction ])

            let results (policies: Policy list) =
                let varied = policies @ [ for policy in policies -> policy.WithBudget 0.4 ]

                [
                    for result in Comparison.Run(grid, varied, ComparisonOptions(Slots = 1003L)) ->
                        result.MeanAoii, result.RealizedAoii, List.ofSeq result.PullShares
                ]

            equal (results [ Policy.RoundRobin; Policy.Mpc 1 ]) (results [ alternating; mpc ])
        }

        test "a monitor takes a batched policy's estimates, and a batch that would not fit in memory is refused" {
            let scheduler = {
                new IBatchScheduler with
                    member _.NextSensors(_, sensors) = sensors.Fill "fire"
                    member _.NextEstimates(_, estimates) = estimates.Fill "cold"
            }

            let stubborn = Policy.CreateBatched("mine", (fun () -> scheduler), givesEstimates = true)
            let monitor = AoiiMonitor(Scenario.FireFreeze, stubborn)
            monitor.Observe(monitor.NextSensor(), null)
            equal "cold" monitor.Estimate

            let large, options = Scenario.Grid(30, 30), ComparisonOptions(Replications = 10_000)
            refused "lower replications" (fun () -> stubborn.CheckAgainst(large, options))
            equal large (Policy.Random.CheckAgainst(large, options)).Scenario
        }

        test "the view shows the monitor's belief" {
            let scenario, seen = Cases.example, ResizeArray()

            let spy _ (belief: BeliefView) =
                seen.Add(
                    (belief.Slot, belief.Estimate),
                    [
                        belief.ExpectedAoii
                        belief.ObservationProbability("first", "b")
                        yield! belief.StateProbabilities.ToArray()
                        yield! belief.AgeMoments.ToArray()
                        yield! belief.AgesOf(3).ToArray()
                    ]
                )

                "first"

            let monitor = AoiiMonitor(scenario, own "spy" spy)
            monitor.Observe("first", null)
            equal ("first", "first", 1) (monitor.NextSensor(), monitor.NextSensor(), seen.Count)
            equal (1L, "aα") (fst seen[0])
            allNear 1e-12 [ 0.4; 0.24; 0.6; 0.1; 0.1; 0.2; 0.0; 0.1; 0.1; 0.2; 0.0; 0.2; 0.0 ] (snd seen[0])
        }

        test "a policy needs a name and a scheduler, and the view refuses a state that does not exist" {
            Expect.throwsT<ArgumentException> (fun () -> own "" (fun _ _ -> "first") |> ignore) "it has no name"

            Expect.throwsT<ArgumentNullException>
                (fun () -> Policy.Create("mine", Unchecked.defaultof<Func<Random, IScheduler>>) |> ignore)
                "it has no scheduler"

            let view = BeliefView(AoiiMonitor(Cases.example, Policy.Random).Belief)

            for state in [ -1; 4 ] do
                let error =
                    Xunit.Assert.Throws<ArgumentOutOfRangeException>(fun () -> view.AgesOf(state).Length |> ignore)

                equal "state" (string error.ParamName)
        }

        test "a wrong choice names the policy, and a scheduler's own exception arrives as it is" {
            let run (choice: unit -> string) =
                figures Scenario.FireFreeze 2 [ own "mine" (fun _ _ -> choice ()) ]

            refused "mine: unknown sensor \"fir\"" (fun () -> run (fun () -> "fir"))
            refused "mine: it chose to idle" (fun () -> run (fun () -> Scenario.IdleAction))

            Expect.throwsT<DivideByZeroException>
                (fun () -> run (fun () -> raise (DivideByZeroException())) |> ignore)
                "it is theirs"
        }
    ]
