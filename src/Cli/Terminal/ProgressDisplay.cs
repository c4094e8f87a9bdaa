using System.Diagnostics;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace AoiiVerified.Cli;

/// <summary>Shows on standard error how far a long run has got.</summary>
internal static class ProgressDisplay
{
    /// <summary>For a terminal: a bar that is cleared at the end.</summary>
    public static T AsBar<T>(string label, double total, Func<IProgress<long>?, T> work)
    {
        ProgressEstimate progress = new(total);
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        using CancellationTokenRegistration showCursor = Interruption.Token.Register(() =>
            Console.Error.Write("\e[?25h\n")
        );
        return console
            .Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new TimeLeft(progress))
            .Start(context =>
            {
                ProgressTask bar = context.AddTask(Markup.Escape(label), maxValue: 1);
                using Timer update = new(_ => bar.Value = progress.Share, null, dueTime: 0, period: 250);
                return work(progress);
            });
    }

    /// <summary>For a log: a line after each of the first five minutes, and then after every tenth.</summary>
    public static T InLog<T>(string label, double total, Func<IProgress<long>?, T> work)
    {
        ProgressEstimate progress = new(total);
        Stopwatch clock = Stopwatch.StartNew();
        using Timer update = new(Tick, null, TimeSpan.FromSeconds(10), TimeSpan.FromSeconds(10));
        return work(progress);

        void Tick(object? state)
        {
            lock (progress)
            {
                string left = progress.TimeLeft(clock.Elapsed);
                double minutes = Math.Round(clock.Elapsed.TotalSeconds / 10) / 6;
                if (left.Length > 0 && minutes % (minutes <= 5 ? 1 : 10) == 0)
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
