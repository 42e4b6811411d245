namespace GpuSelfDual.Devices.Algebra;

/// <summary>
/// A number that stays on the device. Arithmetic on it queues an instruction, so a recurrence costs no wait.
/// A result is valid for the next <see cref="Scalars.Temporaries"/> results of its owner, which is several
/// iterations; keep longer-lived values in a register.
/// </summary>
internal readonly struct Scalar(Scalars owner, int slot, long expiry)
{
    public Scalars Owner { get; } = owner;

    public int Slot => Owner.ResultCount <= expiry ? slot : throw new InvalidOperationException("The scalar's slot has been reused.");

    public static Scalar operator +(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Add, a, b, a);

    public static Scalar operator -(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Subtract, a, b, a);

    public static Scalar operator *(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Multiply, a, b, a);

    public static Scalar operator /(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Divide, a, b, a);

    public static Scalar operator -(Scalar a) => a.Owner.Compute(Opcode.Negate, a, a, a);

    public static Scalar operator *(double a, Scalar b) => b.Owner.Constant(a) * b;

    /// <summary>1 where it holds and 0 where it does not, as with NaN.</summary>
    public static Scalar operator <(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Less, a, b, a);

    public static Scalar operator >(Scalar a, Scalar b) => a.Owner.Compute(Opcode.Less, b, a, a);

    public static Scalar Sqrt(Scalar a) => a.Owner.Compute(Opcode.Sqrt, a, a, a);

    public static Scalar Abs(Scalar a) => a.Owner.Compute(Opcode.Abs, a, a, a);

    /// <summary>a / b, or 0 where b is 0.</summary>
    public static Scalar DivideOrZero(Scalar a, Scalar b) => Select(b, a / b, b);

    public static Scalar Select(Scalar condition, Scalar unlessZero, Scalar ifZero) =>
        condition.Owner.Compute(Opcode.Select, condition, unlessZero, ifZero);

    public static Scalar Min(Scalar a, Scalar b) => Select(a < b, a, b);

    public static Scalar Max(Scalar a, Scalar b) => Select(a > b, a, b);

    /// <summary>Waits for the device. The value is meaningless if the device halted before computing it.</summary>
    public double Read()
    {
        double value = 0;
        Owner.Queue.Read(Slot, new Span<double>(ref value));
        return value;
    }
}
