using System.Runtime.CompilerServices;

namespace GpuSelfDual.Devices.Algebra;

/// <summary>A vector times a host constant and, unless the slot is <see cref="NoSlot"/>, a scalar on the device.</summary>
internal readonly record struct Term(DeviceVector Vector, int Slot, double Factor)
{
    public const int NoSlot = -1;
}

/// <summary>An unevaluated sum of up to three terms, as written in <c>p.Set(z + beta * p)</c>.</summary>
internal struct Combination
{
    private ThreeTerms terms;

    public Combination(Term term) => terms[Count++] = term;

    public int Count { get; private set; }

    public readonly Term this[int index] => terms[index];

    public static implicit operator Combination(DeviceVector vector) => 1 * vector;

    public static Combination operator +(Combination left, Combination right) => left.Append(1, right);

    public static Combination operator -(Combination left, Combination right) => left.Append(-1, right);

    private Combination Append(double sign, Combination more)
    {
        for (int k = 0; k < more.Count; k++)
        {
            terms[Count++] = more[k] with { Factor = sign * more[k].Factor };
        }

        return this;
    }

    [InlineArray(3)]
    private struct ThreeTerms
    {
        private Term first;
    }
}
