using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Google.Protobuf;

namespace QSwitch.Hardware;

/// <summary>A frame's rows to and from the words of dense.proto.</summary>
internal static class DenseCodec
{
    private const int CellBits = 20;
    private const int LinkBits = 11;
    private const int QubitAgeShift = CellBits + LinkBits;
    private const int HeraldAgeShift = LinkBits + 2;
    private const uint CellMask = (1 << CellBits) - 1;
    private const uint LinkMask = (1 << LinkBits) - 1;

    /// <summary>The words are copied as they lie in memory.</summary>
    public static bool IsSupported => BitConverter.IsLittleEndian;

    /// <summary>Null if a qubit is too old for the dense form.</summary>
    public static Wire.DenseCommands? Encode(DeviceRole role, FrameCommands commands, DenseBuffer buffer)
    {
        var message = new Wire.DenseCommands();
        var packer = new Packer(commands.Frame.StartSlot, buffer);
        if (role == DeviceRole.Memory)
        {
            message.Binds = packer.Pack(commands.Memory.Binds);
            message.Discards = packer.Pack(commands.Memory.Discards);
            message.HandOvers = packer.Pack(commands.Memory.HandOvers);
            message.Drops = packer.Pack(commands.Memory.Drops);
            message.Arms = Pack(commands.Memory.ArmBatch.Items, buffer);
        }
        else if (role == DeviceRole.Bsm)
        {
            message.Swaps = packer.Pack(commands.Swaps.Items);
        }

        return packer.AgesFit ? message : null;
    }

    /// <exception cref="ContractException">A field ends in the middle of a row.</exception>
    public static void Decode(DeviceRole role, Wire.DenseCommands message, FrameCommands commands)
    {
        var start = commands.Frame.StartSlot;
        if (role == DeviceRole.Memory)
        {
            Unpack(Words<ulong>(message.Binds), start, ref commands.Memory.BindBatch);
            Unpack(Words<ulong>(message.Discards), start, ref commands.Memory.DiscardBatch);
            Unpack(Words<HandOverWords>(message.HandOvers), start, ref commands.Memory.HandOverBatch);
            Unpack(Words<SwapWords>(message.Drops), start, ref commands.Memory.DropBatch);
            Unpack(Words<uint>(message.Arms), ref commands.Memory.ArmBatch);
        }
        else if (role == DeviceRole.Bsm)
        {
            Unpack(Words<SwapWords>(message.Swaps), start, ref commands.Swaps);
        }
    }

    /// <summary>Null if the role has no rows, or a herald's link or slot does not fit.</summary>
    public static Wire.DenseReport? Encode(DeviceRole role, Frame frame, FrameReports reports)
    {
        if (role == DeviceRole.Bsm)
        {
            return new() { Outcomes = ByteString.CopyFrom(MemoryMarshal.AsBytes(reports.Bsm.OutcomeBatch.Items)) };
        }

        if (role != DeviceRole.Detector)
        {
            return null;
        }

        var heralds = reports.Detector.HeraldBatch.Items;

        // The host keeps a report to send it again, so it cannot share a buffer with the next.
        var bytes = GC.AllocateUninitializedArray<byte>(heralds.Length * sizeof(ulong));
        var words = MemoryMarshal.Cast<byte, ulong>(bytes.AsSpan());
        var excess = 0UL;
        for (var row = 0; row < heralds.Length; row++)
        {
            var (link, state, slot) = heralds[row];
            var age = (ulong)(frame.EndSlot - slot);
            excess |= age >> (64 - HeraldAgeShift) | (uint)link >> LinkBits | (uint)state >> 2;
            words[row] = age << HeraldAgeShift | (uint)link << 2 | (uint)state;
        }

        return excess == 0 ? new() { Heralds = UnsafeByteOperations.UnsafeWrap(bytes) } : null;
    }

    /// <exception cref="ContractException">The message is malformed.</exception>
    public static void Decode(DeviceRole role, Wire.DenseReport message, Frame frame, FrameReports reports)
    {
        if (role == DeviceRole.Detector)
        {
            var words = Words<ulong>(message.Heralds);
            var heralds = reports.Detector.HeraldBatch.Append(words.Length);
            for (var row = 0; row < words.Length; row++)
            {
                var word = words[row];
                var slot = frame.EndSlot - (long)(word >> HeraldAgeShift);
                heralds[row] = new Herald((int)(word >> 2 & LinkMask), (BellState)(word & 3), slot);
            }
        }
        else if (role == DeviceRole.Bsm)
        {
            if (message.Outcomes.Span.ContainsAnyExceptInRange((byte)0, (byte)SwapOutcome.Refused))
            {
                throw new ContractException("a dense outcome is no swap outcome");
            }

            Words<SwapOutcome>(message.Outcomes).CopyTo(reports.Bsm.OutcomeBatch.Append(message.Outcomes.Length));
        }
    }

