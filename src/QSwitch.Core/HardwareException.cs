namespace QSwitch.Core;

/// <summary>The devices cannot be reached or will not go on. The message names the device and its address.</summary>
/// <param name="message">The device and the cause, fit to show a user.</param>
public sealed class HardwareException(string message) : Exception(message);
