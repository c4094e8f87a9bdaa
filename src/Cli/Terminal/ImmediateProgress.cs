namespace AoiiVerified.Cli;

/// <summary>
/// Handles each report at once, on the thread that makes it. <see cref="Progress{T}"/> would queue the reports, so they
/// could be printed late or out of order.
/// </summary>
internal sealed class ImmediateProgress<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
