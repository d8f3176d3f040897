namespace QSwitch.Core;

/// <summary>A file, setting or argument cannot be used. The message names the place and the cause.</summary>
/// <param name="message">The place and the cause, fit to show a user.</param>
public sealed class BadInputException(string message) : Exception(message);
