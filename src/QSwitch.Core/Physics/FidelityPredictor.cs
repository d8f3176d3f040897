using System.Runtime.CompilerServices;

namespace QSwitch.Core;

/// <summary>
/// The controller's belief about a pair's fidelity, from the calibration alone. It cannot tell a dark count from a
/// true herald, so it predicts the mean over both.
/// </summary>
internal sealed class FidelityPredictor(Calibration calibration, long slotNs)
{
    private readonly LinkNoise[] _links = [.. calibration.Links.Select(link => new LinkNoise(link))];
    private readonly double _swapContrast = Contrast(calibration.Bsm.Fidelity);

    /// <summary>The fidelity at <paramref name="timeNs"/> of the pair that a swap at <paramref name="swapSlot"/> makes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfFinishedPair(in Swap swap, long swapSlot, long timeNs)
    {
        ref readonly var a = ref _links[swap.A.Link];
        ref readonly var b = ref _links[swap.B.Link];
        double storedA = (swapSlot - swap.A.BirthSlot) * slotNs, storedB = (swapSlot - swap.B.BirthSlot) * slotNs;
        double stocked = timeNs - swapSlot * slotNs;
        return Fidelity(
            a.Contrast * b.Contrast * _swapContrast,
            storedA * a.Dephasing + storedB * b.Dephasing + stocked * (a.NodeDephasing + b.NodeDephasing),
            storedA * a.Relaxation + storedB * b.Relaxation + stocked * (a.NodeRelaxation + b.NodeRelaxation));
    }

    public double OfLinkPair(int link, long ageSlots)
    {
        ref readonly var noise = ref _links[link];
        var age = (double)ageSlots * slotNs;
        return Fidelity(noise.Contrast, age * noise.Dephasing, age * noise.Relaxation);
    }

    /// <summary>The greatest age in slots at which a link pair has this fidelity: −1 if it never has, null if it always has.</summary>
    public long? LastAgeAtOrAbove(int link, double fidelity)
    {
        var (good, bad) = (-1L, Limits.RunNanoseconds);
        if (OfLinkPair(link, bad) >= fidelity)
        {
            return null;
        }

        while (bad - good > 1)
        {
            var middle = good + (bad - good) / 2;
            (good, bad) = OfLinkPair(link, middle) >= fidelity ? (middle, bad) : (good, middle);
        }

        return good;
    }

    private static double Contrast(double fidelity) => (4 * fidelity - 1) / 3;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Fidelity(double contrast, double dephasing, double relaxation) =>
        0.25 * (1 + contrast * (2 * Math.Exp(-dephasing) + (relaxation == 0 ? 1 : Math.Exp(-relaxation))));

    /// <summary>Decay rates a nanosecond, of a whole link pair and of its node's qubit alone.</summary>
    private readonly struct LinkNoise(LinkCalibration link)
    {
        public readonly double Contrast = FidelityPredictor.Contrast(link.Fidelity) * (link.DarkCount == 0 ? 1 : link.P / link.HeraldChance);
        public readonly double Dephasing = 1 / link.T2Ns + 1 / link.NodeT2Ns;
        public readonly double Relaxation = 1 / link.T1Ns + 1 / link.NodeT1Ns;
        public readonly double NodeDephasing = 1 / link.NodeT2Ns;
        public readonly double NodeRelaxation = 1 / link.NodeT1Ns;
    }
}
