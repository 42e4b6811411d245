using System.Globalization;
using System.Text;
using GpuSelfDual.Formats.Text;

namespace GpuSelfDual.Tests;

public sealed class NumberTextTests
{
    [Fact]
    public void RoundsAsTheFrameworkDoes()
    {
        var random = new Random(1);
        for (int round = 0; round < 100_000; round++)
        {
            string digits = random.GetString("0123456789", random.Next(1, 22));
            string text = (round % 2 == 0 ? "-" : "")
                + (round % 7 == 0 ? digits : digits.Insert(random.Next(digits.Length + 1), "."))
                + (round % 3 == 0 ? "" : random.Next(-40, 41).ToString("'e'+00;'E'-00", CultureInfo.InvariantCulture));
            Assert.True(NumberText.TryParseReal(Encoding.ASCII.GetBytes(text), out double value));
            Assert.Equal(
                (text, BitConverter.DoubleToInt64Bits(double.Parse(text, CultureInfo.InvariantCulture))),
                (text, BitConverter.DoubleToInt64Bits(value)));
        }
    }

    [Fact]
    public void RefusesFragments() => Assert.All(
        ["", "-", ".", "-.", "e+01", "1e", "1e+", "1e+0x", "1D", "1.2.3", "--1", "1-2", "0x10", "1e400", "Infinity", "NaN"],
        text => Assert.False(NumberText.TryParseReal(Encoding.ASCII.GetBytes(text), out _)));
}