    private static ReadOnlySpan<T> Words<T>(ByteString bytes)
        where T : unmanaged =>
        bytes.Length % Unsafe.SizeOf<T>() == 0
            ? MemoryMarshal.Cast<byte, T>(bytes.Span)
            : throw new ContractException($"a dense field of {bytes.Length} bytes ends in the middle of a row");

    private static ByteString Pack(ReadOnlySpan<MemoryCell> cells, DenseBuffer buffer)
    {
        var bytes = buffer.Field<uint>(cells.Length, out var words);
        for (var row = 0; row < cells.Length; row++)
        {
            words[row] = (uint)(cells[row].Link << CellBits | cells[row].Cell);
        }

        return bytes;
    }

    private static void Unpack(ReadOnlySpan<uint> words, ref Batch<MemoryCell> batch)
    {
        var cells = batch.Append(words.Length);
        for (var row = 0; row < words.Length; row++)
        {
            cells[row] = new MemoryCell((int)(words[row] >> CellBits), (int)(words[row] & CellMask));
        }
    }

    private static void Unpack(ReadOnlySpan<ulong> words, long startSlot, ref Batch<Qubit> batch)
    {
        var qubits = batch.Append(words.Length);
        for (var row = 0; row < words.Length; row++)
        {
            qubits[row] = QubitOf(words[row], startSlot);
        }
    }

    private static void Unpack(ReadOnlySpan<SwapWords> words, long startSlot, ref Batch<Swap> batch)
    {
        var swaps = batch.Append(words.Length);
        for (var row = 0; row < words.Length; row++)
        {
            swaps[row] = SwapOf(words[row], startSlot);
        }
    }

    private static void Unpack(ReadOnlySpan<HandOverWords> words, long startSlot, ref Batch<HandOver> batch)
    {
        var handOvers = batch.Append(words.Length);
        for (var row = 0; row < words.Length; row++)
        {
            var (pair, timeAndState) = words[row];
            var state = (BellState)(timeAndState & 3);
            handOvers[row] = new HandOver(SwapOf(pair, startSlot), state, (long)(timeAndState >> 2));
        }
    }

    private static Swap SwapOf(SwapWords words, long startSlot) =>
        new(words.PairId, QubitOf(words.A, startSlot), QubitOf(words.B, startSlot));

    private static Qubit QubitOf(ulong word, long startSlot) =>
        new((int)(word >> CellBits & LinkMask), (int)(word & CellMask), startSlot - (long)(word >> QubitAgeShift));

    private readonly record struct SwapWords(long PairId, ulong A, ulong B);

    private readonly record struct HandOverWords(SwapWords Pair, ulong TimeAndState);

    /// <summary>Packs rows that name qubits, and notes whether every age fits.</summary>
    private struct Packer(long startSlot, DenseBuffer buffer)
    {
        private ulong _ageBits;

        public readonly bool AgesFit => _ageBits >> (64 - QubitAgeShift) == 0;

        public ByteString Pack(ReadOnlySpan<Qubit> qubits)
        {
            var bytes = buffer.Field<ulong>(qubits.Length, out var words);
            for (var row = 0; row < qubits.Length; row++)
            {
                words[row] = Pack(qubits[row]);
            }

            return bytes;
        }

        public ByteString Pack(ReadOnlySpan<Swap> swaps)
        {
            var bytes = buffer.Field<SwapWords>(swaps.Length, out var words);
            for (var row = 0; row < swaps.Length; row++)
            {
                words[row] = Pack(swaps[row]);
            }

            return bytes;
        }

        public ByteString Pack(ReadOnlySpan<HandOver> handOvers)
        {
            var bytes = buffer.Field<HandOverWords>(handOvers.Length, out var words);
            for (var row = 0; row < handOvers.Length; row++)
            {
                var (pair, state, timeNs) = handOvers[row];
                words[row] = new HandOverWords(Pack(pair), (ulong)timeNs << 2 | (uint)state);
            }

            return bytes;
        }

        private SwapWords Pack(Swap swap) => new(swap.PairId, Pack(swap.A), Pack(swap.B));

        private ulong Pack(Qubit qubit)
        {
            var age = (ulong)(startSlot - qubit.BirthSlot);
            _ageBits |= age;
            return age << QubitAgeShift | (uint)(qubit.Link << CellBits | qubit.Cell);
        }
    }
}
