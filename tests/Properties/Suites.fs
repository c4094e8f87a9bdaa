/// Lists each Expecto test as a case of an xunit theory. xunit runs classes in parallel, but the tests of one class in
/// turn. So the slowest classes start first, and the short ones keep the other threads busy until the end.
module Properties.Suites

open System.Threading
open Expecto
open Xunit
open Xunit.Abstractions

/// A test's name, as the argument of a theory. xunit would cut a plain string to 50 characters, and a filter could then
/// not select a test by the end of its name, such as "(sweep)".
type TestName(text: string) =
    let mutable text = text

    new() = TestName ""

    override _.ToString() : string = text

    interface IXunitSerializable with
        member _.Serialize info = info.AddValue("text", text)
        member _.Deserialize info = text <- info.GetValue<string> "text"

let private index (tests: Test list) =
    Map [ for flat in List.collect Test.toTestCodeList tests -> String.concat ": " flat.name, flat.test ]

let private run (suite: Lazy<Map<string, TestCode>>) (test: TestName) =
    let name = string test

    try
        match suite.Value[name] with
        | Sync body -> body ()
        | SyncWithCancel body -> body CancellationToken.None
        | Async body -> Async.RunSynchronously body
        | AsyncFsCheck(config, _, body) -> Async.RunSynchronously(body (defaultArg config FsCheckConfig.defaultConfig))
    with error ->
        let replay =
            $"AOII_SEED={seed} dotnet test tests/Properties --filter \"DisplayName~{name.Split(':')[0]}\""

        raise (exn ($"{error.Message}\nReplay with: {replay}", error))

let private names (suite: Lazy<Map<string, TestCode>>) =
    TheoryData<TestName>(Seq.map TestName suite.Value.Keys)

let private laws =
    lazy
        index [
            Generators.tests
            Normalisation.tests
            Sufficiency.tests
            Transitions.tests
            Optimality.tests
            Misprints.tests
            GeneralLaws.tests
            WorkedValues.tests
            LastValueCertificates.tests
        ]

let private agreement =
    lazy
        index [
            Agreement.tests
            Pruning.tests
            DenseChains.tests
            Monitoring.tests
            BeliefForms.tests
            Learning.lookAhead
            GeneralValues.tests
            Budgets.tests
            OwnPolicies.tests
            Controllers.tests
        ]

let private results =
    lazy index [ KnownValues.tests; Simulating.tests; Learning.training; Chains.tests ]

let private diagnoses = lazy index [ CheckDiagnoses.tests ]

let private largeCases = lazy index [ CheckLargeCases.tests; CheckChoices.tests ]

let private verifying =
    lazy index [ VerifyAnswers.tests; VerifyLogs.tests; VerifyStarts.tests; VerifySimulators.tests ]

let private sampling = lazy index [ VerifySampling.tests; SamplingGuarantees.tests ]

let private fleets = lazy index [ FleetLaws.tests; FleetPolicies.tests; VerifyFleets.tests ]

let private vectors = lazy index [ VectorFiles.tests ]

type LawTests() =
    static member Names = names laws

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run laws name

type AgreementTests() =
    static member Names = names agreement

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run agreement name

type ResultTests() =
    static member Names = names results

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run results name

type DiagnosisTests() =
    static member Names = names diagnoses

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run diagnoses name

type LargeCaseTests() =
    static member Names = names largeCases

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run largeCases name

type VerifyingTests() =
    static member Names = names verifying

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run verifying name

type SamplingTests() =
    static member Names = names sampling

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run sampling name

type FleetTests() =
    static member Names = names fleets

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run fleets name

type VectorTests() =
    static member Names = names vectors

    [<Theory; MemberData("Names")>]
    member _.Holds(name: TestName) = run vectors name

/// Starts the slow classes first, in this order, and then the others.
type SlowestFirst() =
    let slow = [
        nameof ResultTests
        nameof AgreementTests
        nameof DiagnosisTests
        nameof LargeCaseTests
        nameof LawTests
    ]

    interface ITestCollectionOrderer with
        member _.OrderTestCollections collections =
            collections
            |> Seq.sortBy (fun own ->
                slow |> List.tryFindIndex own.DisplayName.EndsWith |> Option.defaultValue slow.Length)

[<assembly: TestCollectionOrderer("Properties.Suites+SlowestFirst", "Properties")>]
do ()

/// Expecto's own runner, for its timings and filters: dotnet run --project tests/Properties -- --help
[<EntryPoint>]
let main arguments =
    [ laws; agreement; results; diagnoses; largeCases; verifying; sampling; fleets; vectors ]
    |> List.collect (fun suite -> [
        for entry in suite.Value -> TestLabel(entry.Key, TestCase(entry.Value, Normal), Normal)
    ])
    |> testList "properties"
    |> runTestsWithCLIArgs [] arguments
