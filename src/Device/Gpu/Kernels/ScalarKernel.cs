using GpuSelfDual.Devices.Algebra;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>One group finishes the pending dot products, then one of its threads runs the scalar program.</summary>
internal static class ScalarKernel
{
    public static void Run(int length, Words64 words, ArrayView<double> scalars, ArrayView<double> partialSums)
    {
        var program = SharedMemory.Allocate<long>(Instruction.ProgramLength);
        var shared = SharedMemory.Allocate<double>(GroupSum.SharedLength);
        bool isHalted = scalars[SlotAllocator.Halt] != 0;
        if (Group.IdxX == 0)
        {
            words.CopyTo(program);
        }

        Group.Barrier();
        if (isHalted && new Instruction(program[0]).Opcode != Opcode.Resume)
        {
            return;
        }

        for (int at = 0; at < length; at += new Instruction(program[at]).Length)
        {
            var step = new Instruction(program[at]);
            if (step.Opcode == Opcode.Sum)
            {
                double part = 0;
                for (int k = Group.IdxX, count = PassKernel.Groups((int)program[at + 1]); k < count; k += Group.DimX)
                {
                    part += partialSums[(step.A * PassKernel.MaxGroups) + k];
                }

                double sum = GroupSum.Of(part, shared);
                if (Group.IdxX == 0)
                {
                    scalars[step.Target] = sum;
                }
            }
        }

        if (Group.IdxX == 0)
        {
            Interpret(length, program, scalars);
        }
    }

    private static void Interpret(int length, ArrayView<long> program, ArrayView<double> scalars)
    {
        for (int at = 0; at < length; at += new Instruction(program[at]).Length)
        {
            var step = new Instruction(program[at]);
            if (step.Opcode == Opcode.Constant)
            {
                scalars[step.Target] = Interop.IntAsFloat((ulong)program[at + 1]);
            }
            else if (step.Opcode == Opcode.Resume)
            {
                scalars[SlotAllocator.Halt] = 0;
            }
            else if (step.Opcode == Opcode.HaltUnless)
            {
                if (scalars[step.A] == 0)
                {
                    scalars[SlotAllocator.Halt] = step.B;
                    return;
                }
            }
            else if (step.Opcode != Opcode.Sum)
            {
                scalars[step.Target] = step.Evaluate(scalars[step.A], scalars[step.B], scalars[step.C]);
            }
        }
    }

    // The program travels in the arguments, which needs no transfer. ILGPU cannot index an argument, hence the nesting.
    public readonly record struct Words64(Words16 A, Words16 B, Words16 C, Words16 D)
    {
        public void CopyTo(ArrayView<long> target)
        {
            A.CopyTo(target, 0);
            B.CopyTo(target, 16);
            C.CopyTo(target, 32);
            D.CopyTo(target, 48);
        }
    }

    public readonly record struct Words16(Words4 A, Words4 B, Words4 C, Words4 D)
    {
        public void CopyTo(ArrayView<long> target, int at)
        {
            A.CopyTo(target, at);
            B.CopyTo(target, at + 4);
            C.CopyTo(target, at + 8);
            D.CopyTo(target, at + 12);
        }
    }

    public readonly record struct Words4(long A, long B, long C, long D)
    {
        public void CopyTo(ArrayView<long> target, int at)
        {
            target[at] = A;
            target[at + 1] = B;
            target[at + 2] = C;
            target[at + 3] = D;
        }
    }
}
