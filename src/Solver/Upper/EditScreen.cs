namespace AoiiVerified.Solver;

/// <summary>
/// Finds the harmful changes in an edited controller, and undoes them. A change that pays once need not pay when it is
/// repeated: a link that puts off a pull can close a loop, and so put it off for ever. One such change would spoil a
/// whole edit of hundreds.
/// </summary>
/// <remarks>
/// By the performance difference lemma, the fall in the mean cost is a sum over the edited controller's nodes. Each
/// term is what the node gains over the old node that it stands for, by the old α-vectors, at the belief that reaches
/// it in the edited controller. The nodes with a negative term are put back as they were.
/// </remarks>
/// <param name="problem">The problem.</param>
/// <param name="old">The controller before the edit.</param>
/// <param name="backup">Values a node by the old α-vectors.</param>
/// <param name="harm">A loss too small to undo.</param>
/// <param name="workers">The threads.</param>
internal sealed class EditScreen(
    BeliefMdp problem,
    EvaluatedController old,
    NodeBackup backup,
    double harm,
    WorkPool workers
)
{
    /// <summary>
    /// Judges by the beliefs some slots after a switch from the old controller to the edited one. That finds all the
    /// short loops at once, where the long run would show only the one that the controller ends in.
    /// </summary>
    public PolicyGraph AfterSlots(PolicyGraph edited, int slots)
    {
        NodeOccupancy visits = new(problem, edited.Nodes, new ClosedLoop(problem, edited.Nodes, workers), [], workers);
        for (int cell = 0; cell < problem.Cells; cell++)
        {
            old.Visits.Cells[cell].CopyTo(visits.Cells[cell], 0);
        }

        visits.Advance(slots);
        return Undo(edited, visits, [.. Enumerable.Range(0, edited.Nodes.Length)]) ?? edited;
    }

    /// <summary>Judges by the edited controller's long-run beliefs. Null if no change does harm.</summary>
    public PolicyGraph? InTheLongRun(PolicyGraph edited, EvaluatedController evaluated) =>
        Undo(edited, evaluated.Visits, evaluated.Kept);

    /// <param name="edited">The edited controller.</param>
    /// <param name="visits">The beliefs at some of its nodes.</param>
    /// <param name="positions">Which nodes those are.</param>
    private PolicyGraph? Undo(PolicyGraph edited, NodeOccupancy visits, int[] positions)
    {
        PolicyNode[] nodes = [.. edited.Nodes];
        workers.For(positions.Length, 1_000L * positions.Length, k =>
        {
            PolicyNode before = old.Nodes[edited.Origins[positions[k]]];
            PolicyNode after = nodes[positions[k]].Renumbered(next => edited.Origins[next]);
            if (!after.IsSameAs(before) && visits.BeliefAt(k) is { Mass: > 1e-100 } belief)
            {
                Belief now = problem.AtEstimate(belief);
                if (backup.Cost(after, now) > backup.Cost(before, now) + harm)
                {
                    nodes[positions[k]] = before;
                }
            }
        });
        return nodes.SequenceEqual(edited.Nodes) ? null : edited with { Nodes = nodes };
    }
}
