namespace AoiiVerified.Formats;

/// <summary>Tells a solution from a trace or a scenario by how it begins.</summary>
internal static class SolutionFile
{
    // A tool that sorts keys puts "format" after megabytes of controller, so these keys mark a solution too.
    private static readonly string[] OwnKeys = ["controller", "lower", "upper", "lowerCertificate", "upperCertificate"];

    /// <summary>Whether an input that has not yet been read is meant as a solution. It consumes nothing.</summary>
    public static bool Is(TextInput input) => DeclaredFormat.Is(input, SolutionReader.Format, OwnKeys);
}
