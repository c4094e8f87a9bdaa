namespace AoiiVerified.Model;

/// <summary>
/// A user's policy. It translates between the names that an <see cref="IScheduler"/> uses and Model's numbers.
/// </summary>
internal sealed class CustomRule(string name, Func<Random, IScheduler> start) : PolicyRule(name)
{
    public override Scheduler Start(Belief belief, Xoshiro random) =>
        new CustomScheduler(Name, start(random), new BeliefView(belief));

    private sealed class CustomScheduler(string name, IScheduler own, BeliefView view) : Scheduler
    {
        public override int Choose(Belief belief)
        {
            string sensor = own.NextSensor(view);
            try
            {
                return view.Scenario.FindAction(sensor);
            }
            catch (InputException error)
            {
                throw sensor == Scenario.IdleAction
                    ? new InputException($"{name}: it chose to idle, but the scenario does not allow that")
                    : error.At(name);
            }
        }

        public override void Observe(Pull pull) =>
            own.Observe(view.Scenario.Actions[pull.Action].Name, view.Scenario.ObservationOf(pull));
    }
}
