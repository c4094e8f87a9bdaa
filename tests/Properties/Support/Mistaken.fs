// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// An implementation such as a user might write, with dense matrices, in which each known mistake can be switched on.
/// It shares no arithmetic with the diagnosis, so it tests that independently.
module internal Properties.Mistaken

open System
open AoiiVerified.Conformance
open AoiiVerified.Conformance.KnownMistakes
open AoiiVerified.Formats

/// How the program departs from the specification: its mistakes, its rule for ties, and its rounding.
type Habits = {
    Mutations: Mutation list
    /// Picks one of the positions that tie for best.
    BreakTie: int list -> int
    /// Rounds every number that is stored.
    Store: float -> float
    /// Rounds every number that is printed.
    Print: float -> float
}

let right = { Mutations = []; BreakTie = List.head; Store = id; Print = id }

let making (mutations: Mutation list) = { right with Mutations = mutations }

let inSingles = { right with Store = float32 >> float }

let printing (digits: int) = {
    right with
        Print =
            fun value -> Double.Parse(Numbers.Significant(value, digits), Globalization.CultureInfo.InvariantCulture)
}

/// The estimate and the belief.
type Known = int * float[][]

type Program(habits: Habits, header: TraceHeader) =
    let has mutation = List.contains mutation habits.Mutations
    let scenario = header.Scenario
    let n = scenario.States.Count

    let given = MistakenScenario(habits.Mutations, scenario)
    let top, matrix, late, likelihoods = given.Cap, given.Matrix, given.IsLate, given.Likelihoods
    let f, w = given.AgePenalty, given.Weights

    let total (b: float[][]) = Array.sumBy Array.sum b

    let masked (adjust: float -> float) (sensor: Sensor) (reading: string) (b: float[][]) =
        b
        |> Array.mapi (fun i row ->
            let factor = adjust (likelihoods[sensor.Name].[i].[sensor.FindReading reading])
            row |> Array.map (fun cell -> if factor = 0.0 then 0.0 else factor * cell))

    let mask = masked id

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

    let advance moves (growth: int) (b: float[][]) =
        let aged = Array.init n (fun _ -> Array.zeroCreate (top + 1))

        for i, j in Seq.allPairs (seq { 0 .. n - 1 }) (seq { 0 .. n - 1 }) do
            let p =
                if moves then matrix[i][j]
                elif i = j then 1.0
                else 0.0

            for d in 0 .. (if has CapLosesMass then top - 1 else top) do
                aged[j][min (d + growth) top] <- habits.Store(aged[j][min (d + growth) top] + b[i][d] * p)

        aged

    let weigh (by: int -> float) (row: float[]) =
        row |> Array.mapi (fun d cell -> by d * cell) |> Array.sum

    let costOf (estimate: int) (b: float[][]) =
        b
        |> Array.mapi (fun i row -> weigh f row * (w |> Option.fold (fun _ table -> table[i][estimate]) 1.0))
        |> Array.sum

    let best (scores: float[]) (b: float[][]) =
        let enough = Array.max scores - 1e-9 * total b

        match List.filter (fun j -> scores[j] >= enough) [ 0 .. n - 1 ] with
        | [] -> 0
        | tied -> habits.BreakTie tied

    let estimate (held: int) (observation: string option) (read: float[][]) (b: float[][]) =
        match header.Estimator with
        | Estimator.LastValue when has LastValueIgnored -> best (Array.map Array.sum b) b
        | Estimator.LastValue when observation.IsNone -> held
        | Estimator.LastValue -> best (Array.map Array.sum (if has LastValueAdvanced then b else read)) b
        | _ when (header.Estimator = Estimator.Map) <> has OtherEstimator -> best (Array.map Array.sum b) b
        | _ when has PenaltyLeftOutOfEstimate -> best (Array.map (weigh float) b) b
        | _ when w.IsSome -> best (Array.init n (fun guess -> -(costOf guess b))) b
        | _ -> best (Array.map (weigh f) b) b

    let discount, firstDiscount =
        match habits.Mutations with
        | [ Discounted(factor, fromFirst) ] -> factor, (if fromFirst then factor else 1.0)
        | _ -> 1.0, 1.0

    member _.Initial: Known =
        let known i d =
            if i = scenario.InitialIndex && d = 0 then 1.0 else 0.0

        match header.Start with
        | NonNull start when not (has StartIgnored) -> scenario.FindState start.Estimate, start.GetBelief()
        | _ -> scenario.InitialIndex, Array.init n (known >> Array.init (top + 1))

    member _.Cost((held, b): Known) =
        if has (PenaltyOfMeanAge(Lookup.Nearest, false)) && given.HasAgeList then
            f (int (round (Array.sumBy (weigh float) b)))
        else
            costOf held b + (if has CostCountsFromOne then total b else 0.0)

    /// The belief that the pull read, and that of the new slot before its reset.
    member _.Aged(b: float[][], sensor: Sensor, observation: string option) =
        let before = if late then condition sensor observation b else b
        let skips mutation = sensor.Name = "idle" && has mutation
        let moves = (observation.IsSome || not (has ErasureFreezesSource)) && not (skips IdlingFreezesSource)
        let moved = advance moves (if skips IdlingFreezesAges then 0 else 1) before
        let aged = if late then moved else condition sensor observation moved
        (if late then before else aged), aged

    member this.Step((held, b): Known, sensor: Sensor, observation: string option) : Known =
        if observation.IsNone && has ErasureFreezesAll || sensor.Name = "idle" && has IdlingFreezesAll then
            estimate held observation b b, b
        else
            let read, aged = this.Aged(b, sensor, observation)
            let guess = estimate held observation read (if has EstimateTooEarly then read else aged)
            let fresh = if has ResetToOne then 1 else 0
            let row = Array.init (top + 1) (fun d -> if d = fresh then habits.Store(Array.sum aged[guess]) else 0.0)
            guess, Array.updateAt guess row aged

    member _.Chance((_, b): Known, sensor: Sensor, observation: string option) : float =
        match observation with
        | None -> if has ErasureBranchLeftOut then 0.0 else 1.0 - given.Success sensor
        | Some reading ->
            let read = if late || has ProbabilityBeforeAdvancing then b else advance true 1 b

            total (masked (if has NoiseLeftOutOfProbability then ceil else id) sensor reading read)
            * (if has SuccessFactorLeftOut then 1.0 else given.Success sensor)

    member this.Expect(b: Known, sensor: Sensor, future: Known -> float, ?isRoot: bool) : float =
        let branch observation =
            match this.Chance(b, sensor, observation) with
            | chance when chance > 0.0 ->
                let next = this.Step(b, sensor, observation)

                chance
                * ((if has StageCostLeftOut then 0.0 else firstDiscount * this.Cost next) + discount * future next)
            | _ -> 0.0

        let price =
            if has PricesLeftOut || (has PriceAtRootOnly && isRoot = Some false) then 0.0
            elif has PriceOnDelivery then sensor.Price * given.Success sensor
            else sensor.Price

        price + List.sumBy branch (None :: [ for reading in sensor.Readings -> Some reading ])

    member this.Value(b: Known, sensor: Sensor, depth: int, ?isRoot: bool) : float =
        let rec along (plan: Sensor list) from =
            if plan.IsEmpty then 0.0 else this.Expect(from, plan.Head, along plan.Tail)

        if depth = 0 then
            0.0
        elif has OpenLoop then
            let extend (plans: Sensor list list) _ = [
                for plan in plans do
                    for next in scenario.Actions -> plan @ [ next ]
            ]

            List.fold extend [ [ sensor ] ] [ 2..depth ] |> List.map (fun plan -> along plan b) |> List.min
        else
            let later = if has IdleAtRootOnly then Array.ofSeq scenario.Sensors else scenario.Actions

            let least next =
                later |> Array.map (fun other -> this.Value(next, other, depth - 1, false)) |> Array.min

            this.Expect(b, sensor, least, ?isRoot = isRoot)

