namespace QSwitch.Files;

/// <summary>
/// A mapping checked against the keys that it may hold. A key with dots may be written nested or whole. An unknown
/// key is refused with the nearest right one, and so is a key given twice.
/// </summary>
internal sealed class SettingFields
{
    private readonly Setting _owner;
    private readonly IReadOnlyList<string> _names;
    private readonly ILookup<string, string> _namesBySpelling;
    private readonly ILookup<string, string> _sectionsBySpelling;
    private readonly Dictionary<string, Setting> _fields = [];

    public SettingFields(Setting owner, IReadOnlyList<string> names)
    {
        _owner = owner;
        _names = names;
        _namesBySpelling = names.ToLookup(Spelling.Normal);
        _sectionsBySpelling = Sections().ToLookup(Spelling.Normal);
        Add(owner, prefix: "");
    }

    /// <summary>The keys that were given, as the list of names spells them.</summary>
    public IReadOnlyDictionary<string, Setting> Given => _fields;

    public Setting? this[string name] => _fields.GetValueOrDefault(name);

    public Setting Required(string name) => this[name] ?? throw _owner.Error($"the key {name} is missing");

    private void Add(Setting mapping, string prefix)
    {
        if (mapping.Value.Text is "" or "null" or "~")
        {
            return;
        }

        foreach (
            var (key, value) in mapping.Value.Fields
                ?? throw mapping.Error($"it must hold keys with values, such as {Example(prefix)}")
        )
        {
            var typed = prefix + key.Text;
            var name = _namesBySpelling[Spelling.Normal(typed)].FirstOrDefault() ?? OptionNamed(typed);
            var section = _sectionsBySpelling[Spelling.Normal(typed)].FirstOrDefault();

            // A block's own line is that of its first entry, and an alias's that of its anchor; the key's is where to
            // look.
            var setting = new Setting(FullKey(name ?? section ?? typed), value with { Line = key.Line }, _owner.Source);
            if (name is null && section is not null)
            {
                Add(setting, section + ".");
            }
            else if (name is null)
            {
                throw Unknown(typed, key.Line);
            }
            else if (!_fields.TryAdd(name, setting))
            {
                throw setting.Error($"it is given twice; the first is at {_fields[name].Place}");
            }
        }
    }

    /// <summary>
    /// A key that ends in ".options" is a map of any names, each of which may also be given by itself.
    /// </summary>
    private string? OptionNamed(string typed) =>
        _names.Any(name =>
            name.EndsWith(".options", StringComparison.Ordinal)
            && typed.Length > name.Length + 1
            && typed.StartsWith(name + ".", StringComparison.Ordinal)
        )
            ? typed
            : null;

    private BadInputException Unknown(string typed, long line)
    {
        var section = _sectionsBySpelling[Spelling.Normal(typed.Split('.')[0])].FirstOrDefault();
        var nearest = Spelling.Nearest(typed, section is null ? _names.Concat(Sections()) : _names);
        var advice = nearest is null ? "" : $"Did you mean {nearest}?";
        if (section is not null)
        {
            advice = $"{advice} The keys of {section} are {string.Join(", ", KeysUnder(section + "."))}.".TrimStart();
        }
        else if (nearest is null)
        {
            advice = $"The keys here are {string.Join(", ", KeysUnder(""))}.";
        }

        return new BadInputException(
            $"{_owner.Source.Place(line)}: {(_owner.Key == "" ? "" : _owner.Key + ": ")}there is no key "
                + $"{Spelling.Quote(typed)}. {advice}"
        );
    }

    private string FullKey(string name) => _owner.Key == "" ? name : $"{_owner.Key}, {name}";

    private string Example(string prefix) => $"\"{KeysUnder(prefix).First()}: …\"";

    private IEnumerable<string> Sections() =>
        _names.Where(name => name.Contains('.')).Select(name => name[..name.IndexOf('.')]).Distinct();

    private IEnumerable<string> KeysUnder(string prefix) =>
        _names
            .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
            .Select(name => name[prefix.Length..].Split('.')[0])
            .Distinct();
}
