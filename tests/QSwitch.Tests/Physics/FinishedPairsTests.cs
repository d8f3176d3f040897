using System.Runtime.CompilerServices;
using QSwitch.Emulator;

namespace QSwitch.Tests;

public class FinishedPairsTests
{
    [Theory]
    [InlineData(10)]
    [InlineData(3000)]
    public void HoldsWhatASetWouldWhileItsRingGrows(int held)
    {
        var (pairs, expected, random) = (new FinishedPairs(), new List<long>(), new Random(held));
        for (var id = 1L; id < 30_000; id += random.Next(1, 3))
        {
            pairs.Add(id).Swap = new Swap(id, default, default);
            expected.Add(id);
            if (expected.Count > held)
            {
                var leaving = expected[random.Next(held)];
                ref var pair = ref pairs.Find(leaving);
                Assert.Equal(leaving, pair.Swap.PairId);
                pairs.Remove(ref pair);
                expected.Remove(leaving);
                Assert.True(Unsafe.IsNullRef(ref pairs.Find(leaving)));
            }
        }

        Assert.Equal(expected, pairs.All().Select(pair => pair.Swap.PairId).Order());
    }
}
