using Fastenshtein;

namespace QSwitch.Files;

/// <summary>Matches what people typed against the names that a file allows.</summary>
internal static class Spelling
{
    private const int LongestShown = 80;

    /// <summary>Letter case, and hyphen, underscore or space between words, make no difference.</summary>
    public static bool Matches(string typed, string name) => Normal(typed) == Normal(name);

    public static string Normal(string name) =>
        name.Replace("-", "").Replace("_", "").Replace(" ", "").ToLowerInvariant();

    /// <summary>
    /// The name that was most likely meant, or null if none is close. A key under the wrong section counts as close.
    /// </summary>
    public static string? Nearest(string typed, IEnumerable<string> names)
    {
        var whole = Normal(typed.Length > LongestShown ? typed[..LongestShown] : typed);
        return names
            .Select(name =>
                (
                    Name: name,
                    Distance: Math.Min(
                        Levenshtein.Distance(whole, Normal(name)),
                        1.5 + 1.5 * Levenshtein.Distance(LastPart(whole), LastPart(Normal(name)))
                    )
                )
            )
            .Where(candidate => candidate.Distance <= Math.Max(2, UnsharedLength(whole, Normal(candidate.Name)) / 3))
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    /// <summary>
    /// Takes off the quotes that a word processor or a chat window has put in place of straight ones.
    /// </summary>
    public static ReadOnlySpan<char> WithoutCurlyQuotes(ReadOnlySpan<char> text) =>
        text is [var first, .. var inner, var last] && IsCurlyQuote(first) && IsCurlyQuote(last) ? inner.Trim() : text;

    public static bool IsCurlyQuote(char letter) => letter is (>= '‘' and <= '‟') or '«' or '»';

    /// <summary>A user's text for a message: short, on one line, and with no control character.</summary>
    public static string Quote(string text) =>
        $"\"{string.Concat(text.Take(LongestShown).Select(letter => char.IsControl(letter) ? ' ' : letter))}{(text.Length > LongestShown ? "…" : "")}\"";

    // A section's name that both keys share is no sign that they are alike.
    private static int UnsharedLength(string typed, string name) =>
        typed.Length - (typed.AsSpan(0, typed.AsSpan().CommonPrefixLength(name)).LastIndexOf('.') + 1);

    private static string LastPart(string key) => key[(key.LastIndexOf('.') + 1)..];
}
