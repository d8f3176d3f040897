using System.Runtime.InteropServices;

namespace QSwitch.Hardware;

/// <summary>One role's share of a frame's commands, to and from the wire.</summary>
internal static class CommandCodec
{
    /// <summary>With a buffer the rows are dense where they fit, and the message lasts until that is cleared.</summary>
    public static Wire.FrameCommands Encode(DeviceRole role, FrameCommands commands, DenseBuffer? buffer = null)
    {
        var message = new Wire.FrameCommands
        {
            Number = commands.Frame.Number,
            StartSlot = commands.Frame.StartSlot,
            Slots = (uint)commands.Frame.Slots,
            Dense = buffer is not null && DenseCodec.IsSupported ? DenseCodec.Encode(role, commands, buffer) : null,
        };
        switch (role)
        {
            case DeviceRole.Memory:
                message.Memory = EncodeMemory(commands.Memory, isDense: message.Dense is not null);
                break;
            case DeviceRole.Source:
                message.Source = new Wire.SourceCommands();
                break;
            case DeviceRole.Detector:
                message.Detector = new Wire.DetectorCommands();
                MemoryMarshal
                    .Cast<int, uint>(commands.NewlyArmed)
                    .CopyTo(message.Detector.NewlyArmed.Sized(commands.NewlyArmed.Length));
                break;
            default:
                message.Bsm = EncodeBsm(commands, isDense: message.Dense is not null);
                break;
        }

        return message;
    }

    /// <summary>Adds a role's share to commands that have been cleared.</summary>
    /// <exception cref="ContractException">The message is malformed, or is for another role.</exception>
    public static void Decode(DeviceRole role, Wire.FrameCommands message, FrameCommands commands)
    {
        commands.Frame = new Frame(message.Number, message.StartSlot, (int)message.Slots);
        if (message.Dense is { } dense)
        {
            DenseCodec.Decode(role, dense, commands);
        }

        switch (role)
        {
            case DeviceRole.Memory when message.Memory is { } memory:
                DecodeMemory(memory, commands.Memory);
                break;
            case DeviceRole.Source when message.Source is not null:
                break;
            case DeviceRole.Detector when message.Detector is { } detector:
                MemoryMarshal
                    .Cast<uint, int>(detector.NewlyArmed.Expect(commands.NewlyArmed.Length, "newly_armed"))
                    .CopyTo(commands.NewlyArmed);
                if (commands.NewlyArmed.AsSpan().ContainsAnyExceptInRange(0, Limits.CellsPerLink))
                {
                    throw new ContractException($"newly_armed is above {Limits.CellsPerLink}");
                }

                break;
            case DeviceRole.Bsm when message.Bsm is { } bsm:
                Columns.Decode(bsm.Swaps, ref commands.Swaps);
                FusionCodec.Decode(bsm.Fusions, ref commands.Fusions);
                PurificationCodec.Decode(bsm.Purifications, ref commands.Purifications);
                break;
            default:
                throw new ContractException($"frame {message.Number} has no commands for the {role.Name()}");
        }
    }

    private static Wire.MemoryCommands EncodeMemory(MemoryCommands commands, bool isDense)
    {
        var message = new Wire.MemoryCommands();
        if (!isDense)
        {
            message.Binds = Columns.Encode(commands.Binds);
            message.Discards = Columns.Encode(commands.Discards);
            message.HandOvers = Columns.Encode(commands.HandOvers);
            message.Drops = Columns.Encode(commands.Drops);
            message.Arms = Columns.Encode(commands.ArmBatch.Items);
        }

        foreach (var handOver in commands.GhzHandOvers)
        {
            message.GhzHandOvers.Add(FusionCodec.Encode(handOver));
        }

        foreach (var drop in commands.GhzDrops)
        {
            message.GhzDrops.Add(FusionCodec.Encode(drop));
        }

        return message;
    }

    private static void DecodeMemory(Wire.MemoryCommands message, MemoryCommands commands)
    {
        Columns.Decode(message.Binds, ref commands.BindBatch);
        Columns.Decode(message.Discards, ref commands.DiscardBatch);
        Columns.Decode(message.HandOvers, ref commands.HandOverBatch);
        Columns.Decode(message.Drops, ref commands.DropBatch);
        Columns.Decode(message.Arms, ref commands.ArmBatch);
        FusionCodec.Decode(message.GhzDrops, ref commands.GhzDropBatch);
        for (var row = 0; row < message.GhzHandOvers.Count; row++)
        {
            commands.GhzHandOverBatch.Add(FusionCodec.Decode(message.GhzHandOvers[row]));
        }
    }

    private static Wire.BsmCommands EncodeBsm(FrameCommands commands, bool isDense)
    {
        var message = new Wire.BsmCommands
        {
            Swaps = isDense ? null : Columns.Encode(commands.Swaps.Items),
            Purifications = PurificationCodec.Encode(commands.Purifications.Items),
        };
        foreach (var fusion in commands.Fusions.Items)
        {
            message.Fusions.Add(FusionCodec.Encode(fusion));
        }

        return message;
    }
}
