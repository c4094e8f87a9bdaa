// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// A user's dense implementation with faults that can be switched on. It shares no code with the diagnosis.
module internal Properties.Mistaken

open System
open AoiiVerified.Conformance
open AoiiVerified.Conformance.Mistakes
open AoiiVerified.Formats

type Habits = {
    Slips: Slip list
    /// Picks one of the positions that tie for best.
    BreakTie: int list -> int
    /// Applied to every stored number, and to every printed one.
    Store: float -> float
    Print: float -> float
}

let right = { Slips = []; BreakTie = List.head; Store = id; Print = id }

let making (slips: Slip list) = { right with Slips = slips }

let inSingles = { right with Store = float32 >> float }

let printing (digits: int) = {
    right with
        Print =
            fun value -> Double.Parse(Numbers.Significant(value, digits), Globalization.CultureInfo.InvariantCulture)
}

type Program(habits: Habits, header: TraceHeader) =
    let has slip = List.contains slip habits.Slips
    let scenario = header.Scenario
    let n = scenario.States.Count

    let top = scenario.AgeCap + (if has CapLong then 1 else 0) - (if has CapShort then 1 else 0)

    let matrix = scenario.GetTransitions() |> (if has MatrixTransposed then Array.transpose else id)

    let total (b: float[][]) = Array.sumBy Array.sum b

    let rho (sensor: Sensor) =
        let own =
            if sensor.Success.HasValue && not (has OneChannel && sensor.Name <> "idle") then
                sensor.Success.Value
            else
                scenario.Success

        if has SuccessSwapped then 1.0 - own
        elif has SuccessIsOne then 1.0
        else own

    let mask (sensor: Sensor) (reading: string) (b: float[][]) =
        let sensors = if has SensorIgnored then List.ofSeq scenario.Sensors else [ sensor ]

        b
        |> Array.mapi (fun i row ->
            if sensors |> List.exists (fun own -> own.Reads[i] = reading) then
                row
            else
                Array.map (fun _ -> 0.0) row)

    let condition sensor (observation: string option) (b: float[][]) =
        match observation with
        | None -> b
        | Some reading ->
            let kept = mask sensor reading b
            let mass = total kept

            let divide d (cell: float) =
                let column = b |> Array.sumBy (fun row -> row[d])

                if has ColumnNormaliser && column = 0.0 then 0.0
                elif has ColumnNormaliser || has ColumnNormaliserUnguarded then cell / column
                elif has PriorNormaliser then cell / total b
                elif has NoNormaliser then cell
                else cell / mass

            Array.map (Array.mapi divide) kept

    let advance moves (b: float[][]) =
        let aged = Array.init n (fun _ -> Array.zeroCreate (top + 1))

        for i, j in Seq.allPairs (seq { 0 .. n - 1 }) (seq { 0 .. n - 1 }) do
            let p =
                if moves then matrix[i][j]
                elif i = j then 1.0
                else 0.0

            for d in 0 .. (if has CapLosesMass then top - 1 else top) do
                aged[j][min (d + 1) top] <- habits.Store(aged[j][min (d + 1) top] + b[i][d] * p)

        aged

    let weigh (first: float) (row: float[]) =
        row |> Array.mapi (fun d cell -> (first + float d) * cell) |> Array.sum

    let best (b: float[][]) =
        let scores =
            b
            |> Array.map (if (header.Estimator = Estimator.Map) <> has OtherEstimator then Array.sum else weigh 0.0)

        let enough = Array.max scores - 1e-9 * total b

        match
            [
                for j in 0 .. n - 1 do
                    if scores[j] >= enough then
                        j
            ]
        with
        | [] -> 0
        | tied -> habits.BreakTie tied

    member _.Initial =
        Array.init n (fun i -> Array.init (top + 1) (fun d -> if i = scenario.InitialIndex && d = 0 then 1.0 else 0.0))

    member _.Cost(b: float[][]) =
        b |> Array.sumBy (weigh (if has CostCountsFromOne then 1.0 else 0.0))

    member _.Step(b: float[][], sensor: Sensor, observation: string option) : int * float[][] =
        if observation.IsNone && has ErasureFreezesAll then
            best b, b
        else
            let before = if has NoDelay then b else condition sensor observation b
            let moved = advance (observation.IsSome || not (has ErasureFreezesSource)) before

            let aged = if has NoDelay then condition sensor observation moved else moved

            let estimate = best (if has EstimateTooEarly then before else aged)
            let fresh = if has ResetToOne then 1 else 0

            estimate,
            Array.updateAt
                estimate
                (Array.init (top + 1) (fun d -> if d = fresh then habits.Store(Array.sum aged[estimate]) else 0.0))
                aged

    member _.Chance(b: float[][], sensor: Sensor, observation: string option) : float =
        match observation with
        | None -> if has ErasureBranchLeftOut then 0.0 else 1.0 - rho sensor
        | Some reading ->
            total (mask sensor reading (if has NoDelay then advance true b else b))
            * (if has SuccessFactorLeftOut then 1.0 else rho sensor)

    member this.Expect(b: float[][], sensor: Sensor, future: float[][] -> float) : float =
        let branch observation =
            match this.Chance(b, sensor, observation) with
            | chance when chance > 0.0 ->
                let _, next = this.Step(b, sensor, observation)
                chance * ((if has StageCostLeftOut then 0.0 else this.Cost next) + future next)
            | _ -> 0.0

        (if has PricesLeftOut then 0.0 else sensor.Price)
        + List.sumBy branch (None :: [ for reading in sensor.Readings -> Some reading ])

    member this.Value(b: float[][], sensor: Sensor, depth: int) : float =
        let rec along (plan: Sensor list) from =
            if plan.IsEmpty then 0.0 else this.Expect(from, plan.Head, along plan.Tail)

        if depth = 0 then
            0.0
        elif has OpenLoop then
            List.fold
                (fun plans _ -> [
                    for plan in plans do
                        for next in scenario.Actions -> plan @ [ next ]
                ]) [ [ sensor ] ] [ 2..depth ]
            |> List.map (fun plan -> along plan b)
            |> List.min
        else
            this.Expect(
                b,
                sensor,
                fun next -> scenario.Actions |> Array.map (fun other -> this.Value(next, other, depth - 1)) |> Array.min
            )

