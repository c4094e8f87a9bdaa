namespace AoiiVerified.Cli;

/// <summary>The tool's exit statuses. An interrupted run ends with <see cref="Interruption.Status"/>.</summary>
internal static class Exit
{
    public const int Success = 0;

    /// <summary>The program, trace or solution that was judged has failed.</summary>
    public const int Wrong = 1;

    /// <summary>The call or its input could not be used, so nothing was judged.</summary>
    public const int Unusable = 2;
}
