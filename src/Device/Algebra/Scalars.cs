namespace GpuSelfDual.Devices.Algebra;

/// <summary>One solver's share of the device's scalars: numbered registers, then a ring of slots for results.</summary>
internal sealed class Scalars : IDisposable
{
    public const int Temporaries = 512;

    private readonly int first;
    private readonly int registers;

    public Scalars(CommandQueue queue, int registers)
    {
        (Queue, this.registers) = (queue, registers);
        first = queue.Slots.Reserve(registers + Temporaries);
    }

    public CommandQueue Queue { get; }

    public long ResultCount { get; private set; }

    /// <summary>A register. What the getter returns names the register, so it follows later assignments.</summary>
    public Scalar this[int register]
    {
        get => new(this, first + register, long.MaxValue);
        set => Queue.Add(new Instruction(Opcode.Copy, first + register, value.Slot));
    }

    public Scalar Dot(DeviceVector left, DeviceVector right)
    {
        var result = Next();
        Queue.AddDot(left, right, result.Slot);
        return result;
    }

    public Scalar Norm(DeviceVector vector) => Scalar.Sqrt(Dot(vector, vector));

    public Scalar Constant(double value)
    {
        var result = Next();
        Queue.AddConstant(result.Slot, value);
        return result;
    }

    public Scalar Compute(Opcode opcode, Scalar a, Scalar b, Scalar c)
    {
        var result = Next();
        Queue.Add(new Instruction(opcode, result.Slot, a.Slot, b.Slot, c.Slot));
        return result;
    }

    /// <summary>Runs all queued work, copies the first registers and returns the halt flag, in one wait.</summary>
    public int Read(Span<double> values) => Queue.Read(first, values);

    /// <summary>Like <see cref="Read"/>, but launches nothing, so the values may lag behind the queue.</summary>
    public int Peek(Span<double> values) => Queue.Peek(first, values);

    public void Dispose() => Queue.Slots.Release(first);

    private Scalar Next()
    {
        int slot = first + registers + (int)(ResultCount++ % Temporaries);
        return new Scalar(this, slot, ResultCount + Temporaries - 1);
    }
}
