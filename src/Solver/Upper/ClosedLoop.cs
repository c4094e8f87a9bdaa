namespace AoiiVerified.Solver;

/// <summary>
/// A finite-state controller and the source together, as one Markov chain on pairs of a node and a state. Its arrays
/// are indexed [cell][node], so that the source's move is a sum of whole rows.
/// </summary>
internal sealed class ClosedLoop
{
    private readonly BeliefMdp problem;
    private readonly PolicyNode[] nodes;
    private readonly WorkPool workers;
    private readonly int[] estimates;
    private readonly double[] prices;

    // For each state that a pull can read, the controller's moves: node From[k] goes to To[k] with probability P.
    private readonly (int[] From, int[] To, double P)[][] links;
    private double[][]? spare;

    public ClosedLoop(BeliefMdp problem, PolicyNode[] nodes, WorkPool workers)
    {
        (this.problem, this.nodes, this.workers) = (problem, nodes, workers);
        estimates = Array.ConvertAll(nodes, node => node.Estimate);
        prices = Array.ConvertAll(nodes, node => problem.Actions[node.Action].Price);
        List<(int[], int[], double)>[] found = [.. problem.Rows.Select(_ => new List<(int[], int[], double)>())];
        foreach (IGrouping<int, int> pulling in Enumerable.Range(0, nodes.Length).GroupBy(n => nodes[n].Action))
        {
            (PomdpAction action, int[] from) = (problem.Actions[pulling.Key], [.. pulling]);
            int[] Targets(int reading) => Array.ConvertAll(from, n => nodes[n].After(reading));
            (int[] erased, int[][] read) = (
                Targets(Pull.Erased),
                [.. Enumerable.Range(0, action.Readings).Select(Targets)]
            );
            for (int state = 0; state < problem.States; state++)
            {
                found[state]
                    .AddRange(action.Likelihoods[state].Select(at => (from, read[at.To], action.Success * at.P)));
                found[state].AddRange(action.Erasure > 0 ? [(from, erased, action.Erasure)] : []);
            }
        }

        links = Array.ConvertAll(found, list => list.ToArray());
        long followed = links.Sum(row => row.Sum(link => (long)link.From.Length));
        Moves = links
            .Select((row, state) => row.Sum(link => (long)link.From.Length) * problem.Columns[state].Length)
            .Sum();
        Steps =
            problem.Layers
            * (
                followed
                + ((long)nodes.Length * ((3 * problem.States) + (problem.Scenario.TransitionCount / 3)))
                + (50L * problem.Scenario.TransitionCount)
            );
    }

    /// <summary>The work of one sweep.</summary>
    public long Steps { get; }

    /// <summary>The number of non-zero transitions between pairs.</summary>
    public long Moves { get; }

    /// <summary>
    /// Which pairs can occur, as [state][node]. A pair is a node and the state that the pull before it read.
    /// </summary>
    public static bool[][] Reach(BeliefMdp problem, PolicyNode[] nodes, int start)
    {
        bool[][] reached = [.. problem.Rows.Select(_ => new bool[nodes.Length])];
        bool[][] pulled = [.. problem.Rows.Select(_ => new bool[nodes.Length])];
        Stack<(int Node, int State)> open = [];
        void Arrive(int node, int state)
        {
            if (!reached[state][node])
            {
                reached[state][node] = true;
                open.Push((node, state));
            }
        }

        void Read(int node, int state)
        {
            if (!pulled[state][node])
            {
                pulled[state][node] = true;
                PomdpAction action = problem.Actions[nodes[node].Action];
                foreach ((int reading, _) in action.Likelihoods[state])
                {
                    Arrive(nodes[node].Next[reading], state);
                }

                if (action.Erasure > 0)
                {
                    Arrive(nodes[node].Erased, state);
                }
            }
        }

        Array.ForEach(problem.AtFirstPull.States, state => Read(start, state));
        while (open.TryPop(out (int Node, int State) pair))
        {
            foreach ((int next, _) in problem.Rows[pair.State])
            {
                Read(pair.Node, next);
            }
        }

        return reached;
    }

    /// <summary>Which pairs can lead to a given one, as [state][node].</summary>
    public bool[][] LeadingTo(int node, int state)
    {
        bool[][] leads = [.. problem.Rows.Select(_ => new bool[nodes.Length])];
        bool[][] pulls = [.. problem.Rows.Select(_ => new bool[nodes.Length])];
        leads[state][node] = true;

        // The states whose rows have gained a pair since they were last looked at.
        (Queue<int> open, HashSet<int> changed) = (new([state]), [state]);
        while (open.TryDequeue(out int read))
        {
            changed.Remove(read);
            foreach ((int[] from, int[] to, _) in links[read])
            {
                for (int k = 0; k < from.Length; k++)
                {
                    if (leads[read][to[k]] && !pulls[read][from[k]])
                    {
                        pulls[read][from[k]] = true;
                        foreach ((int earlier, _) in problem.Columns[read].Where(at => !leads[at.From][from[k]]))
                        {
                            leads[earlier][from[k]] = true;
                            if (changed.Add(earlier))
                            {
                                open.Enqueue(earlier);
                            }
                        }
                    }
                }
            }
        }

        return leads;
    }

