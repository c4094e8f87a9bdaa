namespace AoiiVerified.Formats;

/// <summary>The question of one slot: the action taken in the slot before, and the reading that arrived.</summary>
internal readonly record struct Pull(int Action, int Reading)
{
    public const int Erased = -1;

    public bool IsErased => Reading == Erased;
}
