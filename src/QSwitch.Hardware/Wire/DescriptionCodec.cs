namespace QSwitch.Hardware;

/// <summary>A device's description, to and from the wire. Its numbers go by <see cref="CalibrationFields"/>.</summary>
internal static class DescriptionCodec
{
    public const uint ContractVersion = 1;

    public static Wire.DescribeResponse Encode(DeviceDescription description)
    {
        var message = new Wire.DescribeResponse
        {
            Name = description.Name,
            ContractVersion = ContractVersion,
            Emulated = description.IsEmulated,
            DeadTimeNs = description.DeadTimeNs,
            Links = { description.Links.Select(Encode) },
            Bsm = description.Bsm is { } bsm ? Encode(bsm) : null,
            Purification = description.Purification is { } noise
                ? Copy(CalibrationFields.OfPurification, noise, new Wire.PurificationCalibration())
                : null,
            LargestFusion = (uint)description.LargestFusion,
        };
        if (description.SlotNs is { } slotNs)
        {
            message.SlotNs = slotNs;
        }

        return message;
    }

    /// <exception cref="ContractException">
    /// The device speaks another version of the contract, or a number is beyond its type.
    /// </exception>
    public static DeviceDescription Decode(Wire.DescribeResponse message)
    {
        if (message.ContractVersion != ContractVersion)
        {
            throw new ContractException(
                $"it speaks version {message.ContractVersion} of the hardware contract, "
                    + $"and this program version {ContractVersion}"
            );
        }

        if (message.DeadTimeNs is < 0 or > Limits.RunNanoseconds)
        {
            throw new ContractException($"its dead time of {message.DeadTimeNs} ns is out of range");
        }

        return new DeviceDescription(message.Name)
        {
            IsEmulated = message.Emulated,
            DeadTimeNs = message.DeadTimeNs,
            SlotNs = message.HasSlotNs ? message.SlotNs : null,
            Links =
            [
                .. message.Links.Select(link =>
                    Copy(CalibrationFields.OfLink, link, new LinkDescription((int)link.Link))
                ),
            ],
            Bsm = message.Bsm is { } bsm ? Decode(bsm) : null,
            Purification = message.Purification is { } noise
                ? Copy(CalibrationFields.OfPurification, noise, new PurificationCalibration())
                : null,
            LargestFusion = (int)Math.Min(message.LargestFusion, int.MaxValue),
        };
    }

    private static Wire.LinkDescription Encode(LinkDescription link) =>
        Copy(CalibrationFields.OfLink, link, new Wire.LinkDescription { Link = (uint)link.Link });

    private static Wire.BsmCalibration Encode(BsmCalibration bsm)
    {
        var pairs = bsm.Pairs.Select(pair => new Wire.PairSwapChance
        {
            LinkA = (uint)pair.LinkA,
            LinkB = (uint)pair.LinkB,
            Q = pair.Q,
        });
        return Copy(CalibrationFields.OfBsm, bsm, new Wire.BsmCalibration { Pairs = { pairs } });
    }

    private static BsmCalibration Decode(Wire.BsmCalibration bsm)
    {
        var pairs = bsm.Pairs.Select(pair => new PairSwapChance((int)pair.LinkA, (int)pair.LinkB, pair.Q));
        return Copy(CalibrationFields.OfBsm, bsm, new BsmCalibration { Pairs = [.. pairs] });
    }

    /// <summary>Copies the fields that are set.</summary>
    private static T Copy<T>(IEnumerable<CalibrationField> fields, object from, T to)
        where T : class
    {
        foreach (var field in fields)
        {
            if (field.ValueIn(from) is { } value)
            {
                try
                {
                    field.SetIn(to, value);
                }
                catch (OverflowException)
                {
                    throw new ContractException($"its {field.Key} of {value} is out of range");
                }
            }
        }

        return to;
    }
}