    /// <summary>
    /// The Bellman backup of every node's α-vector: the cost of one slot, plus the values of the next.
    /// </summary>
    /// <param name="values">The α-vectors.</param>
    /// <param name="result">Receives their backups. It may be the same array.</param>
    /// <param name="markup">
    /// A share by which to raise the penalty in the age layers. With any markup, each pair also pays for the rounding
    /// error of its own value. A rare pair can have a value that is 1e13 times the mean cost. Its error is then paid
    /// only as often as the pair occurs, where it would otherwise be added to the bound in full.
    /// </param>
    public void Backup(double[][] values, double[][] result, double markup = 0)
    {
        spare ??= SpanMath.Matrix(problem.Cells, nodes.Length);
        workers.For(problem.States, Steps / 2, state =>
        {
            for (int cell = state * problem.Layers; cell < (state + 1) * problem.Layers; cell++)
            {
                (double[] source, double[] target) = (values[cell], spare[cell]);
                Array.Clear(target);
                foreach ((int[] from, int[] to, double chance) in links[state])
                {
                    for (int k = 0; k < from.Length; k++)
                    {
                        target[from[k]] += chance * source[to[k]];
                    }
                }
            }

            if (problem.IsDelayed)
            {
                AddSlotCost(spare, state, markup);
            }
        });
        workers.For(problem.States, Steps / 2, state =>
        {
            Mix(problem.Rows[state], spare, result, state);
            if (!problem.IsDelayed)
            {
                AddSlotCost(result, state, markup);
            }
        });
    }

    /// <summary>
    /// Carries the joint distribution of node, state and age forward by one slot. It overwrites its input.
    /// </summary>
    public void Advance(double[][] known, double[][] result)
    {
        spare ??= SpanMath.Matrix(problem.Cells, nodes.Length);
        if (!problem.IsDelayed)
        {
            workers.For(problem.States, Steps / 4, state => Age(known, state));
        }

        workers.For(problem.States, Steps, state =>
        {
            Mix(problem.Columns[state], known, spare, state);
            if (problem.IsDelayed)
            {
                Age(spare, state);
            }

            for (int cell = state * problem.Layers; cell < (state + 1) * problem.Layers; cell++)
            {
                (double[] source, double[] target) = (spare[cell], result[cell]);
                Array.Clear(target);
                foreach ((int[] from, int[] to, double chance) in links[state])
                {
                    for (int k = 0; k < from.Length; k++)
                    {
                        target[to[k]] += chance * source[from[k]];
                    }
                }
            }
        });
    }

    private void Mix((int To, double P)[] others, double[][] source, double[][] result, int state)
    {
        for (int layer = 0; layer < problem.Layers; layer++)
        {
            double[] target = result[(state * problem.Layers) + layer];
            Array.Clear(target);
            foreach ((int other, double chance) in others)
            {
                SpanMath.AddScaled(source[(other * problem.Layers) + layer], chance, target);
            }
        }
    }

    // The layers are updated in rising order, so that each reads the next one before that is overwritten.
    private void AddSlotCost(double[][] values, int state, double markup)
    {
        double[]? weights = problem.Weights?[state];
        double margin = markup > 0 ? 4 * BeliefMdp.Rounding : 0;
        for (int layer = 0; layer < problem.Layers; layer++)
        {
            double[] own = values[(state * problem.Layers) + layer];
            double[]? older =
                problem.Older(layer) < problem.Layers ? values[(state * problem.Layers) + problem.Older(layer)] : null;
            double rate = problem.Rates[layer] * (layer == 0 ? 1 : 1 + markup);
            for (int n = 0; n < own.Length; n++)
            {
                double wrong = estimates[n] == state ? 0 : (rate * (weights?[estimates[n]] ?? 1)) + (older?[n] ?? 0);
                own[n] = layer == 0 ? own[n] + (margin * Math.Abs(own[n])) + prices[n] + wrong : wrong;
            }
        }
    }

    private void Age(double[][] known, int state)
    {
        for (int layer = problem.Layers - 1; layer > 0; layer--)
        {
            (double[] own, double[] younger) = (
                known[(state * problem.Layers) + layer],
                known[(state * problem.Layers) + layer - 1]
            );
            for (int n = 0; n < own.Length; n++)
            {
                own[n] = estimates[n] == state ? 0 : younger[n] + (problem.HasAgeList ? 0 : own[n]);
            }
        }
    }
}
