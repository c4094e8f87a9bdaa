// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Programs that are right on small problems but wrong beyond some size, as with a fixed buffer. The diagnosis knows
/// none of them, so they test that the large cases catch mistakes that nobody has listed.
module internal Properties.SizeLimited

open System
open AoiiVerified.Formats

/// The points at which a limit can be put into the program. With `none`, it is right.
type Flaws = {
    /// The index at which a successor state is stored.
    Store: int -> int
    /// The index at which a state's reading is looked up.
    Mask: int -> int
    /// The index that is used for the estimate and for the initial state.
    Index: int -> int
    /// The next age, given the cap and the present age.
    Older: int -> int -> int
    /// Whether the name that was asked for matches one in the scenario.
    SameReading: string -> string -> bool
    SameSensor: string -> string -> bool
    /// The readings that the look-ahead sums over.
    Readings: string list -> string list
    /// The sensors that the look-ahead tries below its first level.
    Inner: int list -> int list
    /// Given the depth, how many of those sensors it keeps. It keeps the ones that are best at depth 1.
    Beam: int -> int
    Depth: int -> int
    Successors: (int * float) list -> (int * float) list
    Cell: float -> float
    Divisor: float -> float
    /// Whether the stored belief is normalised in a slot. The printed one always is.
    Rescales: int -> bool
    /// Whether the belief goes back to the initial one in a slot.
    Restarts: int -> bool
}

let none = {
    Store = id
    Mask = id
    Index = id
    Older = fun cap age -> min cap (age + 1)
    SameReading = (=)
    SameSensor = (=)
    Readings = id
    Inner = id
    Beam = fun _ -> Int32.MaxValue
    Depth = id
    Successors = id
    Cell = id
    Divisor = id
    Rescales = fun _ -> true
    Restarts = fun _ -> false
}

let start (flaws: Flaws) (header: TraceHeader) : Func<string, string | null, Answers> =
    let scenario = header.Scenario
    let states, cap, rho = scenario.States.Count, scenario.AgeCap, scenario.Success
    let sensors = [ 0 .. scenario.Sensors.Count - 1 ]

    let rows =
        scenario.Rows
        |> Array.map (fun row -> flaws.Successors [ for entry in row -> flaws.Store entry.To, entry.Probability ])

    let mass = Array.sumBy Array.sum

    let scaled (by: float) =
        Array.map (Array.map (fun cell -> cell / by))

    let cost = Array.sumBy (Array.mapi (fun d cell -> float d * cell) >> Array.sum)

    let initial () =
        Array.init states (fun i ->
            Array.init (cap + 1) (fun d -> if i = flaws.Index scenario.InitialIndex && d = 0 then 1.0 else 0.0))

    let keep (sensor: int) (seen: string option) (b: float[][]) =
        let agrees i =
            seen
            |> Option.forall (fun name -> flaws.SameReading name scenario.Sensors[sensor].Reads[flaws.Mask i])

        b |> Array.mapi (fun i row -> if agrees i then row else Array.zeroCreate row.Length)

    let chance sensor (seen: string option) b =
        if seen.IsNone then 1.0 - rho else rho * mass (keep sensor seen b) / mass b

    let step (rescales: bool) sensor seen b =
        let kept = keep sensor seen b
        let from = if rescales then scaled (flaws.Divisor(mass kept)) kept else kept
        let aged = Array.init states (fun _ -> Array.zeroCreate (cap + 1))

        for i in 0 .. states - 1 do
            for d in 0..cap do
                if from[i][d] <> 0.0 then
                    for j, p in rows[i] do
                        aged[j][flaws.Older cap d] <- aged[j][flaws.Older cap d] + from[i][d] * p

        let pi = Array.map Array.sum aged
        let enough = Array.max pi - 1e-9 * Array.sum pi
        let estimate = flaws.Index(defaultArg (Array.tryFindIndex (fun own -> own >= enough) pi) 0)
        aged[estimate] <- Array.init (cap + 1) (fun d -> if d = 0 then pi[estimate] else 0.0)
        estimate, Array.map (Array.map flaws.Cell) aged

    let rec value (depth: int) (b: float[][]) (sensor: int) : float =
        None :: List.map Some (flaws.Readings(List.ofArray scenario.Sensors[sensor].Readings))
        |> List.sumBy (fun seen ->
            match chance sensor seen b with
            | 0.0 -> 0.0
            | p ->
                let _, next = step true sensor seen b

                p
                * (cost next
                   + (if depth > 1 then
                          flaws.Inner sensors |> promising next |> List.map (value (depth - 1) next) |> List.min
                      else
                          0.0)))

    and promising (b: float[][]) (inner: int list) : int list =
        let beam = flaws.Beam header.Depth
        if beam >= inner.Length then inner else inner |> List.sortBy (value 1 b) |> List.take beam

    let belief, slot = ref (initial ()), ref 0

    Func<_, _, _>(fun name observation ->
        slot.Value <- slot.Value + 1
        let sensor = sensors |> List.findBack (fun k -> flaws.SameSensor name scenario.Sensors[k].Name)

        let before, seen =
            (if flaws.Restarts slot.Value then initial () else belief.Value), Option.ofObj observation

        let estimate, next = step (flaws.Rescales slot.Value) sensor seen before
        let shown = if flaws.Rescales slot.Value then next else scaled (mass next) next

        let values () =
            readOnlyDict [ for k in sensors -> scenario.Sensors[k].Name, value (flaws.Depth header.Depth) before k ]

        belief.Value <- next

        Answers(
            ObservationProbability = chance sensor seen before,
            ActionValues = Option.toObj (if header.Depth > 0 then Some(values ()) else None),
            Estimate = scenario.States[estimate],
            ExpectedAoii = cost shown,
            Belief = shown
        ))

