/// Generates vectors/ from the specification, and requires the files to match. AOII_UPDATE_VECTORS=1 rewrites them.
module internal Properties.VectorFiles

open System
open System.IO
open System.Text.Json
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Spec
open Properties.VectorList

let private lenient = Rule.create 1e-9 false

let private headerOf (vector: Vector) =
    let claim = if vector.Policy = "random" then None else Some(PolicyName.Parse vector.Policy)

    TraceHeader(vector.Scenario, vector.Estimator, vector.Depth, Option.toObj claim, vector.Id)

let private draw (random: Random) (row: Transition[]) : int =
    let drawn = random.NextDouble()

    let passed =
        row |> Array.scan (fun total entry -> total + entry.Probability) 0.0 |> Array.filter ((>=) drawn)

    row[min passed.Length row.Length - 1].To

let private simulateAfresh (vector: Vector) : Pull list =
    let scenario, engine, random = vector.Scenario, SpecEngines.InDoubles(headerOf vector, null), Random 1

    let step (state: int) (t: int) =
        let pull, next =
            match List.tryItem t vector.Opening with
            | Some(sensor, seen) ->
                let given = scenario.FindPull(sensor, Option.toObj seen)
                let reads = scenario.Actions[given.Action].ReadingOf
                given, draw random scenario.Rows[if given.IsErased then state else Array.IndexOf(reads, given.Reading)]
            | None ->
                let action = engine.Choose().GetValueOrDefault(random.Next scenario.Sensors.Count)
                let sensor = scenario.Actions[action]
                let delivered = random.NextDouble() < Numbers.ToDouble(scenario.SuccessOf sensor)
                let next = draw random scenario.Rows[state]
                let read = if scenario.Delay = 0 then next else state
                let reading = if sensor.IsNoisy then draw random sensor.Likelihoods[read] else sensor.ReadingOf[read]
                Pull(action, (if delivered then reading else Pull.Erased)), next

        if vector.Opening.Length < vector.Slots then
            engine.Step pull |> ignore

        pull, next

    List.mapFold step scenario.InitialIndex [ 0 .. vector.Slots - 1 ] |> fst

let private histories = lazy Map [ for vector in all -> vector.Id, simulateAfresh vector ]

let private simulate (vector: Vector) : Pull list = histories.Value[vector.Id]

/// Short traces are computed in fractions and rounded once, so that each number is the nearest double.
let private write (vector: Vector) (pulls: Pull list) (fractions: bool) : string =
    use text = new StringWriter()
    let header = headerOf vector
    let writer = TraceWriter(text, header, fractions)

    let exactly, inDoubles = SpecEngines.Exact(header, null), SpecEngines.InDoubles(header, null)

    let rounded (s: SlotValues<Rational>) =
        SlotValues(
            toDouble s.ObservationProbability,
            Array.map toDouble s.ActionValues,
            s.Estimate,
            toDouble s.ExpectedAoii,
            Array.map (Array.map toDouble) s.Belief
        )

    for pull in pulls do
        if fractions then
            writer.WriteExactSlot(pull, exactly.Step pull, null, fun number -> number.Value)
        elif vector.Slots <= 40 && not vector.IsLarge then
            writer.WriteSlot(pull, rounded (exactly.Step pull), null)
        else
            writer.WriteSlot(pull, inDoubles.Step pull, null)

    text.ToString()

/// Whether every answer is the same however ties are broken.
let private isTieFree (vector: Vector) (pulls: Pull list) : bool =
    let header = headerOf vector

    let step (reference: Reference option) (pull: Pull) =
        reference
        |> Option.bind (fun before ->
            let ranges = if vector.Depth > 0 then before.ActionValues vector.Depth None else [||]
            let oneChoice = not (vector.Policy.StartsWith "mpc") || (Rule.mayBeLeast lenient ranges).Length = 1
            let next = Option.get (before.Predict pull)

            match next.Estimates with
            | [ only ] when oneChoice && ranges |> Array.forall (fun (low, high) -> high - low < 1e-13) ->
                Some(next.Commit only)
            | _ -> None)

    let judge = Judge(header, { Rule = lenient; ExactBudget = 0.0; Network = None; Controller = None })
    List.fold step (Some judge.Start.Beliefs.Head) pulls |> Option.isSome

