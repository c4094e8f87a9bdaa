using System.Diagnostics;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace AoiiVerified.Cli;

/// <summary>Shows on standard error how far a long run has got.</summary>
internal static class ProgressDisplay
{
    // The estimate of the time left is updated this often, even when no line is due.
    private const int TickSeconds = 10;

    /// <summary>Draws a progress bar on a terminal, and clears it at the end.</summary>
    public static T AsBar<T>(string label, double total, Func<IProgress<long>?, T> work)
    {
        ProgressEstimate progress = new(total);
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );

        // The bar hides the cursor, so Ctrl-C must show it again.
        using CancellationTokenRegistration showCursor = Interruption.Token.Register(() =>
            Console.Error.Write("\e[?25h\n")
        );
        return console
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new TimeLeft(progress)
            )
            .Start(context =>
            {
                ProgressTask bar = context.AddTask(Markup.Escape(label), maxValue: 1);
                using Timer update = new(_ => bar.Value = progress.Share, null, dueTime: 0, period: 250);
                return work(progress);
            });
    }

    /// <summary>Writes lines for a log: one a minute for five minutes, and then one every ten minutes.</summary>
    public static T InLog<T>(string label, double total, Func<IProgress<long>?, T> work)
    {
        ProgressEstimate progress = new(total);
        Stopwatch clock = Stopwatch.StartNew();
        using Timer update = new(Tick, null, TimeSpan.FromSeconds(TickSeconds), TimeSpan.FromSeconds(TickSeconds));
        return work(progress);

        void Tick(object? state)
        {
            lock (progress)
            {
                string left = progress.TimeLeft(clock.Elapsed);
                double seconds = Math.Round(clock.Elapsed.TotalSeconds / TickSeconds) * TickSeconds;
                int secondsBetweenLines = seconds <= 5 * 60 ? 60 : 10 * 60;
                if (left.Length > 0 && seconds % secondsBetweenLines == 0)
                {
                    Terminal.Tell($"progress: {label}, {Math.Floor(100 * progress.Share)}% done, {left}");
                }
            }
        }
    }

    private sealed class TimeLeft(ProgressEstimate progress) : ProgressColumn
    {
        public override IRenderable Render(RenderOptions options, ProgressTask task, TimeSpan deltaTime) =>
            new Text(progress.TimeLeft(task.ElapsedTime ?? TimeSpan.Zero));
    }
}
