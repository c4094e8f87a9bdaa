namespace AoiiVerified.Formats;

/// <summary>When two numbers of two scenarios count as the same.</summary>
internal enum Sameness
{
    /// <summary>They agree to 12 digits, since a file may hold numbers that were rounded to doubles.</summary>
    Rounded,

    /// <summary>
    /// They agree to 12 digits, but a 0, or a probability of 1, must be exactly that in both. A move or an erasure
    /// that becomes possible, however unlikely, can change a long-run mean by any amount.
    /// </summary>
    Structural,

    /// <summary>They are equal as fractions, as a certificate requires.</summary>
    Exact,
}