let start (habits: Habits) (header: TraceHeader) : Func<string, string | null, Answers> =
    let program = Program(habits, header)
    let has slip = List.contains slip habits.Slips
    let scenario = header.Scenario

    let depth = header.Depth + (if has DepthLong then 1 else 0) - (if has DepthShort then 1 else 0)

    let belief = ref program.Initial

    Func<_, _, _>(fun name observation ->
        let sensor, before = scenario.Actions[scenario.FindAction name], belief.Value
        let estimate, next = program.Step(before, sensor, Option.ofObj observation)

        let values () =
            readOnlyDict [
                for action in scenario.Actions -> action.Name, habits.Print(program.Value(before, action, depth))
            ]

        belief.Value <- next

        Answers(
            ObservationProbability = habits.Print(program.Chance(before, sensor, Option.ofObj observation)),
            ActionValues = Option.toObj (if header.Depth > 0 then Some(values ()) else None),
            Estimate = scenario.States[estimate],
            ExpectedAoii = habits.Print(program.Cost next),
            Belief =
                (next |> Array.map (Array.map habits.Print) |> (if has BeliefTransposed then Array.transpose else id))
        ))

/// Every known mistake, with the ways of making it.
let catalogue: (string * Mistake * Habits) list = [
    for slip in inBelief @ inChannel @ inLookAhead do
        string slip, describe slip, making [ slip ]
    "Singles", singlePrecision, inSingles
    "SixDigits", fewDigits, printing 6
]

/// The first wrong slot of an implementation on some questions, if any.
let judged (rule: Bounds.Rule) (header: TraceHeader) (pulls: Pull list) (step: Func<string, string | null, Answers>) =
    let judge = Judge(header, { Rule = rule; ExactBudget = 0.0; Network = None })

    List.indexed pulls
    |> List.tryPick (fun (t, pull) ->
        match
            judge.Next(
                Slot(
                    int64 t + 1L,
                    pull,
                    step.Invoke(header.Scenario.Actions[pull.Action].Name, header.Scenario.ObservationOf pull)
                )
            )
        with
        | [] -> None
        | differences -> Some(t + 1, differences))
