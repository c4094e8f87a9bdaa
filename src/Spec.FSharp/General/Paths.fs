// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// The general belief and its cost computed straight from their definitions, by listing every path of the source. The
/// tests use it to check the recursion in Step.fs, as they use Definition.fs for the paper's model.
module AoiiVerified.Spec.General.Paths

open System.Numerics
open AoiiVerified.Spec

/// The state that the latest pull read, on a path that has its newest state first.
let private stateRead (problem: GeneralProblem<'N>) (path: int list) : int =
    if problem.Delay = Delay.Zero then path[0] else path[1]

/// Every path x(t), ..., x(0) that could have given the history, with its probability given the history.
let private paths (problem: GeneralProblem<'N>) (history: History) : (int list * 'N) list =
    let extend (sofar: (int list * 'N) list) (action, observation) : (int list * 'N) list = [
        for path, chance in sofar do
            for next, p in problem.Transitions[path.Head] do
                let likelihood = GeneralProblem.likelihood problem action observation (stateRead problem (next :: path))

                if not ('N.IsZero likelihood) then
                    next :: path, (chance * p: 'N) * likelihood
    ]

    let possible = List.fold extend [ [ problem.Initial ], 'N.One ] history
    let evidence: 'N = List.sumBy snd possible
    possible |> List.map (fun (path, chance) -> path, (chance / evidence: 'N))

/// The expectation of a function of the path.
let private mean<'N when 'N :> INumber<'N>> (possible: (int list * 'N) list) (value: int list -> 'N) : 'N =
    possible |> List.sumBy (fun (path, chance) -> (chance * value path: 'N))

/// The penalty of the newest slot on one path: f(age) · W(state, estimate).
let private penalty (problem: GeneralProblem<'N>) (estimates: int list) (path: int list) : 'N =
    GeneralProblem.agePenalty problem (Definition.age problem.Cap path estimates)
    * GeneralProblem.weight problem path.Head estimates.Head

/// The estimates of slots t, ..., 0 under the problem's rule. Each is the state of least expected loss, where the rule
/// sets the loss. The history must be a possible one.
let rec estimates<'N when 'N :> INumber<'N>> (problem: GeneralProblem<'N>) (history: History) : int list =
    match List.tryLast history with
    | None -> [ problem.Initial ]
    | Some(_, observation) ->
        let earlier = estimates problem (List.take (history.Length - 1) history)

        let loss guess (path: int list) : 'N =
            let zeroOneLoss state =
                if guess = state then 'N.Zero else 'N.One

            match problem.Rule with
            | EstimateRule.Map -> zeroOneLoss path.Head
            | EstimateRule.AgeAware -> penalty problem (guess :: earlier) path
            | EstimateRule.LastValue ->
                zeroOneLoss (if observation = Erased then earlier.Head else stateRead problem path)

        let possible = paths problem history
        Ties.firstLeast (Array.init problem.Transitions.Length (loss >> mean possible)) :: earlier

/// P(state, age | history) and the expected penalty of the newest slot. `guesses` holds the estimates of slots t, ...,
/// 0, which need not follow any rule. None if no path could have given the history.
let posterior<'N when 'N :> INumber<'N>>
    (problem: GeneralProblem<'N>)
    (history: History)
    (guesses: int list)
    : (Belief<'N> * 'N) option =
    match paths problem history with
    | [] -> None
    | possible ->
        let cell i d : 'N =
            possible
            |> List.filter (fun (path, _) -> path.Head = i && Definition.age problem.Cap path guesses = d)
            |> List.sumBy snd

        let belief = Array.init problem.Transitions.Length (fun i -> Array.init (problem.Cap + 1) (cell i))
        Some(belief, mean possible (penalty problem guesses))
