namespace AoiiVerified.Formats;

/// <summary>Input that cannot be used. The message says where and why, and can be shown to a user.</summary>
public sealed class InputException : Exception
{
    internal InputException(string message, Exception? cause = null)
        : base(message, cause) { }

    /// <summary>
    /// Runs <paramref name="read"/>. If it refuses its input, <paramref name="place"/> is put before the message, so
    /// that nested calls build a path such as <c>file.json: "sensors": ...</c>.
    /// </summary>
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
