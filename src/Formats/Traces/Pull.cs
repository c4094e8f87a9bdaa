namespace AoiiVerified.Formats;

/// <summary>
/// The input to one slot's belief update: the action taken in the slot before, and the reading that arrived. They are
/// positions in the scenario's actions and in that sensor's readings.
/// </summary>
internal readonly record struct Pull(int Action, int Reading)
{
    /// <summary>The value of <see cref="Reading"/> when nothing arrived.</summary>
    public const int Erased = -1;

    public bool IsErased => Reading == Erased;
}
