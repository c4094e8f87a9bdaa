namespace AoiiVerified.Conformance

open AoiiVerified.Formats

/// A trial and what came of its answers.
type internal JudgedTrial = {
    /// A wrong trial is cut off at its first wrong slot.
    Trial: Trial
    /// The trial as it was asked.
    Asked: Trial
    Judged: JudgedTrace
    /// Whether every slot was answered, and rightly.
    IsRight: bool
}

/// One run of the implementation, judged.
type internal JudgedBatch = {
    Trials: Trial list
    Run: Run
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
    /// Each run may start an interpreter, so a failure is given only this many more.
    static let mostReruns = 40

    static let exactBudget = 3e4

    let right = ResizeArray<Trial>()
    let mutable rerunsLeft = mostReruns

    let judgeTrial (trial: Trial) (answers: Answers[]) : JudgedTrial =
        let judge =
            Judge(trial.Header, { Rule = rule; ExactBudget = exactBudget; Network = None; Solution = None })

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

    /// None once the reruns are used up. A run that hangs would hang again, so it uses them all.
    member this.Rerun(trials: Trial list) : JudgedBatch option =
        if rerunsLeft <= 0 then
            None
        else
            let batch = this.Run trials
            rerunsLeft <- if batch.Broke Verdict.TimedOut then 0 else rerunsLeft - 1
            Some batch
