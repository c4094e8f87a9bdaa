namespace AoiiVerified.Cli;

/// <summary>The exit statuses.</summary>
internal static class Exit
{
    public const int Success = 0;
    public const int Wrong = 1;
    public const int Unusable = 2;
}