/// The ids of the known mistakes that this vector catches, in every form that the tests have of them.
let private exposes (vector: Vector) (pulls: Pull list) : string list =
    let header = headerOf vector

    let fails (_, _, habits) =
        (Mistaken.judged lenient header pulls (Mistaken.start habits header)).IsSome

    [
        for id, ways in Mistaken.catalogue |> List.groupBy (fun (_, mistake, _) -> mistake.Id) do
            if not vector.IsLarge && List.forall fails ways then
                id
    ]

let private entry (vector: Vector) (pulls: Pull list) : string =
    let features = [
        if vector.Estimator = AoiiVerified.Formats.Estimator.AgeAware then
            "age-aware"
        if vector.Scenario.IsPriced then
            "prices"
        if vector.Scenario.Sensors |> Seq.exists _.Success.HasValue then
            "channels"
        if vector.Scenario.Delay = 0 then
            "zero-delay"
        if vector.Scenario.IsNoisy then
            "noise"
        if not (isNull vector.Scenario.Penalty) then
            "penalty"
        if vector.Estimator = AoiiVerified.Formats.Estimator.LastValue then
            "last-value"
    ]

    [
        "id", jsonQuote vector.Id
        "file", jsonQuote $"{vector.Id}.jsonl"
        if vector.WithFractions then
            "exactFile", jsonQuote $"{vector.Id}.exact.jsonl"
        "exercises", jsonQuote vector.Exercises
        "features", jsonArray (List.map jsonQuote features)
        "slots", string vector.Slots
        "tieFree", (if isTieFree vector pulls then "true" else "false")
        "exposes", jsonArray (List.map jsonQuote (exposes vector pulls))
    ]
    |> List.map (fun (key, value) -> $"      \"{key}\": {value}")
    |> String.concat ",\n"

let private manifest (entries: string list) : string =
    let objects = String.concat ",\n" [ for own in entries -> "    {\n" + own + "\n    }" ]
    "{\n  \"format\": \"aoii-vectors/1\",\n  \"vectors\": [\n" + objects + "\n  ]\n}\n"

/// A vector's files, by name, computed afresh.
let private generate (vector: Vector) : (string * string) list = [
    $"{vector.Id}.jsonl", write vector (simulate vector) false

    if vector.WithFractions then
        $"{vector.Id}.exact.jsonl", write vector (simulate vector) true
]

/// Every file, by name. This is slow, as most vectors are computed in fractions and tried against every known mistake.
let private generated: Lazy<Map<string, string>> =
    lazy
        Map [
            "manifest.json", manifest [ for vector in all -> entry vector (simulate vector) ]
            yield! List.collect generate all
        ]

let private folder = repository "vectors"

/// The files in the repository, by name. The first test compares them with the specification: all of them in a thorough
/// run, and otherwise the short ones. The other tests only read them.
let private stored: Lazy<Map<string, string>> =
    let read () =
        if Environment.GetEnvironmentVariable "AOII_UPDATE_VECTORS" = "1" then
            generated.Value |> Map.iter (fun name text -> File.WriteAllText(Path.Combine(folder, name), text))

        Map [
            for path in Directory.GetFiles(folder, "*.json*") -> nonNull (Path.GetFileName path), File.ReadAllText path
        ]

    lazy (read ())

let private traces () = stored.Value.Remove "manifest.json"

let private schemas =
    lazy
        (let options = Json.Schema.BuildOptions(SchemaRegistry = Json.Schema.SchemaRegistry())

         let load name =
             Json.Schema.JsonSchema.FromText(File.ReadAllText(repository $"schemas/{name}.schema.json"), options)

         let scenario = load "scenario"
         scenario, load "trace")

