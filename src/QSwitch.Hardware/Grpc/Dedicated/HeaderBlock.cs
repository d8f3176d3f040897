using System.Text;

namespace QSwitch.Hardware;

/// <summary>
/// The part of HPACK (RFC 7541) that needs no table: fields whose name and value are both written out.
/// </summary>
internal static class HeaderBlock
{
    private const int StringLengthBits = 7;
    private const byte HuffmanFlag = 0x80;

    public static byte[] Write(params IEnumerable<(string Name, string Value)> fields)
    {
        var block = new List<byte>();
        foreach (var (name, value) in fields)
        {
            block.Add(0);
            WriteString(block, name);
            WriteString(block, value);
        }

        return [.. block];
    }

    /// <summary>
    /// The fields that are written out. Others are left out, and so is all that follows a malformed one.
    /// </summary>
    public static Dictionary<string, string> Read(ReadOnlySpan<byte> block)
    {
        var fields = new Dictionary<string, string>();
        while (block is [var first, ..])
        {
            // The leading bits tell an indexed field, one to be indexed, a new size of the table, and a plain field.
            var (indexBits, hasValue) = first switch
            {
                >= 0x80 => (7, false),
                >= 0x40 => (6, true),
                >= 0x20 => (5, false),
                _ => (4, true),
            };
            var isNameWritten = ReadInteger(ref block, indexBits) == 0;
            var name = hasValue && isNameWritten ? ReadString(ref block) : null;
            if (hasValue && ReadString(ref block) is { } value && name is not null)
            {
                fields[name] = value;
            }
        }

        return fields;
    }

    private static void WriteString(List<byte> block, string text)
    {
        const int FullPrefix = (1 << StringLengthBits) - 1;
        var bytes = Encoding.UTF8.GetBytes(text);
        block.Add((byte)Math.Min(bytes.Length, FullPrefix));
        for (var rest = bytes.Length - FullPrefix; rest >= 0; rest = rest < 0x80 ? -1 : rest >> 7)
        {
            block.Add((byte)(rest < 0x80 ? rest : rest & 0x7f | 0x80));
        }

        block.AddRange(bytes);
    }

    private static string? ReadString(ref ReadOnlySpan<byte> block)
    {
        var isCoded = block is [>= HuffmanFlag, ..];
        if (ReadInteger(ref block, StringLengthBits) is not { } length || length > block.Length)
        {
            block = [];
            return null;
        }

        var text = isCoded ? null : Encoding.UTF8.GetString(block[..length]);
        block = block[length..];
        return text;
    }

    private static int? ReadInteger(ref ReadOnlySpan<byte> block, int prefixBits)
    {
        const int MostBytes = 4;
        var (fullPrefix, value) = ((1 << prefixBits) - 1, 0);
        for (var index = 0; index < Math.Min(block.Length, MostBytes); index++)
        {
            value += index == 0 ? block[0] & fullPrefix : (block[index] & 0x7f) << 7 * (index - 1);
            if (index == 0 ? value < fullPrefix : block[index] < 0x80)
            {
                block = block[(index + 1)..];
                return value;
            }
        }

        block = [];
        return null;
    }
}
