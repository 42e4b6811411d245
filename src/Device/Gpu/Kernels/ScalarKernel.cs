using GpuSelfDual.Devices.Algebra;
using ILGPU;

namespace GpuSelfDual.Devices.Gpu.Kernels;

/// <summary>One group finishes the pending dot products, then one of its threads runs the scalar program.</summary>
internal static class ScalarKernel
{
    public static void Run(int length, Words64 words, ArrayView<double> scalars, ArrayView<double> partialSums)
    {
        var program = SharedMemory.Allocate<long>(Instruction.ProgramLength);
        bool isHalted = scalars[SlotAllocator.Halt] != 0;
        words.CopyTo(program);

        Group.Barrier();
        if (isHalted && new Instruction(program[0]).Opcode != Opcode.Resume)
        {
            return;
        }

        // The warps take the sums in turn.
        for (int at = 0, warp = Warp.WarpIdx, warps = Group.DimX / Warp.WarpSize; at < length; at += new Instruction(program[at]).Length)
        {
            var step = new Instruction(program[at]);
            if (step.Opcode == Opcode.Sum && step.A % warps == warp)
            {
                double part = 0;
                for (int k = Warp.LaneIdx, count = PassKernel.Groups((int)program[at + 1]); k < count; k += Warp.WarpSize)
                {
                    part += partialSums[(step.A * PassKernel.MaxGroups) + k];
                }

                double sum = GroupSum.OfWarp(part);
                if (Warp.LaneIdx == 0)
                {
                    scalars[step.Target] = sum;
                }
            }
        }

        Group.Barrier();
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
        /// <summary>Four threads share the work.</summary>
        public void CopyTo(ArrayView<long> target)
        {
            for (int part = Group.IdxX; part < 4; part += Group.DimX)
            {
                (part == 0 ? A : part == 1 ? B : part == 2 ? C : D).CopyTo(target, 16 * part);
            }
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
