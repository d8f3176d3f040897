using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;

namespace QSwitch.Core;

/// <summary>How a calibration field is written, and which values it may have.</summary>
internal enum FieldKind
{
    Probability,

    /// <summary>From 0.25 to 1.</summary>
    Fidelity,

    /// <summary>A whole number from 1 to the field's maximum.</summary>
    Count,

    /// <summary>Whole nanoseconds, 0 or more.</summary>
    Duration,

    /// <summary>Nanoseconds above 0, or infinity.</summary>
    DecayTime,
}

/// <summary>
/// One number of the calibration. It has the same property name in every record that holds it: the calibration, a
/// device's description and the contract's message.
/// </summary>
/// <param name="Key">Its name in a scenario.</param>
/// <param name="Property">Its name in those records.</param>
/// <param name="Role">The device that states it.</param>
/// <param name="Kind">What it measures.</param>
/// <param name="Default">The default as a scenario would write it; empty if it follows from other keys.</param>
/// <param name="Meaning">For the manual, the template and the schema.</param>
internal sealed record CalibrationField(
    string Key,
    string Property,
    DeviceRole Role,
    FieldKind Kind,
    string Default,
    string Meaning
)
{
    // The runtime's own cache is weak, so after a collection it would compile each accessor again.
    private static readonly ConcurrentDictionary<(Type Holder, string Property), Accessors> Found = new();

    /// <summary>Of a <see cref="FieldKind.Count"/>.</summary>
    public int Maximum { get; init; } = int.MaxValue;

    /// <summary>The key whose value it takes if a scenario gives it none.</summary>
    public string? DefaultsTo { get; init; }

    /// <summary>Whether a scenario may write none, which leaves it null.</summary>
    public bool IsOptional { get; init; }

    public bool Allows(double value) =>
        Kind switch
        {
            FieldKind.Probability => value is >= 0 and <= 1,
            FieldKind.Fidelity => value is >= 0.25 and <= 1,
            FieldKind.Count => value >= 1 && value <= Maximum,
            FieldKind.Duration => value is >= 0 and <= Limits.RunNanoseconds,
            _ => value > 0,
        };

    /// <summary>Null if it is unset, which a message of the contract tells by a property such as HasCells.</summary>
    public double? ValueIn(object holder)
    {
        var (property, isSet) = AccessorsOf(holder);
        return isSet?.GetValue(holder) is not false && property.GetValue(holder) is { } value
            ? Convert.ToDouble(value, CultureInfo.InvariantCulture)
            : null;
    }

    /// <summary>Only for a record that the caller has just made or copied, since it is changed in place.</summary>
    public T SetIn<T>(T holder, double? value)
        where T : class
    {
        var property = AccessorsOf(holder).Value;
        var type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
        property.SetValue(holder, value is null ? null : Convert.ChangeType(value, type, CultureInfo.InvariantCulture));
        return holder;
    }

    private Accessors AccessorsOf(object holder) =>
        Found.GetOrAdd((holder.GetType(), Property), key => new Accessors(
            key.Holder.GetProperty(key.Property)!,
            key.Holder.GetProperty($"Has{key.Property}")
        ));

    private sealed record Accessors(PropertyInfo Value, PropertyInfo? IsSet);
}