let private valid (schema: Json.Schema.JsonSchema) (text: string) =
    use document = JsonDocument.Parse text
    schema.Evaluate(document.RootElement).IsValid

let tests =
    testList "vectors" [
        test "the files are what the specification gives today (sweep)" {
            let found, advice = stored.Value, "if the change is meant, run again with AOII_UPDATE_VECTORS=1"

            if isThorough then
                let stale =
                    Seq.append found.Keys generated.Value.Keys
                    |> Seq.distinct
                    |> Seq.filter (fun name -> found.TryFind name <> generated.Value.TryFind name)

                Expect.isEmpty (List.ofSeq stale) advice
            else
                for vector in all |> List.filter (fun own -> own.Slots <= 15 && not own.IsLarge) do
                    Expect.stringContains found["manifest.json"] (entry vector (simulate vector)) advice

                    for name, text in generate vector do
                        Expect.isTrue (found.TryFind name = Some text) $"{name}: {advice}"
        }

        test "the small and the large are each under 3 MB" {
            let isLarge (name: string) =
                all |> List.exists (fun own -> own.IsLarge && name = $"{own.Id}.jsonl")

            for _, files in DirectoryInfo(folder).GetFiles() |> Array.groupBy (_.Name >> isLarge) do
                Expect.isLessThan (files |> Array.sumBy _.Length) 3_000_000L "they should stay small"
        }

        test "each passes strict verification, and Model agrees with it" {
            traces ()
            |> Map.iter (fun name text ->
                equal (name, Verdict.Pass) (name, Outcome.overall (Verifying.outcomes true text)))

            for vector in all do
                equal
                    None
                    (Mistaken.judged
                        (Rule.create 1e-12 true)
                        (headerOf vector)
                        (simulate vector)
                        (Cases.model (headerOf vector)))
        }

        test "no known mistake passes them all" {
            // No vector has another start, so that a program which runs them all need not read one.
            for _, mistake, _ in Mistaken.catalogue |> List.filter (fun (name, _, _) -> name <> string StartIgnored) do
                contains (jsonQuote mistake.Id) stored.Value["manifest.json"]
        }

        test "those marked free of ties give the same answers under another tie rule" {
            let free = all |> List.filter (fun vector -> not vector.IsLarge && isTieFree vector (simulate vector))
            Expect.isGreaterThan free.Length 8 "many should be"

            for vector in free do
                let header = headerOf vector

                equal
                    None
                    (Mistaken.judged
                        (Rule.create 1e-9 true)
                        header
                        (simulate vector)
                        (Mistaken.start { Mistaken.right with BreakTie = List.last } header))
        }

        test "what we write fits the published schemas, and what is malformed does not (sweep)" {
            let scenario, trace = schemas.Value
            let saved = File.ReadAllText(repository "tests/saved/trace-1.jsonl")

            for line in
                saved :: List.ofSeq (traces ()).Values
                |> Seq.collect (fun text -> text.TrimEnd().Split '\n' |> Seq.truncate (sized 2 12)) do
                Expect.isTrue (valid trace line) line

            for own in Scenario.Grid(33, 32) :: List.map _.Scenario all do
                Expect.isTrue (valid scenario (own.ToJson())) "the scenario should be valid"

            Expect.isFalse (valid scenario (Cases.example.ToJson().Replace("ageCap", "cap"))) "an unknown key"

            Expect.isFalse
                (valid trace """{"format": "aoii-trace/1", "scenario": {"states": []}}""")
                "a broken scenario"

            Expect.isFalse (valid scenario (Cases.example.ToJson().Replace("0.8", "\"-3/2\""))) "a negative fraction"
            Expect.isFalse (valid trace """{"t": 1, "sensor": "x", "observation": null}""") "a slot with no answer"

            Expect.isFalse
                (valid trace """{"t": 1, "sensor": "x", "observation": null, "belief": [["half"]]}""")
                "a word for a number"
        }
    ]