/// The program, in the form that ConformanceCheck.Run takes.
let start (habits: Habits) (header: TraceHeader) : Func<string, string | null, Answers> =
    let program = Program(habits, header)
    let has mutation = List.contains mutation habits.Mutations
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

        belief.Value <- estimate, next

        let shown =
            if has PrintedBeforeReset then
                snd (program.Aged(snd before, sensor, Option.ofObj observation))
            else
                next

        Answers(
            ObservationProbability = habits.Print(program.Chance(before, sensor, Option.ofObj observation)),
            ActionValues = Option.toObj (if header.Depth > 0 then Some(values ()) else None),
            Estimate = scenario.States[estimate],
            ExpectedAoii = habits.Print(program.Cost belief.Value),
            Belief =
                (shown
                 |> Array.map (Array.map habits.Print)
                 |> (if has BeliefTransposed then Array.transpose else id))
        ))

/// Each way of making a known mistake: a name for the test, the mistake to be diagnosed, and the habits that make it.
let catalogue: (string * Mistake * Habits) list = [
    for mutation in Mutation.inBelief @ Mutation.inChannel @ Mutation.inLookAhead do
        string mutation, describe mutation, making [ mutation ]
    for mutation in [ Discounted(0.95, false); Discounted(0.9, true); PenaltyOfMeanAge(Lookup.Nearest, false) ] do
        string mutation, describe mutation, making [ mutation ]
    "Singles", singlePrecision, inSingles
    "SixDigits", fewDigits, printing 6
]

/// Runs an implementation on some pulls, and gives the number and the differences of its first wrong slot, if any.
let judged (rule: Rule) (header: TraceHeader) (pulls: Pull list) (step: Func<string, string | null, Answers>) =
    let judge = Judge(header, { Rule = rule; ExactBudget = 0.0; Network = None; Controller = None })

    let slot t (pull: Pull) =
        Slot(
            int64 t + 1L,
            pull,
            step.Invoke(header.Scenario.Actions[pull.Action].Name, header.Scenario.ObservationOf pull)
        )

    let rec from (state: JudgeState) (t: int) (rest: Pull list) =
        match rest with
        | [] -> None
        | pull :: later ->
            match judge.Next(state, slot t pull) with
            | { Differences = [] } as right -> from right.After (t + 1) later
            | wrong -> Some(t + 1, wrong.Differences)

    from judge.Start 0 pulls
