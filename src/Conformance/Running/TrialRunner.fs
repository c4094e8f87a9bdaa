namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// A trial, with the judgement of the program's answers to it.
type internal JudgedTrial = {
    /// The trial, cut off after its first wrong slot if it has one.
    Trial: Trial
    /// The trial as it was asked.
    Asked: Trial
    Judged: JudgedTrace
    /// Whether every slot was answered, and every answer was right.
    IsRight: bool
}

/// One run of the program on a batch of trials, with its answers judged.
type internal JudgedBatch = {
    Trials: Trial list
    Run: Run
    /// One for each trial that was answered, in whole or in part.
    Results: JudgedTrial list
} with

    member this.Wrong: JudgedTrial list = this.Results |> List.filter _.Judged.Evidence.IsSome

    /// The trials that did not get all their answers.
    member this.Unanswered: Trial list =
        let ends = this.Trials |> List.scan (fun sum trial -> sum + trial.Pulls.Length) 0 |> List.tail

        [
            for trial, last in List.zip this.Trials ends do
                if last > this.Run.Answers.Length then
                    trial
        ]

    member this.Broke(verdict: Verdict) : bool =
        this.Run.Breakdown |> Option.exists (fun found -> found.Verdict = verdict)

/// Runs trials on an implementation and judges the answers.
type internal TrialRunner(rule: Rule, subject: Subject) =
    /// The most runs that shrinking may use. Each may have to start an interpreter, which can take seconds.
    static let mostReruns = 40

    /// JudgeSettings.ExactBudget for each trial. It is lower than that of `verify`, as a check has hundreds of trials.
    static let exactBudget = 3e4

    let right = ResizeArray<Trial>()
    let mutable rerunsLeft = mostReruns

    let judgeTrial (trial: Trial) (answers: Answers[]) : JudgedTrial =
        let judge =
            Judge(trial.Header, { Rule = rule; ExactBudget = exactBudget; Network = None; Controller = None })

        let slots = Seq.mapi2 (fun t pull given -> Slot(int64 t + 1L, pull, given)) trial.Pulls answers
        let judged = JudgedTrace.slots judge slots

        {
            Trial = judged.Evidence |> Option.fold (fun own found -> Trial.truncate (int found.FailingSlot.T) own) trial
            Asked = trial
            Judged = judged
            IsRight = judged.Evidence.IsNone && answers.Length = trial.Pulls.Length
        }

    /// Every trial that has been answered rightly so far.
    member _.Right: Trial seq = right

    member _.Run(trials: Trial list) : JudgedBatch =
        let run = subject trials
        let firsts = trials |> List.scan (fun sum trial -> sum + trial.Pulls.Length) 0

        // After nonsense, answers may be out of step with the slots, so none is judged.
        let results = [
            if not (run.Breakdown |> Option.exists (fun found -> found.Verdict = Verdict.Nonsense)) then
                for trial, first in Seq.zip trials firsts do
                    if first < run.Answers.Length then
                        judgeTrial trial run.Answers[first .. first + trial.Pulls.Length - 1]
        ]

        right.AddRange [
            for one in results do
                if one.IsRight then
                    one.Trial
        ]

        { Trials = trials; Run = run; Results = results }

    /// Runs further trials in order to shrink a failure, or gives None if no reruns are left. A timeout uses up all the
    /// reruns, since the program would probably hang again.
    member this.Rerun(trials: Trial list) : JudgedBatch option =
        if rerunsLeft <= 0 then
            None
        else
            let batch = this.Run trials
            rerunsLeft <- if batch.Broke Verdict.TimedOut then 0 else rerunsLeft - 1
            Some batch