let private cut (length: int) (a: string) (b: string) = a[.. length - 1] = b[.. length - 1]

let private without (place: int) (sensors: int list) =
    if sensors.Length > 3 then List.except [ place ] sensors else sensors

let all: (string * Flaws) list = [
    for size in [ 32; 100; 256 ] do
        $"a buffer of {size} states", { none with Store = min (size - 1) }
    for bits in [ 32; 64 ] do
        $"a mask of {bits} bits", { none with Mask = fun state -> state % bits }
    for size in [ 128; 256 ] do
        $"an index that wraps at {size}", { none with Index = fun state -> state % size }
    "a buffer of 64 ages", { none with Older = fun cap age -> min (min cap 63) (age + 1) }
    "an age in one byte", { none with Older = fun cap age -> min cap (age + 1) % 256 }
    for size in [ 10; 16; 64 ] do
        $"a buffer of {size} readings", { none with Readings = List.truncate size }
    "a reading matched by its beginning",
    { none with SameReading = fun asked own -> own.StartsWith(asked, StringComparison.Ordinal) }
    "a reading matched as a beginning",
    { none with SameReading = fun asked own -> asked.StartsWith(own, StringComparison.Ordinal) }
    "a sensor matched by its beginning",
    { none with SameSensor = fun asked own -> own.StartsWith(asked, StringComparison.Ordinal) }
    for count in [ 3; 5; 8 ] do
        $"an inner minimum over {count} sensors", { none with Inner = List.truncate count }
    for depth in [ 3; 5 ] do
        $"a depth clipped at {depth}", { none with Depth = min depth }
    "a belief that is never rescaled", { none with Rescales = fun _ -> false }
    for floor in [ 1e-12; 1e-20 ] do
        $"cells under {floor} dropped", { none with Cell = fun cell -> if cell < floor then 0.0 else cell }

    for place in 0..4 do
        $"an inner minimum that skips sensor {place + 1} of many", { none with Inner = without place }
    "readings matched in any case",
    { none with SameReading = fun a b -> String.Equals(a, b, StringComparison.OrdinalIgnoreCase) }
    "readings matched by their last character", { none with SameReading = fun a b -> Seq.last a = Seq.last b }
    "readings cut to 31 characters", { none with SameReading = cut 31 }
    "sensors cut to 16 characters", { none with SameSensor = cut 16 }
    "only the last 10 readings in sorted order", { none with Readings = List.sortDescending >> List.truncate 10 }
    "a floor of 1e-12 under the divisor", { none with Divisor = max 1e-12 }
    "1e-30 added to the divisor", { none with Divisor = (+) 1e-30 }
    "a rescaling only every 64 slots", { none with Rescales = fun slot -> slot % 64 = 0 }
    "a history that wraps at 2,048 slots", { none with Restarts = fun slot -> slot % 2048 = 0 }
    "at most 32 successors of a state", { none with Successors = List.truncate 32 }
    "ages past 100 counted in twos", { none with Older = fun cap age -> min cap (age + (if age >= 100 then 2 else 1)) }
    "a cap one short from 256 on",
    { none with Older = fun cap age -> min (if cap > 255 then cap - 1 else cap) (age + 1) }
    "a beam of two sensors", { none with Beam = fun _ -> 2 }
    "a greedy rollout at depth 4", { none with Beam = fun depth -> if depth > 3 then 1 else Int32.MaxValue }
    "the reading \"none\" taken for an erasure",
    { none with SameReading = fun asked own -> asked = "none" || asked = own }
    "a depth kept in two bits", { none with Depth = fun depth -> depth % 4 }
]
