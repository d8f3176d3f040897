using Grpc.Core;
using QSwitch.Hardware;

namespace QSwitch.Tests;

// The bytes in hexadecimal are the examples of RFC 7541, appendix C.
public class HeaderBlockTests
{
    [Theory]
    [InlineData("400a637573746f6d2d6b65790d637573746f6d2d686561646572", "custom-key=custom-header")]
    [InlineData("100870617373776f726406736563726574", "password=secret")]
    [InlineData("040c2f73616d706c652f70617468", "")]
    [InlineData("828785bf400a637573746f6d2d6b65790c637573746f6d2d76616c7565", "custom-key=custom-value")]
    [InlineData("828785bf408825a849e95ba97d7f8925a849e95bb8e8b4bf", "")]
    public void ReadsTheFieldsThatAreWrittenOut(string block, string expected) =>
        Assert.Equal(
            expected,
            string.Join(
                ' ',
                HeaderBlock.Read(Convert.FromHexString(block)).Select(field => $"{field.Key}={field.Value}")
            )
        );

    [Theory]
    [InlineData(126, "7E")]
    [InlineData(127, "7F00")]
    [InlineData(254, "7F7F")]
    [InlineData(255, "7F8001")]
    [InlineData(1433, "7F9A0A")]
    public void ALengthTakesSevenBitsOfEachByte(int length, string expected)
    {
        var value = new string('x', length);
        var block = HeaderBlock.Write(("a", value));
        Assert.Equal($"000161{expected}", Convert.ToHexString(block[..^length]));
        Assert.Equal(value, HeaderBlock.Read(block)["a"]);
    }

    [Fact]
    public void TrailersThatAreCutShortGiveNoStatus()
    {
        var trailers = CallHeaders.Trailers(new Status(StatusCode.DataLoss, "emptied"));
        Assert.Equal(new Status(StatusCode.DataLoss, "emptied"), CallHeaders.ReadStatus(trailers));
        for (var length = 0; length < trailers.Length; length++)
        {
            Assert.Equal(CallHeaders.UnreadStatus, CallHeaders.ReadStatus(trailers.AsSpan(0, length)));
        }
    }
}
