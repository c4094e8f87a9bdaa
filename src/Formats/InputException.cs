namespace AoiiVerified.Formats;

/// <summary>Input that cannot be used. The message names the place and the cause, and is fit for a user.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause) { }

    /// <summary>Runs <paramref name="read"/>, and puts <paramref name="place"/> before any complaint.</summary>
    internal static T At<T>(string place, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
        {
            throw error.At(place);
        }
    }

    internal static void At(string place, Action act) => At(place, () =>
        {
            act();
            return true;
        });

    internal InputException At(string place) => new($"{place}: {Message}", this);
}
