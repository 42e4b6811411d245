namespace GpuSelfDual.Devices.Algebra;

internal enum Opcode
{
    /// <summary>The next word of the program holds the value.</summary>
    Constant,

    /// <summary>Adds up the partial sums of dot product number A, whose vectors are as long as the next word says.</summary>
    Sum,

    /// <summary>Raises the halt flag to the code B if scalar A is zero.</summary>
    HaltUnless,

    /// <summary>Lowers the halt flag. Only valid as a program's first instruction.</summary>
    Resume,
    Copy,
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Sqrt,
    Abs,
    Less,
    Select,
}

/// <summary>One step of a scalar program, packed in a word. Every device interprets it with the code here.</summary>
internal readonly struct Instruction(long word)
{
    public const int SlotBits = 14;

    /// <summary>The most words in a program, which travels in a kernel's arguments.</summary>
    public const int ProgramLength = 64;

    private const int SlotMask = (1 << SlotBits) - 1;

    public Instruction(Opcode opcode, int target, int a = 0, int b = 0, int c = 0)
        : this(((long)opcode << (4 * SlotBits)) | ((long)target << (3 * SlotBits)) | ((long)a << (2 * SlotBits))
            | ((long)b << SlotBits) | (long)c)
    {
    }

    public long Word { get; } = word;

    public Opcode Opcode => (Opcode)(int)(Word >> (4 * SlotBits));

    public int Target => (int)(Word >> (3 * SlotBits)) & SlotMask;

    public int A => (int)(Word >> (2 * SlotBits)) & SlotMask;

    public int B => (int)(Word >> SlotBits) & SlotMask;

    public int C => (int)Word & SlotMask;

    public int Length => Opcode is Opcode.Constant or Opcode.Sum ? 2 : 1;

    public double Evaluate(double a, double b, double c) => Opcode switch
    {
        Opcode.Add => a + b,
        Opcode.Subtract => a - b,
        Opcode.Multiply => a * b,
        Opcode.Divide => a / b,
        Opcode.Negate => -a,
        Opcode.Sqrt => Math.Sqrt(a),
        Opcode.Abs => Math.Abs(a),
        Opcode.Less => a < b ? 1.0 : 0.0,
        Opcode.Select => a == 0 ? c : b,
        _ => a,
    };
}
